"""Maximum flow from all sources to all demands, after Ashida, Morohoshi and Oyama (2006).

The total is unique, but not who gets it. Here the least served node gets the greatest share of its demand
that it can, then the next, and so on, which has one answer. It is found by dividing: offer every node of
a part the part's mean share. If all can take it, that is their share. If not, the minimum cut divides
those that can have more from those that cannot, and the arcs across it are full from then on.

Flows are 64-bit integers, in 2^-48 of the total demand, so a full arc is exactly full.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hydrorel.arrays import Flags, Floats, Ints
from hydrorel.compiled import compiled, inner
from hydrorel.screens.graph import Arcs, Delivery, Graph, Remains, spread

_WHOLE = 2**48
# Supplies and capacities come from a hydraulic solve. Less room or shortfall than this is its noise.
_NOISE = _WHOLE // 10**6
_LEEWAY = 1.01
_UNREACHED, _OUTSIDE = -1, -2


class _Flow(NamedTuple):
    room: Ints  # per arc
    excess: Ints  # per node: the water that it has to spare, or if negative still lacks
    level: Ints  # per node: the arcs between it and water to spare


@dataclass(frozen=True, eq=False)
class MaximumFlow:
    capacity_m3s: Floats  # per arc
    first_guess: Ints  # per arc: a flow to start from, which changes the time taken but not the answer

    finds_cuts = True

    @classmethod
    def of(cls, graph: Graph, capacity_m3s: Floats, supply_m3s: Floats, usual_m3s: Floats) -> "MaximumFlow":
        """The guess keeps close to the usual flow in each arc, which leaves room for detours everywhere."""
        close = cls(np.minimum(capacity_m3s, _LEEWAY * usual_m3s), np.zeros(len(capacity_m3s), np.int64))
        sources = graph.sources(supply_m3s)
        capacity, _, room, _ = close._solve(
            graph, Remains(graph.allowed[None], sources, supply_m3s[None, sources])
        )
        return cls(capacity_m3s, (capacity - room)[0])

    def deliver(self, graph: Graph, remains: Remains) -> Delivery:
        _, share, room, excess = self._solve(graph, remains)
        has_spare = excess > _NOISE
        spread(graph.arcs, room > _NOISE, has_spare)
        behind = np.zeros((len(share), len(graph.links)))
        _shortfall_behind_cut(graph.arcs, graph.allowed, has_spare, excess, behind)
        return Delivery(share, behind * (graph.total_demand_m3s / _WHOLE))

    def _solve(self, graph: Graph, remains: Remains) -> tuple[Ints, Floats, Ints, Ints]:
        """By state: the capacities, the shares, and the room and excess that a maximum flow leaves."""
        unit_m3s = graph.total_demand_m3s / _WHOLE

        def whole(flow_m3s: Floats) -> Ints:
            # More than the total demand is as good as unlimited.
            return np.ceil(np.minimum(flow_m3s, 4 * graph.total_demand_m3s) / unit_m3s).astype(np.int64)

        # Rounded the other way, so that what is just enough stays enough.
        demand = np.maximum(graph.demand_m3s / unit_m3s, graph.demand_m3s > 0).astype(np.int64)
        capacity = remains.usable * whole(self.capacity_m3s)
        inflow = np.zeros((len(capacity), len(demand)), np.int64)
        inflow[:, remains.sources] = whole(remains.supply_m3s)
        share, room, excess = np.ones(inflow.shape), np.empty_like(capacity), inflow - demand
        _share_out(graph.arcs, capacity, self.first_guess, demand, inflow, share, room, excess)
        return capacity, share, room, excess


@compiled
def _share_out(
    arcs: Arcs,
    capacities: Ints,
    guess: Ints,
    demand: Ints,
    inflows: Ints,
    share: Floats,
    rooms: Ints,
    excesses: Ints,
) -> None:
    """Fills in `share`, and leaves a maximum flow in `rooms` and `excesses`."""
    first, leaving, head = arcs
    nodes = len(demand)
    level = np.empty(nodes, np.int64)
    trial = _Flow(np.empty(len(head), np.int64), np.empty(nodes, np.int64), level)
    work = np.empty((4, nodes + 1), np.int64)
    # Each part is a stretch of `order`. Those that wait have their ends in `waiting`.
    order, waiting = np.empty(nodes, np.int64), np.empty((nodes, 2), np.int64)
    for state in range(len(capacities)):
        capacity, inflow = capacities[state], inflows[state]
        for node in range(nodes):
            order[node] = node
            for place in range(first[node], first[node + 1]):
                arc = leaving[place]
                flow = max(min(guess[arc], capacity[arc]), -capacity[arc ^ 1])
                rooms[state, arc] = capacity[arc] - flow
                excesses[state, node] -= flow
        start, stop, parts = 0, nodes, 0
        if _route(arcs, _Flow(rooms[state], excesses[state], level), order[start:stop], work):
            parts = _divide(arcs, capacity, inflow, level, order, start, stop, waiting, parts, work[0])
        while parts:
            parts -= 1
            start, stop = waiting[parts, 0], waiting[parts, 1]
            part, water, wanted = order[start:stop], 0.0, 0.0
            for node in part:
                water, wanted = water + inflow[node], wanted + demand[node]
            mean = min(max(water / wanted, 0.0), 1.0) if wanted else 1.0
            uneven = False
            # A part that has all it wants was on the near side of the first cut.
            if 0 < mean < 1:
                for node in part:
                    trial.excess[node] = inflow[node] - max(int(mean * demand[node]) - 1, 0)
                    for place in range(first[node], first[node + 1]):
                        trial.room[leaving[place]] = capacity[leaving[place]]
                uneven = _route(arcs, trial, part, work) and _is_divided(level, part)
            if uneven:
                parts = _divide(arcs, capacity, inflow, level, order, start, stop, waiting, parts, work[0])
            else:
                for node in part:
                    share[state, node], level[node] = mean, _OUTSIDE


@inner
def _is_divided(level: Ints, part: Ints) -> bool:
    reached = 0
    for node in part:
        reached += level[node] >= 0
    return 0 < reached < len(part)


@inner
def _route(arcs: Arcs, flow: _Flow, part: Ints, work: Ints) -> bool:
    """Move all the water that can be moved within a part. Returns whether some node still lacks any.

    This is Dinic's method, but a phase serves the nodes at every distance, and not only the nearest.
    It leaves a level on the nodes that water to spare can still reach.
    """
    first, leaving, head = arcs
    room, excess, level = flow
    queue, next_place, path, carried = work[0], work[1], work[2], work[3]
    while True:
        count = done = lacking = 0
        for node in part:
            level[node], next_place[node] = _UNREACHED, first[node]
            lacking += excess[node] < 0
            if excess[node] > 0:
                level[node], queue[count] = 0, node
                count += 1
        roots, can_serve = count, False
        while lacking and done < count:
            node = queue[done]
            done += 1
            can_serve |= excess[node] < 0
            for place in range(first[node], first[node + 1]):
                arc = leaving[place]
                if level[head[arc]] == _UNREACHED and room[arc] > 0:
                    level[head[arc]], queue[count] = level[node] + 1, head[arc]
                    count += 1
        if not can_serve:
            return lacking > 0

        for root in queue[:roots]:
            node, depth, carried[0] = root, 0, excess[root]
            while True:
                if excess[node] < 0:
                    taken = min(carried[depth], -excess[node])
                    excess[node] += taken
                    carried[depth] -= taken
                onward = -1
                while carried[depth] and onward < 0 and next_place[node] < first[node + 1]:
                    arc = leaving[next_place[node]]
                    if level[head[arc]] == depth + 1 and room[arc] > 0:
                        onward = arc
                    else:
                        next_place[node] += 1
                if onward >= 0:
                    arc, moved = onward, min(carried[depth], room[onward])
                    carried[depth] -= moved
                    path[depth], carried[depth + 1] = arc, moved
                    depth += 1
                elif depth:
                    # Hand back what found no use, and do not come here again in this phase.
                    arc, moved = path[depth - 1] ^ 1, carried[depth]
                    if moved:
                        level[node] = _UNREACHED
                    depth -= 1
                    carried[depth] += moved
                else:
                    break
                room[arc] -= moved
                room[arc ^ 1] += moved
                node = head[arc]
            excess[root] = carried[0]


@inner
def _divide(
    arcs: Arcs,
    capacity: Ints,
    inflow: Ints,
    level: Ints,
    order: Ints,
    start: int,
    stop: int,
    waiting: Ints,
    parts: int,
    before: Ints,
) -> int:
    """Fill the arcs across the cut that `_route` left, and make each connected piece a part that waits."""
    first, leaving, head = arcs
    for position in range(start, stop):
        node = before[position] = order[position]
        for place in range(first[node], first[node + 1]):
            arc = leaving[place]
            if level[node] >= 0 and level[head[arc]] == _UNREACHED:
                inflow[node] -= capacity[arc]
                inflow[head[arc]] += capacity[arc]
    count = start
    for seed in before[start:stop]:
        if level[seed] == _OUTSIDE:
            continue
        reached, done, waiting[parts, 0] = level[seed] >= 0, count, count
        order[count], level[seed] = seed, _OUTSIDE
        count += 1
        while done < count:
            node = order[done]
            done += 1
            for place in range(first[node], first[node + 1]):
                arc, other = leaving[place], head[leaving[place]]
                same_side = level[other] >= 0 if reached else level[other] == _UNREACHED
                if same_side and capacity[arc] + capacity[arc ^ 1]:
                    order[count], level[other] = other, _OUTSIDE
                    count += 1
        waiting[parts, 1] = count
        parts += 1
    return parts


@compiled
def _shortfall_behind_cut(arcs: Arcs, allowed: Flags, has_spare: Flags, excess: Ints, behind: Floats) -> None:
    """For each link of the minimum cut nearest the sources, the shortfall of the district that it leads to.

    A district is what the undamaged links join among the nodes that no water to spare can reach.
    """
    first, leaving, head = arcs
    nodes = has_spare.shape[1]
    district, seen_in = np.empty(nodes, np.int64), np.empty(nodes, np.int64)
    for node in range(nodes):
        seen_in[node] = -1
    for state in range(len(behind)):
        for seed in range(nodes):
            if has_spare[state, seed] or seen_in[seed] == state:
                continue
            district[0], seen_in[seed] = seed, state
            count, done, shortfall = 1, 0, 0
            while done < count:
                node = district[done]
                done += 1
                shortfall -= min(excess[state, node], 0)
                for place in range(first[node], first[node + 1]):
                    arc, other = leaving[place], head[leaving[place]]
                    joined = allowed[arc] or allowed[arc ^ 1]
                    if joined and not has_spare[state, other] and seen_in[other] != state:
                        district[count], seen_in[other] = other, state
                        count += 1
            for node in district[: count if shortfall > _NOISE else 0]:
                for place in range(first[node], first[node + 1]):
                    arc = leaving[place]
                    if allowed[arc ^ 1] and has_spare[state, head[arc]]:
                        behind[state, arc >> 1] = shortfall
