"""Which ways water may pass a switch or the half of a damaged pipe, and the controls that change that."""

import math

from hydrorel.compiled import inlined, inner
from hydrorel.hydraulics.native.holes import UNLIMITED
from hydrorel.hydraulics.native.pipes import HEAD_TOLERANCE
from hydrorel.hydraulics.native.records import (
    ACTIVE,
    CHECK_VALVE,
    FCV,
    FREE,
    FULL,
    OPEN,
    PBV,
    PORT,
    POWER_PUMP,
    PRV,
    PSV,
    SHUT,
    Codes,
    Layout,
    Record,
    Workspace,
    is_wet,
)
from hydrorel.network.controls import FAILED, OFF, SET


@inlined
def _tank_condition(layout: Layout, tanks: Codes, node: int) -> int:
    number = layout.node_order[node] - layout.junctions
    return FREE if number < 0 else int(tanks[number])


@inlined
def allowed_ways(layout: Layout, tanks: Codes, place: int, mode: int) -> tuple[bool, bool]:
    """Whether a switch may pass water forwards, and backwards."""
    link, kind = layout.links[place], layout.switches[place - layout.first_switch].kind
    start, end = _tank_condition(layout, tanks, link.start), _tank_condition(layout, tanks, link.end)
    one_way = CHECK_VALVE <= kind <= POWER_PUMP or (
        mode == SET and (kind == PRV or kind == PSV or kind == PBV)
    )
    return mode > OFF and end != FULL, mode > OFF and start != FULL and not one_way


@inlined
def gate_switch(layout: Layout, work: Workspace, tanks: Codes, lane: int, place: int) -> None:
    """A status that its mode and its tanks do not allow is put right."""
    kind, state = (
        layout.switches[place - layout.first_switch].kind,
        work.switches[lane, place - layout.first_switch],
    )
    state.forwards, state.backwards = allowed_ways(layout, tanks, place, state.mode)
    regulates = state.mode == SET and (kind == PRV or kind == PSV or kind == FCV)
    if not (state.present and state.forwards + state.backwards):
        state.status = SHUT
    elif kind != PORT and (
        (state.forwards and state.backwards and state.status == SHUT)
        or (state.status == ACTIVE and not regulates)
    ):
        state.status = OPEN
    work.flowing[place, lane] = state.status != SHUT
    if state.status == SHUT:
        work.links[place].flow[lane] = 0.0


@inner
def gate_holes(layout: Layout, work: Workspace, tanks: Codes, lane: int) -> None:
    """A half is barred unless water can reach it, from its pipe's start or from its end."""
    nodes, count, reached = len(layout.elevation), work.lanes[lane].holes, False
    for place in range(count):
        hole, first, second = work.holes[place], work.halves[2 * place], work.halves[2 * place + 1]
        if first.node[lane] < nodes:
            reached = is_wet(work, lane, first.node[lane])
        first.highest[lane] = reached = reached and not hole.closed[lane]
        second.highest[lane] = reached = reached and not hole.broken[lane]
    for place in range(count - 1, -1, -1):
        hole, first, second = work.holes[place], work.halves[2 * place], work.halves[2 * place + 1]
        whole, start, end = not hole.broken[lane], first.node[lane], second.node[lane]
        if end < nodes:
            reached = is_wet(work, lane, end)
            _gate_half(second, lane, reached, whole and _tank_condition(layout, tanks, end) != FULL)
        else:
            _gate_half(second, lane, reached or second.highest[lane] > 0, whole)
        reached = reached and whole and not hole.closed[lane]
        if start < nodes:
            number = layout.bores[hole.pipe[lane]].link - layout.first_switch
            checked = number >= 0 and layout.switches[number].kind == CHECK_VALVE
            takes = whole and not checked and _tank_condition(layout, tanks, start) != FULL
            _gate_half(first, lane, first.highest[lane] > 0, takes)
        else:
            _gate_half(first, lane, reached or first.highest[lane] > 0, whole)


@inlined
def _gate_half(half: Record, lane: int, usable: bool, two_way: bool) -> None:
    half.highest[lane] = UNLIMITED if usable else 0.0
    half.lowest[lane] = -UNLIMITED if usable and two_way else 0.0
    half.flow[lane] = min(max(half.flow[lane], half.lowest[lane]), half.highest[lane])


@inner
def obey_controls(layout: Layout, work: Workspace, tanks: Codes, lane: int) -> bool:
    """Those on a junction's pressure, which act on a converged state. Returns whether any changed a link."""
    changed = False
    for index in range(len(layout.controls)):
        control = layout.controls[index]
        wet = is_wet(work, lane, control.node)
        margin = (
            work.nodes[control.node].head[lane] if wet else layout.elevation[control.node]
        ) - control.head
        state = work.switches[lane, control.link - layout.first_switch]
        setting = state.setting if math.isnan(control.setting) else control.setting
        if (margin if control.above else -margin) < -HEAD_TOLERANCE:
            continue
        if state.mode == FAILED or (state.mode == control.mode and state.setting == setting):
            continue
        changed, state.mode, state.setting = True, control.mode, setting
        gate_switch(layout, work, tanks, lane, int(control.link))
        for place in range(work.lanes[lane].holes):
            hole = work.holes[place]
            if layout.bores[hole.pipe[lane]].link == control.link:
                hole.closed[lane] = hole.valve[lane] * (state.mode == OFF)
    if changed:
        gate_holes(layout, work, tanks, lane)
    return changed
