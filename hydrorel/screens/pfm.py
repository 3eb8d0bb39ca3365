"""Isoyama's possible flow method (PFM-I).

    possible flow = max over the routes from a source to a node of (min of the branch flows on the route)

A source's supply counts as the first branch of its routes. Sources take turns, the largest first. Each
serves the nodes in falling order of their possible flow, and what it sends is taken off the branch flows
of the route. A route stands while it can carry what its node needs. When it cannot, the widest routes are
found anew in what is left, so a node may be filled over several.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hydrorel.arrays import Floats, Ints
from hydrorel.compiled import compiled, drop_first, inner, push
from hydrorel.screens.graph import Arcs, Delivery, Graph, Remains


class _Scratch(NamedTuple):
    width: Floats  # per node: what its widest route carries
    route: Ints
    keys: Floats
    items: Ints


@dataclass(frozen=True, eq=False)
class PossibleFlows:
    branch_flow_m3s: Floats  # per arc
    in_turn: Ints  # the nodes with demand, in the order in which those that tie are served
    priority: Ints  # nodes that are filled before all others, in this order, from every source

    finds_cuts = False

    def deliver(self, graph: Graph, remains: Remains) -> Delivery:
        unmet = np.tile(graph.demand_m3s, (len(remains.usable), 1))
        left = np.where(remains.usable, self.branch_flow_m3s, 0.0)
        nodes, arcs = len(graph.demand_m3s), len(graph.allowed)
        scratch = _Scratch(
            np.empty(nodes), np.empty(nodes, np.int64), np.empty(arcs), np.empty(arcs, np.int64)
        )
        supply = remains.supply_m3s.copy()
        _serve(graph.arcs, left, remains.sources, supply, self.priority, self.in_turn, unmet, scratch)
        return Delivery.leaving(unmet, graph)


@compiled
def _serve(
    arcs: Arcs,
    left: Floats,
    sources: Ints,
    supplies: Floats,
    priority: Ints,
    in_turn: Ints,
    needs: Floats,
    scratch: _Scratch,
) -> None:
    trees = np.empty((len(sources), needs.shape[1], 2), np.int64)
    keys, turns = np.empty(len(in_turn)), np.empty(len(in_turn), np.int64)
    for state in range(len(left)):
        branches, supply, unmet = left[state], supplies[state], needs[state]
        for source in range(len(sources) if len(priority) else 0):
            _find_routes(arcs, branches, sources[source], trees[source], scratch)
        for node in priority:
            for source in range(len(sources)):
                wanted = min(unmet[node], supply[source])
                sent = _send(arcs, branches, sources[source], node, wanted, trees[source], scratch)
                unmet[node] -= sent
                supply[source] -= sent

        for source in range(len(sources)):
            if supply[source] == 0:
                continue
            _find_routes(arcs, branches, sources[source], trees[source], scratch)
            size = 0
            for turn in range(len(in_turn)):
                possible = min(scratch.width[in_turn[turn]], supply[source])
                if possible > 0 and unmet[in_turn[turn]] > 0:
                    size = push(keys, turns, size, -possible, turn)
            while size and supply[source] > 0:
                node = in_turn[turns[0]]
                size = drop_first(keys, turns, size)
                wanted = min(unmet[node], supply[source])
                sent = _send(arcs, branches, sources[source], node, wanted, trees[source], scratch)
                unmet[node] -= sent
                supply[source] -= sent


@inner
def _send(
    arcs: Arcs, left: Floats, source: int, node: int, wanted: float, tree: Ints, scratch: _Scratch
) -> float:
    """As much as can get there of what is wanted."""
    route, lacking, routes_are_new = scratch.route, wanted, False
    while lacking > 0 and (node == source or tree[node, 0] >= 0):
        sent, here, length = lacking, node, 0
        while here != source:
            here, route[length] = tree[here, 0], tree[here, 1]
            sent = min(sent, left[route[length]])
            length += 1
        if sent < lacking and not routes_are_new:
            _find_routes(arcs, left, source, tree, scratch)
            routes_are_new = True
            continue
        for step in range(length):
            left[route[step]] -= sent
        lacking, routes_are_new = lacking - sent, False
    return wanted - lacking


@inner
def _find_routes(arcs: Arcs, left: Floats, source: int, tree: Ints, scratch: _Scratch) -> None:
    """Grow a tree from the source, always by the widest arc out of it. A row holds a parent and an arc."""
    first, leaving, head = arcs
    width, _, keys, items = scratch
    for node in range(len(tree)):
        tree[node, 0], width[node] = -1, 0.0
    node, size, width[source] = source, 0, np.inf
    while True:
        for place in range(first[node], first[node + 1]):
            arc = leaving[place]
            if left[arc] > 0 and width[head[arc]] == 0:
                size = push(keys, items, size, -left[arc], arc)
        while width[node] > 0:
            if not size:
                return
            arc = items[0]
            node, size = head[arc], drop_first(keys, items, size)
        tree[node, 0], tree[node, 1] = head[arc ^ 1], arc
        width[node] = min(width[head[arc ^ 1]], left[arc])
