"""After a trial: the machines' new flows, and which switches open, shut or regulate, by EPANET's rules."""

import math

from hydrorel.compiled import inlined, inner
from hydrorel.hydraulics.native.machines import HIGHEST_LIFT, STIFF
from hydrorel.hydraulics.native.pipes import HEAD_TOLERANCE
from hydrorel.hydraulics.native.records import (
    ACTIVE,
    CURVE_PUMP,
    DRAINED,
    FCV,
    OPEN,
    PBV,
    PORT,
    POWER_PUMP,
    PRV,
    PSV,
    SHUT,
    TABLE_PUMP,
    WIDTH,
    Layout,
    Record,
    Workspace,
)
from hydrorel.network.controls import SET

_PATIENT_FROM, _ONE_AT_A_TIME_FROM, _TRIALS_TO_SETTLE = 12, 30, 3
_FLOOR_AFTER_A_CHANGE = 0.1
_YIELDING_HEAD = 10.0
# Of a constant-power pump. EPANET stops one whose curve is steeper than 1e8 ft per cfs.
_USUAL_LIFT, _FASTEST_FALL, _POWER_ERROR, _STEEPEST_CURVE = 30.0, 1 / 16, 0.01, 1.08e9


@inlined
def _regulator(kind: int, state: Record, up: float, down: float, open_loss: float) -> int:
    """For one whose flow is not backwards. A PSV is a PRV with its heads turned upside down."""
    if kind == PRV:
        free, held = up - state.setting, down - state.setting
    else:
        free, held = state.setting - down, state.setting - up
    if state.status == ACTIVE:
        return OPEN if free - open_loss < -HEAD_TOLERANCE else ACTIVE
    if state.status == OPEN:
        return ACTIVE if held > HEAD_TOLERANCE else OPEN
    if held < -HEAD_TOLERANCE and free > held + HEAD_TOLERANCE:
        return ACTIVE if free > 0 else OPEN
    return SHUT


@inlined
def _port(state: Record, flow: float, up: float, down: float, tolerance: float) -> tuple[int, float]:
    """A sustaining valve that also lets water back."""
    level = state.setting
    if state.status == OPEN:
        # Not straight to ACTIVE: mostly the water has gone, and holding the level would upset every head.
        return (SHUT, 0.0) if flow > tolerance and up < level - HEAD_TOLERANCE else (OPEN, flow)
    if state.status == ACTIVE:
        if down > level + HEAD_TOLERANCE:
            return OPEN, flow
        return (SHUT, 0.0) if flow < -tolerance else (ACTIVE, flow)
    if down > up + HEAD_TOLERANCE:
        return OPEN, 0.0
    if up > level + HEAD_TOLERANCE:
        return (OPEN if down > level else ACTIVE), 0.0
    return SHUT, 0.0


@inner
def _next_status(
    link: Record, switch: Record, state: Record, flow: float, up: float, down: float, tolerance: float
) -> tuple[int, float]:
    """And the flow to go on with."""
    kind, status, setting, drop = switch.kind, state.status, state.setting, up - down
    regulates = state.mode == SET and (kind == PRV or kind == PSV)
    if kind == PORT:
        return _port(state, flow, up, down, tolerance)
    if status != SHUT:
        if flow < -tolerance and (regulates or not state.backwards) and kind != POWER_PUMP:
            return SHUT, 0.0
        if flow > tolerance and not state.forwards:
            return SHUT, 0.0
    if regulates:
        return _regulator(kind, state, up, down, link.minor_loss * flow * flow), flow
    if kind == FCV and state.mode == SET:
        if status == ACTIVE:
            return (OPEN if drop < link.minor_loss * flow * flow - HEAD_TOLERANCE else ACTIVE), flow
        return (ACTIVE, setting) if flow > setting + tolerance else (OPEN, flow)
    if status != SHUT:
        return OPEN, flow
    if kind == POWER_PUMP:
        return OPEN, switch.coefficient * setting**3 / min(max(-drop, _USUAL_LIFT), HIGHEST_LIFT)
    if kind == CURVE_PUMP or kind == TABLE_PUMP:
        return (OPEN if switch.shutoff * setting * setting + drop > HEAD_TOLERANCE else SHUT), 0.0
    if kind == PBV and state.mode == SET:
        drop -= setting
    if (drop > HEAD_TOLERANCE and state.forwards) or (drop < -HEAD_TOLERANCE and state.backwards):
        return OPEN, 0.0
    return SHUT, 0.0


