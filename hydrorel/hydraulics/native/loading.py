"""Putting a state into a lane. Nothing of the lane's last state is left."""

import math

from hydrorel.compiled import inlined, inner
from hydrorel.hydraulics.native.gates import gate_hole, gate_switch
from hydrorel.hydraulics.native.leakage import move_leakage
from hydrorel.hydraulics.native.records import (
    SHUT,
    Conditions,
    Layout,
    Starts,
    Tasks,
    Workspace,
    bit_of,
)
from hydrorel.network.controls import FAILED, OFF

_FIRST_BREAK_VELOCITY_MS = 4.5


@inner
def load_state(
    layout: Layout, work: Workspace, tasks: Tasks, conditions: Conditions, starts: Starts, lane: int
) -> None:
    state = work.lanes[lane].state
    row, start, bit = tasks.conditions[state], tasks.start[state], bit_of(state)
    for number in range(len(layout.tanks)):
        tank = work.tanks[lane, number]
        tank.head, tank.condition, tank.spills = conditions.head[row, number], conditions.tank[row, number], 1

    modes, flows, tanks = conditions.mode[row], starts.flow[start], conditions.tank[row]
    for place in range(len(layout.links)):
        original = layout.link_order[place]
        is_open = modes[original] > OFF
        work.links[place].flow[lane], work.flowing[place, lane] = flows[original] * is_open, is_open
    for number in range(len(layout.switches)):
        place, switch = layout.first_switch + number, work.switches[lane, number]
        original = layout.link_order[place]
        switch.mode, switch.setting = modes[original], conditions.setting[row, original]
        switch.present = switch.mode > OFF or (layout.switches[number].controlled and switch.mode != FAILED)
        switch.status, switch.slope = starts.status[start, original], 0.0
        gate_switch(layout, work, tanks, lane, place)

    heads, wet = starts.head[start], work.wet[state // 64]
    for node in range(len(layout.elevation)):
        work.nodes[node].head[lane] = heads[layout.node_order[node]]
        if not wet[node] & bit:
            work.nodes[node].head[lane] = layout.elevation[node]
            for edge in range(layout.first_edge[node], layout.first_edge[node + 1]):
                _take_out(layout, work, lane, layout.edges[edge, 1] // 2)
    for number in range(len(layout.tanks)):
        work.nodes[layout.tanks[number]].head[lane] = work.tanks[lane, number].head
    demands, shares = conditions.demand[row], starts.share[start]
    for place in range(len(tasks.tapped)):
        node, tap = tasks.tapped[place], work.taps[place]
        original = layout.node_order[node]
        tap.demand[lane], tap.share[lane] = demands[original] * (wet[node] & bit != 0), shares[original]
    for place in range(len(layout.emitters)):
        emitter, lanes = layout.emitters[place], work.emitters[place]
        pressure = work.nodes[emitter.node].head[lane] - layout.elevation[emitter.node]
        lanes.coefficient[lane] = emitter.coefficient * (wet[emitter.node] & bit != 0)
        lanes.flow[lane] = max(pressure, 0.0) ** emitter.exponent

    work.lanes[lane].holes = tasks.first[state + 1] - tasks.first[state]
    for place in range(work.lanes[lane].holes):
        damage = tasks.first[state] + place
        link = layout.bores[tasks.pipe[damage]].link
        original = layout.link_order[link]
        _take_out(layout, work, lane, link)
        _open_hole(layout, work, lane, place, tasks.pipe[damage], tasks.opening[damage], flows[original])
        gate_hole(layout, work, tanks, lane, place, modes[original] == OFF)
    if len(layout.emitters):
        move_leakage(layout, work, lane)


@inlined
def _take_out(layout: Layout, work: Workspace, lane: int, link: int) -> None:
    work.flowing[link, lane], work.links[link].flow[lane] = False, 0.0
    if link >= layout.first_switch:
        switch = work.switches[lane, link - layout.first_switch]
        switch.present, switch.status = 0, SHUT


@inlined
def _open_hole(
    layout: Layout, work: Workspace, lane: int, place: int, pipe: int, opening: float, flow: float
) -> None:
    hole, bore, broken = work.holes[place], layout.bores[pipe], math.isinf(opening)
    link, wall = layout.links[bore.link], layout.walls[bore.link]
    hole.used[lane], hole.broken[lane], hole.pipe[lane], hole.entry[lane] = 1, broken, pipe, link.entry
    hole.resistance[lane], hole.minor_loss[lane] = link.resistance / 2, link.minor_loss / 2
    hole.typical_gradient[lane], hole.elevation[lane] = link.typical_gradient / 2, bore.elevation
    hole.roughness[lane], hole.laminar_flow[lane] = wall.roughness, wall.laminar_flow
    hole.outlet[lane] = hole.orifice[lane] = orifice = bore.orifice * min(opening, 1.0)
    middle = (work.nodes[link.start].head[lane] + work.nodes[link.end].head[lane]) / 2
    outflow = orifice * math.sqrt(max(middle - bore.elevation, 0.0))
    hole.head[lane], hole.outflow[lane] = (bore.elevation, 0.0) if broken else (middle, outflow)
    for side in range(2):
        half = work.halves[2 * place + side]
        half.node[lane] = link.end if side else link.start
        if broken:
            half.orifice[lane] = 1 / (orifice * orifice)
            half.flow[lane] = min(outflow, _FIRST_BREAK_VELOCITY_MS * bore.area)
        else:
            half.orifice[lane], half.flow[lane] = 0.0, outflow / 2 + (-flow if side else flow)
