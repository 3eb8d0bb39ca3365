"""Damaged pipes. A hole lies between two halves, and is condensed into the pipe's own entry.

    leak:    outflow = orifice * sqrt(head - elevation), from both halves together
    break:   the hole is at its elevation, and each half has an orifice of its own, with no way back

A half's flow counts towards the hole. It may be barred one way or both: by a check valve, a closed pipe, a
break, or a full tank. Where a pipe has several holes, their halves meet at joints, which are condensed too.
So damage changes the matrix's values, and never its pattern.
"""

from hydrorel.compiled import inlined, inner
from hydrorel.hydraulics.native.lanes import (
    Lanes,
    add,
    between,
    doubles,
    get,
    most,
    put,
    root,
    singles,
    size,
    where,
)
from hydrorel.hydraulics.native.outflows import chord
from hydrorel.hydraulics.native.pipes import (
    CREEPING,
    HEAD_TOLERANCE,
    LEAST_GRADIENT,
    NO_FLOW,
    friction,
    mean_gradient,
)
from hydrorel.hydraulics.native.records import WIDTH, Layout, Record, Workspace

PINNED = 1e30  # the conductance that holds a head fixed
# A shut link seeps under this much head at most.
SEEPING_HEAD = 300.0
UNLIMITED = 1e6  # a half's flow


@inlined
def _room(half: Record, drop: Lanes) -> Lanes:
    """How much a half may pass in the way of a drop."""
    return where(drop < 0.0, 0.0 - get(half.lowest), get(half.highest))


@inlined
def _linearise_half(law: int, seepage: float, floor: Lanes, hole: Record, half: Record) -> None:
    """One that is barred in the way of its drop follows the chord to no flow."""
    flow, drop = get(half.flow), get(half.head) - get(hole.head)
    rough_flow, rough_drop = size(singles(flow)), singles(drop)
    speed = most(rough_flow, get(hole.laminar_flow) * CREEPING)
    per_flow, gradient = friction(law, speed, get(hole.roughness), get(hole.laminar_flow))
    length = get(half.length)
    resistance, minor = (
        get(hole.resistance) * length,
        (get(hole.minor_loss) * length + get(half.orifice)) * speed,
    )
    per_flow, gradient = per_flow * resistance + minor, gradient * resistance + minor * 2.0
    loss, barred = per_flow * speed, _room(half, rough_drop) < 1.0
    rise = mean_gradient(gradient, loss, size(rough_drop), floor * get(hole.typical_gradient) * length)
    slope = where(barred, rough_flow, loss) / where(barred, loss + size(rough_drop), rise)
    slope = doubles(where(barred, slope + seepage, slope))
    seeps = between(rough_drop, -SEEPING_HEAD, SEEPING_HEAD) * seepage
    put(half.slope, slope)
    put(half.barred, where(barred, singles(1.0), 0.0))
    put(half.tangent, where(barred, seeps, flow + slope * (drop - per_flow * flow)))


@inner
def linearise_holes(layout: Layout, work: Workspace) -> None:
    floor, count = get(work.totals[0].floor), 0
    for lane in range(WIDTH):
        count = max(count, work.lanes[lane].holes)
        for place in range(2 * work.lanes[lane].holes):
            half = work.halves[place]
            half.head[lane] = work.nodes[half.node[lane]].head[lane]
    for place in range(2 * count):
        _linearise_half(layout.law, layout.seepage, floor, work.holes[place >> 1], work.halves[place])

    for place in range(count):
        hole, first, second = work.holes[place], work.halves[2 * place], work.halves[2 * place + 1]
        pressure, orifice = singles(get(hole.head) - get(hole.elevation)), get(hole.orifice)
        outflow, due = get(hole.outflow), orifice * root(most(pressure, 0.0))
        gradient = most((outflow + due) / (orifice * orifice), LEAST_GRADIENT)
        slope = chord(due - outflow, gradient, most(0.0 - pressure, 0.0)) + layout.seepage
        slope = where(get(hole.broken) > 0.0, PINNED, slope)
        inverse = 1.0 / (get(first.slope) + get(second.slope) + slope)
        excess = (get(first.tangent) + get(second.tangent) - due) * inverse
        put(hole.due, due)
        put(hole.slope, slope)
        put(hole.inverse, inverse)
        put(hole.excess, excess)
        put(hole.coupling, get(first.slope) * get(second.slope) * inverse)
        for side in range(2):
            half = work.halves[2 * place + side]
            put(half.ground, get(half.slope) * (slope * inverse))
            put(half.supply, get(half.tangent) - get(half.slope) * excess)

    for lane in range(WIDTH):
        _condense(layout, work, lane)