@inlined
def _step_machine(layout: Layout, work: Workspace, lane: int, place: int) -> float:
    """The new flow of one that is not shut."""
    number, link, lanes, totals = (
        place - layout.first_switch,
        layout.links[place],
        work.links[place],
        work.totals[0],
    )
    switch, state, before = layout.switches[number], work.switches[lane, number], lanes.flow[lane]
    up, down = work.nodes[link.start].head[lane], work.nodes[link.end].head[lane]
    if state.status == OPEN:
        flow = before + state.slope * (up - down - state.loss)
    elif switch.kind == FCV:
        flow = state.setting
    else:
        flow = STIFF * (state.setting - down if switch.kind == PRV else up - state.setting)
        given_way = state.slope * work.nodes[link.start if switch.kind == PRV else link.end].excess[lane]
        totals.misfit[lane] += abs(flow - before) + abs(given_way)
    if switch.kind == POWER_PUMP:
        flow, power = max(flow, before * _FASTEST_FALL), switch.coefficient * state.setting**3
        # At a trickle, the head is all that shows how far it has to go.
        if flow > power / HIGHEST_LIFT and abs(flow * (down - up) - power) > _POWER_ERROR * power:
            work.lanes[lane].switched = 1
    totals.change[lane] += abs(flow - before)
    totals.traffic[lane] += abs(flow)
    return float(flow)


@inner
def step_switches(layout: Layout, work: Workspace) -> None:
    """Statuses can chase each other for ever. So a slow state waits after a change, then makes just one."""
    for lane in range(WIDTH):
        own = work.lanes[lane]
        if own.state < 0:
            continue
        waits = own.trials >= _PATIENT_FROM and own.settling < _TRIALS_TO_SETTLE
        own.switched, own.settling = 0, own.settling + 1
        for number in range(len(layout.switches)):
            place, state = layout.first_switch + number, work.switches[lane, number]
            if not state.present or not state.forwards + state.backwards:
                continue
            link, switch, lanes = layout.links[place], layout.switches[number], work.links[place]
            up, down = work.nodes[link.start].head[lane], work.nodes[link.end].head[lane]
            flow = before = lanes.flow[lane]
            if place >= layout.first_machine and state.status != SHUT:
                flow = _step_machine(layout, work, lane, place)
            status, next_flow = _next_status(link, switch, state, flow, up, down, layout.flow_tolerance)
            if status != state.status:
                own.switched = 1
                if not waits:
                    state.status, flow, work.flowing[place, lane] = status, next_flow, status != SHUT
                    work.totals[0].floor[lane] = max(work.totals[0].floor[lane], _FLOOR_AFTER_A_CHANGE)
                    own.settling, waits = 0, own.trials >= _ONE_AT_A_TIME_FROM
            lanes.flow[lane] = flow
            if state.status == ACTIVE:
                # Its free side may not have this much more to give, and then yields instead of collapsing.
                state.slope = max(flow - before, 0.0) / (abs(up - down) + _YIELDING_HEAD)

        for number in range(len(layout.tanks)):
            tank = work.tanks[lane, number]
            if tank.condition == DRAINED:
                depth = work.nodes[layout.tanks[number]].head[lane] - tank.head
                spills = STIFF * depth > -layout.flow_tolerance if tank.spills else depth > HEAD_TOLERANCE
                own.switched |= spills != tank.spills
                tank.spills = spills


@inner
def stop_blocked_pumps(layout: Layout, work: Workspace, lane: int) -> bool:
    """On a converged state, whether any pump had to be stopped.

    A constant-power pump that passes next to nothing would hold the pipes behind it at a made-up head.
    """
    stopped = False
    for place in range(layout.first_machine, len(layout.links)):
        number = place - layout.first_switch
        switch, state, lanes = layout.switches[number], work.switches[lane, number], work.links[place]
        if switch.kind == POWER_PUMP and state.status == OPEN:
            power = switch.coefficient * state.setting**3
            if lanes.flow[lane] < min(math.sqrt(power / _STEEPEST_CURVE), power / HIGHEST_LIFT):
                state.status, state.forwards, lanes.flow[lane], stopped = SHUT, 0, 0.0, True
    return stopped
