"""One round of `hydraulics.removal`, in a converged lane. The next solve goes on from there."""

from hydrorel.compiled import inlined, inner
from hydrorel.hydraulics.checks import TRICKLE
from hydrorel.hydraulics.native.gates import gate_holes
from hydrorel.hydraulics.native.loading import dry_out
from hydrorel.hydraulics.native.records import Codes, Layout, Results, Tasks, Workspace, bit_of, is_wet
from hydrorel.hydraulics.native.tracing import close_link


@inner
def remove_negative(
    layout: Layout, work: Workspace, tasks: Tasks, results: Results, tanks: Codes, lane: int, converged: bool
) -> bool:
    """Returns whether the lane has to be solved again."""
    state, negative = work.lanes[lane].state, 0
    for node in range(len(layout.removal_pressure)):
        if _pressure(layout, work, lane, node) < layout.removal_pressure[node] and is_wet(work, lane, node):
            work.queue[negative], work.marks[node] = node, 0
            negative += 1
    if not negative:
        return False
    chosen, lowest = _lowest_that_carries(layout, work, lane, negative)
    if not (converged or (chosen >= 0 and _stands_clear(layout, work, lane, negative, chosen))):
        return False
    for place in range(negative):
        node = work.queue[place]
        if node == chosen or _pressure(layout, work, lane, node) < lowest:
            for edge in range(layout.first_edge[node], layout.first_edge[node + 1]):
                close_link(work, layout.edges[edge, 1] // 2, state)
            if len(results.removed):
                results.removed[state, layout.node_order[node]] = True
    _dry_what_is_cut_off(layout, work, tasks, lane)
    gate_holes(layout, work, tanks, lane)
    return chosen >= 0


@inlined
def _pressure(layout: Layout, work: Workspace, lane: int, node: int) -> float:
    return float(work.nodes[node].head[lane] - layout.elevation[node])


@inlined
def _lowest_that_carries(layout: Layout, work: Workspace, lane: int, queued: int) -> tuple[int, float]:
    """Of the queued nodes, with its pressure; or -1."""
    trickle, chosen, lowest = TRICKLE * layout.total_demand, -1, 0.0
    for place in range(2 * work.lanes[lane].holes):
        half = work.halves[place]
        work.marks[half.node[lane]] |= abs(half.flow[lane]) > trickle
    for place in range(queued):
        node = work.queue[place]
        if _pressure(layout, work, lane, node) < lowest:
            for edge in range(layout.first_edge[node], layout.first_edge[node + 1]):
                work.marks[node] |= abs(work.links[layout.edges[edge, 1] // 2].flow[lane]) > trickle
            if work.marks[node]:
                chosen, lowest = node, _pressure(layout, work, lane, node)
    return chosen, lowest


@inlined
def _stands_clear(layout: Layout, work: Workspace, lane: int, queued: int, chosen: int) -> bool:
    """Whether two more trials like the last would leave it negative, and in its place among the others."""
    lowest, rise = _pressure(layout, work, lane, chosen), work.nodes[chosen].excess[lane]
    for place in range(queued):
        node = work.queue[place]
        if abs(_pressure(layout, work, lane, node) - lowest) < 2 * abs(work.nodes[node].excess[lane] - rise):
            return False
    return bool(lowest + 2 * abs(rise) < layout.removal_pressure[chosen])


@inlined
def _dry_what_is_cut_off(layout: Layout, work: Workspace, tasks: Tasks, lane: int) -> None:
    state, queue, reached = work.lanes[lane].state, work.queue, work.marks
    sources, ways, wet = work.sources[state // 64], work.ways[state // 64], work.wet[state // 64]
    bit, done, count = bit_of(state), 0, 0
    for node in range(len(wet)):
        queue[count], reached[node] = node, sources[node] & bit != 0
        count += reached[node]
    while done < count:
        node = queue[done]
        done += 1
        for edge in range(layout.first_edge[node], layout.first_edge[node + 1]):
            other = layout.edges[edge, 0]
            more = (ways[layout.edges[edge, 1]] & bit != 0) & (reached[other] == 0)
            queue[count] = other
            reached[other] |= more
            count += more
    for node in range(len(wet)):
        if wet[node] & bit and not reached[node]:
            wet[node] &= ~bit
            dry_out(layout, work, lane, node)
    for place in range(len(tasks.tapped)):
        work.taps[place].demand[lane] *= reached[tasks.tapped[place]]
    for place in range(len(layout.emitters)):
        work.emitters[place].coefficient[lane] *= reached[layout.emitters[place].node]
