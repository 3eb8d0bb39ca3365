"""Where water can get to, for 64 states at once: each is a bit of one word per node and per way of a link."""

import math

import numpy as np

from hydrorel.compiled import inlined, inner
from hydrorel.hydraulics.native.gates import allowed_ways
from hydrorel.hydraulics.native.records import (
    FULL,
    Conditions,
    Layout,
    Results,
    Tasks,
    Workspace,
    bit_of,
)
from hydrorel.network.controls import FAILED, OFF, WIDE_OPEN


@inner
def open_ways(layout: Layout, work: Workspace, tasks: Tasks, conditions: Conditions) -> None:
    """Before any solve: all that could pass water, whatever the hydraulics or the controls then do."""
    first, states = 0, len(tasks.start)
    while first < states:
        block, row, alike = first // 64, tasks.conditions[first], np.uint64(0)
        while first < min(states, 64 * block + 64) and tasks.conditions[first] == row:
            alike |= bit_of(first)
            first += 1
        ways, modes, tanks = work.ways[block], conditions.mode[row], conditions.tank[row]
        for link in range(len(layout.links)):
            mode = modes[layout.link_order[link]]
            forwards = backwards = mode > OFF
            if link >= layout.first_switch:
                controlled = layout.switches[link - layout.first_switch].controlled and mode != FAILED
                forwards, backwards = allowed_ways(layout, tanks, link, WIDE_OPEN if controlled else mode)
            ways[2 * link] |= alike * np.uint64(forwards)
            ways[2 * link + 1] |= alike * np.uint64(backwards)
        for number in range(len(layout.tanks)):
            if tanks[number] <= FULL:
                work.sources[block, layout.tanks[number]] |= alike
        for junction in range(layout.junctions):
            node = layout.node_place[junction]
            if conditions.removed[row, junction]:
                for edge in range(layout.first_edge[node], layout.first_edge[node + 1]):
                    _close(ways, layout.edges[edge, 1] // 2, alike)
            elif conditions.demand[row, junction] < 0:
                work.sources[block, node] |= alike
    for state in range(states):
        for damage in range(tasks.first[state], tasks.first[state + 1]):
            if math.isinf(tasks.opening[damage]):
                close_link(work, layout.bores[tasks.pipe[damage]].link, state)


@inlined
def _close(ways: np.ndarray, link: int, states: np.uint64) -> None:
    ways[2 * link] &= ~states
    ways[2 * link + 1] &= ~states


@inlined
def close_link(work: Workspace, link: int, state: int) -> None:
    _close(work.ways[state // 64], link, bit_of(state))


@inner
def flood(layout: Layout, work: Workspace) -> None:
    """Mark as wet what a source reaches. A node queues again whenever it is reached in more states."""
    queue, queued, room = work.queue, work.marks, len(work.queue)
    for block in range(len(work.wet)):
        wet, ways, head, tail = work.wet[block], work.ways[block], 0, 0
        for node in range(len(wet)):
            wet[node] = work.sources[block, node]
            queue[tail], queued[node] = node, wet[node] != 0
            tail += queued[node]
        while head != tail:
            node, head = queue[head], head + 1 if head + 1 < room else 0
            queued[node] = 0
            for edge in range(layout.first_edge[node], layout.first_edge[node + 1]):
                other = layout.edges[edge, 0]
                more = wet[node] & ways[layout.edges[edge, 1]] & ~wet[other]
                if more:
                    wet[other] |= more
                    if not queued[other]:
                        queue[tail], queued[other] = other, 1
                        tail = tail + 1 if tail + 1 < room else 0


@inner
def mark_isolated(
    layout: Layout, work: Workspace, tasks: Tasks, conditions: Conditions, results: Results
) -> None:
    """An isolated junction gets nothing and has no pressure. What it got by seepage is taken back."""
    columns = results.columns
    for state in range(len(tasks.start)):
        values, wet, bit = results.values[state], work.wet[state // 64], bit_of(state)
        demands, delivered = conditions.demand[tasks.conditions[state]], values[columns.delivered :]
        isolated, pressures, served = (
            values[columns.isolated :],
            values[columns.pressure :],
            values[columns.served :],
        )
        met = unmet = 0.0
        for junction in range(layout.junctions):
            dry, demand = not wet[layout.node_place[junction]] & bit, demands[junction]
            share = 0.0 if dry else abs(delivered[junction])
            isolated[junction], pressures[junction] = dry, 0.0 if dry else pressures[junction]
            delivered[junction], served[junction] = (
                share * demand,
                (share >= results.served_share) | (demand <= 0),
            )
            met, unmet = met + share * max(demand, 0.0), unmet + (1 - share) * max(demand, 0.0)
        values[columns.serviceability] = met / (met + unmet)  # exact at both 0 and 1
