"""Pumps and valves, and the spill of a drained tank: their part in a trial, one lane at a time."""

import math

from hydrorel.arrays import Floats
from hydrorel.compiled import inlined, inner
from hydrorel.hydraulics.native.holes import PINNED, SEEPING_HEAD
from hydrorel.hydraulics.native.pipes import LEAST_GRADIENT
from hydrorel.hydraulics.native.records import (
    ACTIVE,
    CURVE_PUMP,
    DRAINED,
    FCV,
    GPV,
    PBV,
    POWER_PUMP,
    PRV,
    SHUT,
    TABLE_PUMP,
    THROTTLE,
    WIDTH,
    Layout,
    Record,
    Workspace,
)
from hydrorel.network.controls import SET

# The conductance that holds a regulator's node, or a drained tank, at its head.
STIFF = 1e5
# A constant-power pump's curve goes on as a straight line above this head.
HIGHEST_LIFT = 15_000.0
_LEAST_FLOW = 1e-9


@inlined
def _segment(points: Floats, switch: Record, flow: float) -> tuple[float, float]:
    """The head at no flow, and the gradient, of a curve's straight piece. The first and last run on."""
    point = switch.first_point + 1
    while point < switch.first_point + switch.points - 1 and points[point, 0] < flow:
        point += 1
    gradient = (points[point, 1] - points[point - 1, 1]) / (points[point, 0] - points[point - 1, 0])
    return points[point, 1] - gradient * points[point, 0], gradient


@inner
def _loss(
    points: Floats, link: Record, switch: Record, state: Record, flow: float, drop: float
) -> tuple[float, float]:
    """The head that an open machine takes, and its gradient. A pump's setting is its speed."""
    kind, setting = switch.kind, state.setting
    if kind == CURVE_PUMP:
        speed = max(abs(flow), _LEAST_FLOW) / setting
        per_flow = switch.coefficient * setting * speed ** (switch.exponent - 1)
        loss, gradient = per_flow * flow - switch.shutoff * setting * setting, per_flow * switch.exponent
        spare = switch.shutoff + min(drop, 0.0) / (setting * setting)
        if spare > 4 * per_flow * speed:  # far more is due, and the tangent would overshoot
            due = (spare / switch.coefficient) ** (1 / switch.exponent)
            gradient = setting * spare / due
        return loss, gradient
    if kind == TABLE_PUMP:
        head, gradient = _segment(points, switch, abs(flow) / setting)
        return -setting * (head * setting + gradient * flow), -gradient * setting
    if kind == POWER_PUMP:
        # The tangent where the curve has the last ratio of flow to lift: it suits both of them.
        power = switch.coefficient * setting**3
        touch = math.sqrt(max(flow, 0.0) * power / -drop) if drop < 0 else flow
        touch = max(min(touch, 8 * flow), power / HIGHEST_LIFT)
        return power / touch * (flow / touch - 2), power / (touch * touch)
    if kind == GPV:
        head, gradient = _segment(points, switch, abs(flow))
        gradient = max(gradient, 0.0)
        return math.copysign(head + gradient * abs(flow), flow), gradient
    minor = setting if kind == THROTTLE and state.mode == SET else link.minor_loss
    if kind == PBV and state.mode == SET and minor * flow * flow < setting:
        return setting, 0.0
    return minor * abs(flow) * flow, 2 * minor * abs(flow)


@inner
def linearise_machines(layout: Layout, work: Workspace) -> None:
    """Also the seepage of every switch that is shut, which keeps a head in the zone behind it."""
    for lane in range(WIDTH):
        if work.lanes[lane].state < 0:
            continue
        floor = work.totals[0].floor[lane]
        for number in range(len(layout.switches)):
            place, state = layout.first_switch + number, work.switches[lane, number]
            if not state.present or (place < layout.first_machine and state.status != SHUT):
                continue
            link, switch, lanes = layout.links[place], layout.switches[number], work.links[place]
            start, end, flow = work.nodes[link.start], work.nodes[link.end], lanes.flow[lane]
            drop, slope = start.head[lane] - end.head[lane], layout.seepage
            seeps = slope * min(max(drop, -SEEPING_HEAD), SEEPING_HEAD)
            if state.status == SHUT:
                flow = seeps
            elif state.status != ACTIVE:
                loss, gradient = _loss(layout.points, link, switch, state, flow, drop)
                slope = 1 / max(gradient, floor * link.typical_gradient + LEAST_GRADIENT)
                state.slope, state.loss = slope, loss
                flow += slope * (drop - loss)
            elif switch.kind == FCV:
                flow = state.setting
            else:  # one end is held at the setting, and the other has the last trial's flow
                held, free = (end, start) if switch.kind == PRV else (start, end)
                held.ground[lane] += STIFF
                held.excess[lane] += STIFF * (state.setting - held.head[lane])
                free.excess[lane] += -flow if switch.kind == PRV else flow
                free.ground[lane] += slope + state.slope
                continue
            start.excess[lane] -= flow
            end.excess[lane] += flow
            work.entries[link.entry].value[lane] += slope

        for number in range(len(layout.tanks)):
            tank, node = work.tanks[lane, number], work.nodes[layout.tanks[number]]
            if tank.condition < DRAINED:
                node.ground[lane] = PINNED
            elif tank.spills:
                node.ground[lane] += STIFF
                node.excess[lane] += STIFF * (tank.head - node.head[lane])
