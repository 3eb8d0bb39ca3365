"""Whether a converged lane obeys physics. Shut links and flow limits hold by construction."""

from hydrorel.compiled import inlined, inner
from hydrorel.hydraulics.checks import LARGEST_DELIVERY_ERROR, LARGEST_HEAD_GAIN_M, LARGEST_IMBALANCE
from hydrorel.hydraulics.native.machines import STIFF
from hydrorel.hydraulics.native.records import DRAINED, PRV, Layout, Tasks, Workspace


@inlined
def hole_outflows(work: Workspace, lane: int, place: int) -> tuple[float, float]:
    """What is lost through the damage, and the background leakage that has been moved to its outlets."""
    hole = work.holes[place]
    whole = hole.outflow[lane]
    lost = whole * hole.outlet[lane] / hole.orifice[lane]
    if hole.broken[lane]:
        for side in range(2):
            half = work.halves[2 * place + side]
            whole += half.flow[lane]
            lost += half.flow[lane] * hole.outlet[lane] * half.orifice[lane] ** 0.5
    return lost, whole - lost


@inner
def is_sound(layout: Layout, work: Workspace, tasks: Tasks, lane: int, lost: float) -> bool:
    misfit, total = 0.0, layout.total_demand
    for place in range(len(tasks.tapped)):
        tap = work.taps[place]
        misfit += abs((tap.share[lane] - tap.due[lane]) * tap.demand[lane])
    return bool(
        misfit <= LARGEST_DELIVERY_ERROR * total
        and _balances(layout, work, tasks, lane, LARGEST_IMBALANCE * (total + lost))
        and not _gains_head(layout, work, lane)
    )


@inlined
def _balances(layout: Layout, work: Workspace, tasks: Tasks, lane: int, limit: float) -> bool:
    """At each node, and at all together."""
    surplus, nodes = work.surplus, len(layout.elevation) + work.lanes[lane].holes
    for node in range(nodes):
        surplus[node] = 0.0
    for place in range(len(layout.links)):
        link, flow = layout.links[place], work.links[place].flow[lane]
        surplus[link.start] -= flow
        surplus[link.end] += flow
    for place in range(len(tasks.tapped)):
        demand = work.taps[place].demand[lane]
        surplus[tasks.tapped[place]] -= work.taps[place].share[lane] * abs(demand) + min(demand, 0.0)
    for place in range(len(layout.emitters)):
        emitter = work.emitters[place]
        surplus[layout.emitters[place].node] -= emitter.flow[lane] * emitter.coefficient[lane]
    whole = worst = 0.0
    for place in range(work.lanes[lane].holes):
        hole, first, second = work.holes[place], work.halves[2 * place], work.halves[2 * place + 1]
        surplus[first.node[lane]] -= first.flow[lane]
        surplus[second.node[lane]] -= second.flow[lane]
        if not hole.broken[lane]:
            whole += first.flow[lane] + second.flow[lane] - hole.outflow[lane]
    for number in range(len(layout.tanks)):
        tank, node = work.tanks[lane, number], layout.tanks[number]
        tank.inflow = surplus[node]
        if tank.condition < DRAINED:
            surplus[node] = 0.0
        elif tank.spills:
            surplus[node] -= STIFF * (work.nodes[node].head[lane] - tank.head)
    for node in range(nodes):
        whole, worst = whole + surplus[node], max(worst, abs(surplus[node]))
    return bool(abs(whole) <= limit and worst <= limit)


@inlined
def _gains_head(layout: Layout, work: Workspace, lane: int) -> bool:
    """In a valve."""
    for place in range(layout.first_machine, len(layout.links)):
        link, flow = layout.links[place], work.links[place].flow[lane]
        rise = work.nodes[link.end].head[lane] - work.nodes[link.start].head[lane]
        if (
            layout.switches[place - layout.first_switch].kind >= PRV
            and abs(flow) > LARGEST_DELIVERY_ERROR * layout.total_demand
            and (rise if flow > 0 else -rise) > LARGEST_HEAD_GAIN_M
        ):
            return True
    return False
