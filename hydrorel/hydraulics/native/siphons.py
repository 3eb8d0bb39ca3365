"""Whether a solved lane delivers any water by way of a negative pressure."""

from hydrorel.compiled import inner
from hydrorel.hydraulics.checks import NEGATIVE_PRESSURE_M, TRICKLE
from hydrorel.hydraulics.native.records import DRAINED, Layout, Results, Workspace


@inner
def relies_on_negative_pressure(layout: Layout, work: Workspace, results: Results, lane: int) -> bool:
    """From the state's row, which holds each junction's share of its demand where its delivery will stand."""
    values, queue, seen = results.values[work.lanes[lane].state], work.queue, work.marks
    pressures, shares = values[results.columns.pressure :], values[results.columns.delivered :]
    reached = 0
    for junction in range(layout.junctions):
        node, negative = layout.node_place[junction], pressures[junction] < NEGATIVE_PRESSURE_M
        queue[reached], seen[node] = node, negative
        reached += negative
    for number in range(len(layout.tanks)):
        node = layout.tanks[number]
        negative = work.nodes[node].head[lane] - layout.elevation[node] < NEGATIVE_PRESSURE_M
        queue[reached], seen[node] = node, negative and work.tanks[lane, number].condition == DRAINED
        reached += seen[node]

    for place in range(work.lanes[lane].holes):
        # What passes both halves: nothing does if both flow towards the hole.
        first, second = work.halves[2 * place].flow[lane], -work.halves[2 * place + 1].flow[lane]
        through = (first if abs(first) < abs(second) else second) if first * second > 0 else 0.0
        work.links[layout.bores[work.holes[place].pipe[lane]].link].flow[lane] = through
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
