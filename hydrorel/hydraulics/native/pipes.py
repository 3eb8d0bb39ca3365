"""Whole pipes: their friction, and their part in a trial.

    loss = (friction + minor_loss * |flow|) * flow

    Hazen-Williams    friction = resistance * |flow| ** 0.852
    Chezy-Manning     friction = resistance * |flow|
    Darcy-Weisbach    friction = resistance * |flow| * f

As in EPANET, f is 64 / Re below Re 2,000, Swamee and Jain's above 4,000, and the cubic that joins them.
"""

import math

import numpy as np

from hydrorel.compiled import inlined, inner
from hydrorel.hydraulics.native.lanes import (
    Lanes,
    add,
    doubles,
    flags,
    get,
    most,
    put,
    root,
    singles,
    size,
    subtract,
    where,
)
from hydrorel.hydraulics.native.powers import log2, power, power_852
from hydrorel.hydraulics.native.records import CHEZY_MANNING, HAZEN_WILLIAMS, Layout, Workspace

# No link's gradient is taken as less, in m per m3/s. It changes the way to a solution, not the solution.
LEAST_GRADIENT = 1e-4
# EPANET's: a smaller head opens nothing.
HEAD_TOLERANCE = 1.5e-4
NO_FLOW = 1e-9
# Below this share of the flow at Re 2,000, a loss is taken as linear, or an idle pipe could hardly start.
CREEPING = 0.05
_RUN = 32

_LOG10_OF_2 = math.log10(2)
_SMOOTH_AT_4000 = 5.74 / 4000**0.9


@inner
def _darcy(flow: Lanes, roughness: Lanes, laminar_flow: Lanes) -> tuple[Lanes, Lanes]:
    """f, and flow * df/dflow."""
    ratio = flow / laminar_flow
    smooth = power(most(ratio, 2.0) * 0.5, -0.9) * _SMOOTH_AT_4000
    logarithm = log2(smooth + roughness) * _LOG10_OF_2
    f = 0.25 / (logarithm * logarithm)
    growth = f * smooth * (1.8 / math.log(10)) / ((smooth + roughness) * logarithm)
    # Hermite's cubic in t, from the laminar law at 0 to this one at 1.
    t, gap, last_slope = ratio - 1.0, f - 0.032, growth * 0.5
    square, cube = gap * 3.0 + 0.064 - last_slope, last_slope - 0.032 - gap * 2.0
    f = where(ratio < 2.0, 0.032 + t * (t * (square + t * cube) - 0.032), f)
    growth = where(ratio < 2.0, ratio * (t * (square * 2.0 + t * cube * 3.0) - 0.032), growth)
    return where(ratio < 1.0, 0.032 / ratio, f), where(ratio < 1.0, -0.032 / ratio, growth)


@inlined
def friction(law: int, flow: Lanes, roughness: Lanes, laminar_flow: Lanes) -> tuple[Lanes, Lanes]:
    """For a positive flow and a resistance of 1: the loss over the flow, and the loss's gradient."""
    if law == HAZEN_WILLIAMS:
        value = power_852(flow)
        return value, value * 1.852
    if law == CHEZY_MANNING:
        return flow, flow * 2.0
    f, growth = _darcy(flow, roughness, laminar_flow)
    return flow * f, flow * (f * 2.0 + growth)


@inlined
def mean_gradient(gradient: Lanes, loss: Lanes, drop: Lanes, floor: Lanes) -> Lanes:
    """The loss, times the mean of the gradients at the last flow and at the flow that the drop would drive.

    An idle pipe has neither, and would overshoot. So in the first trials each also has a floor.
    """
    return most(gradient * 0.5 * (loss + root(loss * (drop + NO_FLOW))), loss * (floor + LEAST_GRADIENT))


@inner
def linearise_pipes(layout: Layout, work: Workspace) -> None:
    floor = get(work.totals[0].floor)
    # Short passes let the CPU work on several pipes at once, and short runs keep them in its cache.
    for first in range(0, layout.first_machine, _RUN):
        run = range(np.uint32(first), np.uint32(min(first + _RUN, layout.first_machine)))
        for place in run:
            pipe, wall, lanes = layout.links[place], layout.walls[place], work.links[place]
            speed = most(size(singles(get(lanes.flow))), pipe.creeping_flow)
            per_flow, gradient = friction(layout.law, speed, wall.roughness, wall.laminar_flow)
            put(lanes.loss_per_flow, per_flow * pipe.resistance + speed * pipe.minor_loss)
            put(lanes.slope, gradient * pipe.resistance + speed * pipe.minor_loss * 2.0)
        for place in run:
            pipe, lanes = layout.links[place], work.links[place]
            start, end, flow = work.nodes[pipe.start], work.nodes[pipe.end], get(lanes.flow)
            per_flow, drop = get(lanes.loss_per_flow), get(start.head) - get(end.head)
            loss = per_flow * most(size(singles(flow)), pipe.creeping_flow)
            rise = mean_gradient(get(lanes.slope), loss, size(singles(drop)), floor * pipe.typical_gradient)
            slope = where(flags(work.flowing, place), loss / rise, 0.0)
            put(lanes.slope, slope)
            flow = flow + slope * (drop - per_flow * flow)
            subtract(start.excess, flow)
            add(end.excess, flow)
            add(work.entries[pipe.entry].value, slope)


@inner
def step_pipes(layout: Layout, work: Workspace) -> None:
    change = traffic = doubles(0.0)
    for place in range(layout.first_machine):
        pipe, lanes = layout.links[place], work.links[place]
        flow, drop = get(lanes.flow), get(work.nodes[pipe.start].head) - get(work.nodes[pipe.end].head)
        more = get(lanes.slope) * (drop - get(lanes.loss_per_flow) * flow)
        put(lanes.flow, flow + more)
        change, traffic = change + size(more), traffic + size(flow + more)
    put(work.totals[0].change, change)
    put(work.totals[0].traffic, traffic)
