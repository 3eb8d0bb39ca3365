"""Water that leaves at junctions: demands, emitters and background leakage.

    share of demand = clip((pressure - minimum) / span, 0, 1) ** exponent
    inflow spilled  = the same share of it, over the last few centimetres above its ceiling
    emitted         = coefficient * max(pressure, 0) ** exponent

Both have corners, at which Newton's method would go round in circles. So a trial follows the chord between
two points of the curve: that of the last flow, and that which is `due` at the last pressure. As the two
meet, the chord becomes the tangent.
"""

from hydrorel.compiled import inlined, inner
from hydrorel.hydraulics.native.lanes import (
    Lanes,
    add,
    between,
    doubles,
    get,
    least,
    most,
    put,
    root,
    singles,
    size,
    subtract,
    where,
)
from hydrorel.hydraulics.native.powers import power
from hydrorel.hydraulics.native.records import Layout, Places, Workspace

_TINY = 1e-18
_LEAST_SHARE = 1e-3
_LEAST_PRESSURE = 1e-6
_SPILLING_M = 0.05


@inlined
def chord(gap: Lanes, gradient: Lanes, beyond: Lanes) -> Lanes:
    """The slope over a gap in flow, which takes head along the curve, and more `beyond` its corner."""
    gap = size(gap) + _TINY
    return gap / (gap * gradient + size(beyond))


@inlined
def _share_due(layout: Layout, level: Lanes) -> Lanes:
    """`level` is 0 at the minimum pressure, and 1 at the required one."""
    if layout.pressure_exponent == 0.5:
        return root(between(level, 0.0, 1.0))
    inside = power(between(level, _TINY, 1.0), layout.pressure_exponent)
    return where(level > 0.0, where(level < 1.0, inside, 1.0), 0.0)


@inlined
def _pressure(layout: Layout, work: Workspace, node: int) -> Lanes:
    return singles(get(work.nodes[node].head) - layout.elevation[node])


@inlined
def _level(layout: Layout, work: Workspace, node: int, demand: Lanes) -> tuple[Lanes, Lanes]:
    """And its rise per metre."""
    zero = where(
        demand < 0.0, doubles(layout.inflow_ceiling), layout.elevation[node] + layout.minimum_pressure
    )
    per_metre = where(demand < 0.0, singles(1 / _SPILLING_M), 1 / layout.pressure_span)
    return singles(get(work.nodes[node].head) - zero) * per_metre, per_metre


@inlined
def _emitted(pressure: Lanes, exponent: float) -> Lanes:
    return where(pressure > 0.0, power(most(pressure, _TINY), exponent), 0.0)


@inner
def linearise_outflows(layout: Layout, work: Workspace, tapped: Places) -> None:
    exponent = layout.pressure_exponent
    for place in range(len(tapped)):
        tap, node = work.taps[place], work.nodes[tapped[place]]
        level, per_metre = _level(layout, work, tapped[place], get(tap.demand))
        demand, share, due = get(tap.demand), get(tap.share), _share_due(layout, level)
        middle = most((share + due) * 0.5, _LEAST_SHARE)
        gradient = (middle if exponent == 0.5 else power(middle, 1 / exponent - 1)) * (1 / exponent)
        slope = chord(due - share, gradient, level - between(level, 0.0, 1.0)) * per_metre
        put(tap.slope, slope)
        put(tap.due, due)
        add(node.ground, slope * size(demand))
        subtract(node.excess, due * size(demand) + least(demand, 0.0))

    for place in range(len(layout.emitters)):
        emitter, lanes = layout.emitters[place], work.emitters[place]
        node, pressure = work.nodes[emitter.node], _pressure(layout, work, emitter.node)
        flow, due = get(lanes.flow), _emitted(pressure, emitter.exponent)
        middle = most((flow + due) * 0.5, _LEAST_PRESSURE**emitter.exponent)
        gradient = power(middle, 1 / emitter.exponent - 1) * (1 / emitter.exponent)
        slope = chord(due - flow, gradient, most(0.0 - pressure, 0.0))
        put(lanes.slope, slope)
        put(lanes.due, due)
        add(node.ground, slope * get(lanes.coefficient))
        subtract(node.excess, due * get(lanes.coefficient))


@inner
def step_outflows(layout: Layout, work: Workspace, tapped: Places) -> None:
    """An emitter's lanes hold its flow over its coefficient."""
    misfit = singles(0.0)
    for place in range(len(tapped)):
        tap, rise = work.taps[place], singles(get(work.nodes[tapped[place]].excess))
        level, _ = _level(layout, work, tapped[place], get(tap.demand))
        share, due = get(tap.due) + get(tap.slope) * rise, _share_due(layout, level)
        misfit = misfit + size(share - due) * size(get(tap.demand))
        put(tap.share, between(share, 0.0, 1.0))
        put(tap.due, due)

    for place in range(len(layout.emitters)):
        emitter, lanes = layout.emitters[place], work.emitters[place]
        flow = get(lanes.due) + get(lanes.slope) * singles(get(work.nodes[emitter.node].excess))
        due = _emitted(_pressure(layout, work, emitter.node), emitter.exponent)
        misfit = misfit + size(flow - due) * singles(get(lanes.coefficient))
        put(lanes.flow, most(flow, 0.0))
    put(work.totals[0].misfit, misfit)
