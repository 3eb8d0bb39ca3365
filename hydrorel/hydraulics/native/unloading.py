"""Taking a converged state out of its lane: tracing it, checking it, and writing its row of values."""

from hydrorel.compiled import inlined, inner
from hydrorel.hydraulics.checks import NEGATIVE_PRESSURE_M
from hydrorel.hydraulics.native.pipes import HEAD_TOLERANCE
from hydrorel.hydraulics.native.records import (
    CHECK_VALVE,
    OPEN,
    PRV,
    PSV,
    SHUT,
    Conditions,
    Layout,
    Results,
    Tasks,
    Workspace,
)
from hydrorel.hydraulics.native.siphons import relies_on_negative_pressure
from hydrorel.hydraulics.native.soundness import hole_outflows, is_sound
from hydrorel.hydraulics.native.tracing import close_link
from hydrorel.network.controls import OFF


@inner
def unload_state(
    layout: Layout, work: Workspace, tasks: Tasks, conditions: Conditions, results: Results, lane: int
) -> bool:
    """Returns whether the solution passes the checks."""
    state = work.lanes[lane].state
    values, columns = results.values[state], results.columns
    flows, shares, pressures = values[columns.flow :], values[columns.delivered :], values[columns.pressure :]
    lost = 0.0
    for place in range(work.lanes[lane].holes):
        lost += hole_outflows(work, lane, place)[0]
    values[columns.water_lost] = lost
    sound = is_sound(layout, work, tasks, lane, lost)
    _close_ways(layout, work, lane)
    for place in range(layout.first_machine):
        flows[layout.pipe_order[place]] = work.links[place].flow[lane]
    for place in range(work.lanes[lane].holes - 1, -1, -1):  # a pipe's first comes last
        pipe = work.holes[place].pipe[lane]
        is_open = _mode(layout, work, tasks, conditions, lane, layout.bores[pipe].link) > OFF
        flows[pipe] = work.halves[2 * place].flow[lane] if is_open else 0.0
    for junction in range(layout.junctions):
        shares[junction] = 0.0
    lowest = 0.0
    for node in range(len(layout.elevation)):
        junction, pressure = layout.node_order[node], work.nodes[node].head[lane] - layout.elevation[node]
        lowest = min(lowest, pressure)
        if junction < layout.junctions:
            pressures[junction] = pressure

    for place in range(len(tasks.tapped)):
        tap = work.taps[place]
        demand, share, due = tap.demand[lane], tap.share[lane], tap.due[lane]
        # At either end of the curve the pressure says it exactly.
        share = share if 0 < due < 1 else due
        shares[layout.node_order[tasks.tapped[place]]] = share - 1 if demand < 0 else share * (demand > 0)

    if len(results.shut):
        _keep(layout, work, tasks, conditions, results, lane)
    values[columns.negative_pressure] = lowest < NEGATIVE_PRESSURE_M and relies_on_negative_pressure(
        layout, work, results, lane
    )
    return sound


@inlined
def _mode(layout: Layout, work: Workspace, tasks: Tasks, conditions: Conditions, lane: int, link: int) -> int:
    if link >= layout.first_switch:
        return int(work.switches[lane, link - layout.first_switch].mode)
    return int(conditions.mode[tasks.conditions[work.lanes[lane].state], layout.link_order[link]])


@inlined
def _close_ways(layout: Layout, work: Workspace, lane: int) -> None:
    """Those that the solution has shut."""
    state = work.lanes[lane].state
    for number in range(len(layout.switches)):
        if work.switches[lane, number].present and work.switches[lane, number].status == SHUT:
            close_link(work, layout.first_switch + number, state)
    for place in range(2 * work.lanes[lane].holes):
        hole, half = work.holes[place // 2], work.halves[place]
        lowest, highest = half.lowest[lane], half.highest[lane]
        if not (hole.broken[lane] or (lowest and highest)):
            drop = work.nodes[half.node[lane]].head[lane] - hole.head[lane]
            if not ((highest and drop > -HEAD_TOLERANCE) or (lowest and drop < HEAD_TOLERANCE)):
                close_link(work, layout.bores[hole.pipe[lane]].link, state)


@inner
def _keep(
    layout: Layout, work: Workspace, tasks: Tasks, conditions: Conditions, results: Results, lane: int
) -> None:
    state, kept = work.lanes[lane].state, results.kept
    for node in range(len(layout.elevation)):
        kept.head[state, layout.node_order[node]] = work.nodes[node].head[lane]
    for place in range(len(tasks.tapped)):
        if work.taps[place].demand[lane]:
            kept.share[state, layout.node_order[tasks.tapped[place]]] = work.taps[place].due[lane]
    for place in range(len(layout.links)):
        original, number = layout.link_order[place], place - layout.first_switch
        status, shut = OPEN, _mode(layout, work, tasks, conditions, lane, place) <= OFF
        if number >= 0:
            switch, kind = work.switches[lane, number], layout.switches[number].kind
            status = switch.status if switch.present else OPEN
            shut |= status == SHUT and (kind == CHECK_VALVE or kind == PRV or kind == PSV)
        kept.flow[state, original], kept.status[state, original] = work.links[place].flow[lane], status
        results.shut[state, original] = shut
    for place in range(work.lanes[lane].holes - 1, -1, -1):
        original = layout.link_order[layout.bores[work.holes[place].pipe[lane]].link]
        kept.flow[state, original] = work.halves[2 * place].flow[lane]
        lost, background = hole_outflows(work, lane, place)
        results.pipe_loss[state, work.holes[place].pipe[lane]] += lost
        results.background[state] += background
    for place in range(len(layout.emitters)):
        results.background[state] += work.emitters[place].flow[lane] * work.emitters[place].coefficient[lane]
    for number in range(len(layout.tanks)):
        results.inflow[state, number] = work.tanks[lane, number].inflow
