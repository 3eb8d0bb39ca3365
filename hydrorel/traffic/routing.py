"""The compiled loops: shortest routes in the normal network, and their repair under closures.

A closure only makes links dearer, so a route that avoids every closed link stays the shortest. Only the
nodes behind a closed link are searched again.

These share one file because Numba's cache notices a change in a function's own file alone. They use plain
loops, since array expressions take seconds to compile.
"""

from typing import NamedTuple

import numpy as np

from hydrorel.arrays import Flags, Floats, Ints
from hydrorel.compiled import compiled, drop_first, inner, push

# What becomes of a pair's trips in one increment. The last two are cancelled.
UNAFFECTED, DIVERTED, WAITED, GAVE_UP, CANCELLED_ANYWAY = range(5)


class Graph(NamedTuple):
    """The links out of node n are `leaving[first_leaving[n]:first_leaving[n + 1]]`, and likewise into it."""

    tails: Ints
    heads: Ints
    centroid: Flags
    first_leaving: Ints
    leaving: Ints
    first_entering: Ints
    entering: Ints


class Pairs(NamedTuple):
    """The pairs that start at `origins[k]` are those from `first[k]` up to `first[k + 1]`."""

    origins: Ints
    first: Ints
    destinations: Ints
    trips: Floats
    longest: Floats  # the longest perceived time at which a trip is still made


class Loads(NamedTuple):
    """One row per increment, each as if it held all the trips."""

    flows: Floats  # by link
    normal_flows: Floats
    fates: Ints  # by pair
    times: Floats  # by pair: the true time of the route taken, waiting included; 0 if cancelled
    normal_times: Floats


class Losses(NamedTuple):
    """One row per state."""

    increments: Ints  # by pair: how many were cancelled
    cut_off: Flags  # by pair: no route is left at all
    trips: Floats  # summed over each group of increments, which are dealt to the groups in turn


class Tree(NamedTuple):
    """The shortest routes from one origin, and the room to find them."""

    cost: Floats  # by node; infinite where there is no route
    last_link: Ints  # by node; -1 for the origin, and where there is no route
    order: Ints  # the nodes that a search settled, each after the one before it on its route
    behind_closure: Flags  # by node: its normal route uses a closed link
    heap_costs: Floats
    heap_nodes: Ints

    @classmethod
    def room_for(cls, graph: Graph) -> "Tree":
        nodes = len(graph.centroid)
        heap = nodes + len(graph.tails)
        whole = np.int64
        return cls(
            np.zeros(nodes),
            np.zeros(nodes, whole),
            np.zeros(nodes, whole),
            np.zeros(nodes, bool),
            np.zeros(heap),
            np.zeros(heap, whole),
        )


@inner
def _search(graph: Graph, link_costs: Floats, origin: int, tree: Tree, size: int) -> int:
    """Dijkstra's search from the nodes in the heap. Returns how many it settled."""
    costs, nodes = tree.heap_costs, tree.heap_nodes
    settled = 0
    while size:
        cost, node = costs[0], nodes[0]
        size = drop_first(costs, nodes, size)
        if cost > tree.cost[node]:
            continue
        tree.order[settled] = node
        settled += 1
        if graph.centroid[node] and node != origin:
            continue
        for slot in range(graph.first_leaving[node], graph.first_leaving[node + 1]):
            link = graph.leaving[slot]
            head, onward = graph.heads[link], cost + link_costs[link]
            if onward < tree.cost[head]:
                tree.cost[head], tree.last_link[head] = onward, link
                size = push(costs, nodes, size, onward, head)
    return settled


@inner
def _grow(graph: Graph, link_costs: Floats, origin: int, tree: Tree) -> int:
    for node in range(len(tree.cost)):
        tree.cost[node], tree.last_link[node], tree.behind_closure[node] = np.inf, -1, False
    tree.cost[origin] = 0.0
    return _search(graph, link_costs, origin, tree, push(tree.heap_costs, tree.heap_nodes, 0, 0.0, origin))


@inner
def _mark(graph: Graph, delays: Floats, normal: Tree, reached: int, destinations: Ints) -> bool:
    """Mark the nodes behind a closure, and say whether a destination is among them."""
    for place in range(1, reached):
        node = normal.order[place]
        link = normal.last_link[node]
        normal.behind_closure[node] = (delays[link] > 0) | normal.behind_closure[graph.tails[link]]
    met = False
    for node in destinations:
        met |= normal.behind_closure[node]
    return met


