"""Putting a state into a lane. Nothing of the lane's last state is left."""

import math

from hydrorel.compiled import inlined, inner
from hydrorel.hydraulics.native.gates import gate_holes, gate_switch
from hydrorel.hydraulics.native.leakage import move_leakage
from hydrorel.hydraulics.native.records import (
    DRAINED,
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
# A drained tank that a start has this far below its lowest level is taken to stay there.
_BELOW_FLOOR_M = 0.01


@inner
def load_state(
    layout: Layout, work: Workspace, tasks: Tasks, conditions: Conditions, starts: Starts, lane: int
) -> None:
    state = work.lanes[lane].state
    row, start, bit = tasks.conditions[state], tasks.start[state], bit_of(state)
    for number in range(len(layout.tanks)):
        tank = work.tanks[lane, number]
        tank.head, tank.condition = conditions.head[row, number], conditions.tank[row, number]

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
            dry_out(layout, work, lane, node)
    for number in range(len(layout.tanks)):
        tank, head = work.tanks[lane, number], work.nodes[layout.tanks[number]].head
        is_below = tank.condition >= DRAINED and head[lane] < tank.head - _BELOW_FLOOR_M
        tank.spills = tank.condition == DRAINED and not is_below
        head[lane] = head[lane] if is_below else tank.head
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
        _open_hole(layout, work, tasks, lane, place, flows[original])
        work.holes[place].closed[lane] = tasks.valve[damage] and modes[original] == OFF
    gate_holes(layout, work, tanks, lane)
    if len(layout.emitters):
        move_leakage(layout, work, lane)


@inlined
def dry_out(layout: Layout, work: Workspace, lane: int, node: int) -> None:
    work.nodes[node].head[lane] = layout.elevation[node]
    for edge in range(layout.first_edge[node], layout.first_edge[node + 1]):
        _take_out(layout, work, lane, layout.edges[edge, 1] // 2)


@inlined
def _take_out(layout: Layout, work: Workspace, lane: int, link: int) -> None:
    work.flowing[link, lane], work.links[link].flow[lane] = False, 0.0
    if link >= layout.first_switch:
        switch = work.switches[lane, link - layout.first_switch]
        switch.present, switch.status = 0, SHUT


@inlined
def _open_hole(layout: Layout, work: Workspace, tasks: Tasks, lane: int, place: int, flow: float) -> None:
    damage = tasks.first[work.lanes[lane].state] + place
    pipe, along, opening = tasks.pipe[damage], tasks.place[damage], tasks.opening[damage]
    hole, bore, broken = work.holes[place], layout.bores[pipe], math.isinf(opening)
    link, wall = layout.links[bore.link], layout.walls[bore.link]
    hole.used[lane], hole.broken[lane], hole.valve[lane] = 1, broken, tasks.valve[damage]
    hole.pipe[lane], hole.entry[lane], hole.start[lane] = pipe, link.entry, link.start
    hole.resistance[lane], hole.minor_loss[lane] = link.resistance, link.minor_loss
    hole.typical_gradient[lane] = link.typical_gradient
    hole.roughness[lane], hole.laminar_flow[lane] = wall.roughness, wall.laminar_flow
    hole.outlet[lane] = hole.orifice[lane] = orifice = bore.orifice * min(opening, 1.0)
    elevation = bore.start_elevation + along * (bore.end_elevation - bore.start_elevation)
    head = work.nodes[link.start].head[lane] * (1 - along) + work.nodes[link.end].head[lane] * along
    outflow = orifice * math.sqrt(max(head - elevation, 0.0))
    hole.elevation[lane] = elevation
    hole.head[lane], hole.outflow[lane] = (elevation, 0.0) if broken else (head, outflow)
    work.nodes[len(layout.elevation) + place].head[lane] = head
    for side in range(2):
        half, step = work.halves[2 * place + side], 2 * side - 1
        if 0 <= place + step < work.lanes[lane].holes and tasks.pipe[damage + step] == pipe:
            half.node[lane] = len(layout.elevation) + place + side
            half.length[lane] = abs(tasks.place[damage + step] - along) / 2
        else:
            half.node[lane], half.length[lane] = (link.end, 1 - along) if side else (link.start, along)
        if broken:
            half.orifice[lane] = 1 / (orifice * orifice)
            half.flow[lane] = min(outflow, _FIRST_BREAK_VELOCITY_MS * bore.area)
        else:
            half.orifice[lane], half.flow[lane] = 0.0, outflow / 2 - step * flow
