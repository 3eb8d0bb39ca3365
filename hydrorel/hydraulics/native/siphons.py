"""Whether a solved lane delivers any water by way of a negative pressure."""

from hydrorel.compiled import inner
from hydrorel.hydraulics.checks import NEGATIVE_PRESSURE_M, TRICKLE
from hydrorel.hydraulics.native.records import Layout, Results, Workspace


@inner
def relies_on_negative_pressure(layout: Layout, work: Workspace, results: Results, lane: int) -> bool:
    """From the state's row, which for now holds shares of the demands, negative for an inflow."""
    values, queue, seen = results.values[work.lanes[lane].state], work.queue, work.marks
    pressures, shares = values[results.columns.pressure :], values[results.columns.delivered :]
    reached = 0
    for junction in range(layout.junctions):
        node, negative = layout.node_place[junction], pressures[junction] < NEGATIVE_PRESSURE_M
        queue[reached], seen[node] = node, negative
        reached += negative
    for number in range(len(layout.tanks)):
        seen[layout.tanks[number]] = 0

    first = 0.0
    for place in range(2 * work.lanes[lane].holes):
        half = work.halves[place]
        if half.node[lane] < len(layout.elevation):
            # What passes the whole pipe: nothing does if both its ends flow inwards.
            first, last = (first, -half.flow[lane]) if place % 2 else (half.flow[lane], 0.0)
            through = (first if abs(first) < abs(last) else last) if first * last > 0 else 0.0
            work.links[layout.bores[work.holes[place // 2].pipe[lane]].link].flow[lane] = through
    done, trickle = 0, TRICKLE * layout.total_demand
    while done < reached:
        node = queue[done]
        done += 1
        for edge in range(layout.first_edge[node], layout.first_edge[node + 1]):
            other, way = layout.edges[edge, 0], layout.edges[edge, 1]
            if seen[other] or work.links[way // 2].flow[lane] * (1 - 2 * (way % 2)) <= trickle:
                continue
            junction = layout.node_order[other]
            if junction < layout.junctions and shares[junction] > 0 and pressures[junction] > 0:
                return True
            queue[reached], seen[other] = other, 1
            reached += 1
    return False
