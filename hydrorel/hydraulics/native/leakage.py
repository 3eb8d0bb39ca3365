"""Background leakage, which is two emitters at each end of a pipe.

EPANET gives each end half of a pipe's leakage, or all of it if the other end is no junction. A tank without
water counts as one, as its stand-ins do. Damage moves some from the ends to the hole, where it
adds fixed + growing * pressure to the outlet's coefficient.
"""

import math

from hydrorel.compiled import inlined, inner
from hydrorel.hydraulics.native.records import DRAINED, WIDTH, Layout, Workspace, is_wet


@inlined
def _is_junction(layout: Layout, work: Workspace, lane: int, node: int) -> bool:
    tank = layout.node_order[node] - layout.junctions
    return bool(tank < 0 or work.tanks[lane, tank].condition >= DRAINED)


@inlined
def _give(layout: Layout, work: Workspace, lane: int, node: int, pipe: int, share: float) -> None:
    emitter, bore = layout.leakage_at[node], layout.bores[pipe]
    if emitter >= 0 and is_wet(work, lane, node):
        work.emitters[emitter].coefficient[lane] += share * bore.fixed_leakage
        work.emitters[emitter + 1].coefficient[lane] += share * bore.growing_leakage


@inner
def move_leakage(layout: Layout, work: Workspace, lane: int) -> None:
    """From the even shares of the layout to those of the lane's tanks and damage."""
    for place in range(work.lanes[lane].holes):
        pipe = work.holes[place].pipe[lane]
        link = layout.links[layout.bores[pipe].link]
        for side in range(2):
            half, other = work.halves[2 * place + side], link.start if side else link.end
            if half.node[lane] < len(layout.elevation):
                share = 0.5 if _is_junction(layout, work, lane, other) else 1.0
                _give(layout, work, lane, half.node[lane], pipe, half.length[lane] / 2 - share)
    for number in range(len(layout.tanks)):
        node = layout.tanks[number]
        for edge in range(layout.first_edge[node], layout.first_edge[node + 1]):
            link = layout.edges[edge, 1] // 2
            if link < layout.first_machine and not _is_junction(layout, work, lane, node):
                _give(layout, work, lane, layout.edges[edge, 0], layout.pipe_order[link], 0.5)
    for number in range(len(layout.tanks)):
        emitter = layout.leakage_at[layout.tanks[number]]
        if emitter >= 0 and work.tanks[lane, number].condition < DRAINED:
            work.emitters[emitter].coefficient[lane] = work.emitters[emitter + 1].coefficient[lane] = 0.0


@inner
def widen_outlets(layout: Layout, work: Workspace) -> None:
    """By the leakage at the last trial's pressure."""
    for lane in range(WIDTH):
        for place in range(work.lanes[lane].holes):
            hole = work.holes[place]
            bore, shares = layout.bores[hole.pipe[lane]], 0.0
            for side in range(2):
                half = work.halves[2 * place + side]
                node = half.node[lane]
                halved = node < len(layout.elevation) and _is_junction(layout, work, lane, node)
                share = half.length[lane] * (0.5 if halved else 1.0)
                shares += share
                if hole.broken[lane]:
                    pressure = half.orifice[lane] * half.flow[lane] ** 2
                    leakage = share * (bore.fixed_leakage + bore.growing_leakage * pressure)
                    half.orifice[lane] = 1 / (hole.outlet[lane] + leakage) ** 2
            pressure = max(hole.head[lane] - hole.elevation[lane], 0.0)
            orifice = hole.outlet[lane] + shares * (bore.fixed_leakage + bore.growing_leakage * pressure)
            work.totals[0].misfit[lane] += abs(orifice - hole.orifice[lane]) * math.sqrt(pressure)
            hole.orifice[lane] = orifice