@inlined
def _condense(layout: Layout, work: Workspace, lane: int) -> None:
    """Eliminating a joint ties the pipe's start to the next one, and at last to its end."""
    nodes, tie = len(layout.elevation), 0.0
    for place in range(work.lanes[lane].holes):
        hole, before, after = work.holes[place], work.halves[2 * place], work.halves[2 * place + 1]
        joint, beyond = work.nodes[before.node[lane]], work.nodes[after.node[lane]]
        joint.ground[lane] += before.ground[lane]
        joint.excess[lane] -= before.supply[lane]
        beyond.ground[lane] += after.ground[lane]
        beyond.excess[lane] -= after.supply[lane]
        if before.node[lane] < nodes:
            tie = hole.coupling[lane]
        else:
            start, ground, excess = work.nodes[hole.start[lane]], joint.ground[lane], joint.excess[lane]
            inverse = 1 / (ground + tie + hole.coupling[lane])
            hole.back[lane], hole.ahead[lane] = back, ahead = tie * inverse, hole.coupling[lane] * inverse
            start.ground[lane] += back * ground
            start.excess[lane] += back * excess
            beyond.ground[lane] += ahead * ground
            beyond.excess[lane] += ahead * excess
            joint.excess[lane], tie = excess * inverse, tie * ahead
        if after.node[lane] < nodes:
            work.entries[hole.entry[lane]].value[lane] += tie


@inlined
def _gather_rises(layout: Layout, work: Workspace, lane: int) -> None:
    """From here on, a half's `supply` is the rise of its node."""
    for place in range(work.lanes[lane].holes - 1, -1, -1):
        hole, before, after = work.holes[place], work.halves[2 * place], work.halves[2 * place + 1]
        joint, beyond = work.nodes[before.node[lane]], work.nodes[after.node[lane]].excess[lane]
        if before.node[lane] >= len(layout.elevation):
            start = work.nodes[hole.start[lane]].excess[lane]
            joint.excess[lane] += hole.back[lane] * start + hole.ahead[lane] * beyond
            joint.head[lane] += joint.excess[lane]
        before.supply[lane], after.supply[lane] = joint.excess[lane], beyond


@inner
def step_holes(layout: Layout, work: Workspace) -> None:
    totals, count = work.totals[0], 0
    for lane in range(WIDTH):
        count = max(count, work.lanes[lane].holes)
        _gather_rises(layout, work, lane)

    for place in range(count):
        hole, first, second = work.holes[place], work.halves[2 * place], work.halves[2 * place + 1]
        pull = get(first.slope) * get(first.supply) + get(second.slope) * get(second.supply)
        rise, broken = get(hole.excess) + pull * get(hole.inverse), get(hole.broken) > 0.0
        head, outflow = get(hole.head) + rise, get(hole.due) + get(hole.slope) * singles(rise)
        due = get(hole.orifice) * root(most(singles(head - get(hole.elevation)), 0.0))
        misfit = where(broken, 0.0, size(outflow - due))
        put(hole.head, where(broken, get(hole.elevation), head))
        put(hole.outflow, where(broken, 0.0, most(outflow, 0.0)))
        change = traffic = drift = singles(0.0)
        for side in range(2):
            half = work.halves[2 * place + side]
            flow, drop = (
                get(half.tangent) + get(half.slope) * (get(half.supply) - rise),
                singles(get(half.head) + get(half.supply) - head),
            )
            allowed = between(flow, get(half.lowest), get(half.highest))
            # A half that was barred may now have head behind it.
            freed = get(hole.orifice) * root(most(size(drop) - HEAD_TOLERANCE, 0.0)) * get(half.barred)
            misfit = misfit + size(singles(flow - allowed)) + where(_room(half, drop) > 1.0, freed, 0.0)
            more, speed = size(singles(flow - get(half.flow))) + NO_FLOW, size(singles(flow))
            # Of second order once Newton's method has taken hold, but not for a flow that is dying away.
            change, traffic, drift = change + more, traffic + speed, drift + more * more / (speed + more)
            put(half.flow, allowed)
        used = get(hole.used) > 0.0
        add(totals.misfit, where(used, misfit, 0.0))
        add(totals.drift, where(used, drift, 0.0))
        add(totals.change, where(used, change, 0.0))
        add(totals.traffic, where(used, traffic, 0.0))