@inner
def _repair(graph: Graph, link_costs: Floats, origin: int, normal: Tree, tree: Tree) -> None:
    """Make `tree` the degraded network's, from a normal one that is marked."""
    size = 0
    for node in range(len(tree.cost)):
        cost, last_link = normal.cost[node], normal.last_link[node]
        if normal.behind_closure[node]:
            cost, last_link = np.inf, -1
            for slot in range(graph.first_entering[node], graph.first_entering[node + 1]):
                link = graph.entering[slot]
                tail = graph.tails[link]
                passable = tail == origin or not (graph.centroid[tail] or normal.behind_closure[tail])
                if passable and normal.cost[tail] + link_costs[link] < cost:
                    cost, last_link = normal.cost[tail] + link_costs[link], link
            if last_link >= 0:
                size = push(tree.heap_costs, tree.heap_nodes, size, cost, node)
        tree.cost[node], tree.last_link[node] = cost, last_link
    _search(graph, link_costs, origin, tree, size)


@inner
def _drive(graph: Graph, tree: Tree, node: int, trips: float, flows: Floats, times: Floats) -> float:
    """Put trips on the route to a node, and return the sum of its links' times."""
    total = 0.0
    while tree.last_link[node] >= 0:
        link = tree.last_link[node]
        flows[link] += trips
        total += times[link]
        node = graph.tails[link]
    return total


@compiled
def shortest_times(graph: Graph, pairs: Pairs, times: Floats, tree: Tree, shortest: Floats) -> None:
    for k in range(len(pairs.origins)):
        _grow(graph, times, pairs.origins[k], tree)
        for pair in range(pairs.first[k], pairs.first[k + 1]):
            shortest[pair] = tree.cost[pairs.destinations[pair]]


@compiled
def load(
    graph: Graph,
    pairs: Pairs,
    times: Floats,
    delays: Floats,
    perceived: Floats,
    degraded: Floats,
    normal: Tree,
    tree: Tree,
    loads: Loads,
) -> None:
    """Assign the normal and the degraded network. `perceived` and `degraded` have a row per increment."""
    for row in range(len(perceived)):
        flows, normal_flows = loads.flows[row], loads.normal_flows[row]
        for k in range(len(pairs.origins)):
            origin, first, last = pairs.origins[k], pairs.first[k], pairs.first[k + 1]
            reached = _grow(graph, perceived[row], origin, normal)
            if _mark(graph, delays, normal, reached, pairs.destinations[first:last]):
                _repair(graph, degraded[row], origin, normal, tree)
            for pair in range(first, last):
                node, trips = pairs.destinations[pair], pairs.trips[pair]
                if normal.cost[node] > pairs.longest[pair]:
                    loads.fates[row, pair] = CANCELLED_ANYWAY
                    continue
                loads.normal_times[row, pair] = _drive(graph, normal, node, trips, normal_flows, times)
                if not normal.behind_closure[node]:
                    loads.fates[row, pair] = UNAFFECTED
                    loads.times[row, pair] = _drive(graph, normal, node, trips, flows, times)
                elif tree.cost[node] > pairs.longest[pair]:
                    loads.fates[row, pair] = GAVE_UP
                else:
                    wait = _drive(graph, tree, node, 0.0, flows, delays)
                    loads.fates[row, pair] = WAITED if wait > 0 else DIVERTED
                    loads.times[row, pair] = wait + _drive(graph, tree, node, trips, flows, times)


@compiled
def count_losses(
    graph: Graph,
    pairs: Pairs,
    delays: Floats,
    perceived: Floats,
    first_increment: int,
    degraded: Floats,
    normal: Tree,
    tree: Tree,
    losses: Losses,
) -> None:
    """Add up what is cancelled under each row of `delays`. The states share each normal search."""
    for row in range(len(perceived)):
        group = (first_increment + row) % losses.trips.shape[1]
        for state in range(len(delays)):
            for link in range(len(graph.tails)):
                degraded[state, link] = perceived[row, link] + delays[state, link]
        for k in range(len(pairs.origins)):
            origin, first, last = pairs.origins[k], pairs.first[k], pairs.first[k + 1]
            reached = _grow(graph, perceived[row], origin, normal)
            for state in range(len(delays)):
                costs = normal.cost
                if _mark(graph, delays[state], normal, reached, pairs.destinations[first:last]):
                    _repair(graph, degraded[state], origin, normal, tree)
                    costs = tree.cost
                for pair in range(first, last):
                    cost = costs[pairs.destinations[pair]]
                    if cost > pairs.longest[pair]:
                        losses.increments[state, pair] += 1
                        losses.cut_off[state, pair] = cost == np.inf
                        losses.trips[state, group] += pairs.trips[pair]
