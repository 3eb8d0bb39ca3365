"""Solving a state again when EPANET has left a constant-power pump standing."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hydrorel.arrays import Floats
from hydrorel.hydraulics.solutions import Solutions
from hydrorel.network.power_pumps import IDLE, PowerPumps

_MOST_TANGENTS = 20


def restart_pumps(
    pumps: PowerPumps, solve: Callable[[Floats], Solutions], flows_m3s: Floats, solved: bool
) -> Solutions | None:
    """Solve one state so that every constant-power pump runs if it can. None if they already do.

    `solve` takes the pumps' tangents, and `flows_m3s` are theirs in the solution without any.
    """
    tangents_m = pumps.first_tangents(flows_m3s)
    solution = solve(tangents_m)
    blocked = pumps.blocked(tangents_m, solution.pump_flows_m3s)
    if solved and solution.solved[0] and blocked[pumps.standing(flows_m3s)].all():
        return None
    for _ in range(_MOST_TANGENTS):
        # Even a solve that was not accepted points to better tangents.
        if not np.isfinite(solution.serviceability[0]):
            break
        moved_m = pumps.next_tangents(tangents_m, solution.pump_flows_m3s)
        if np.array_equal(moved_m, tangents_m):
            # A blocked pump would hold the pipes behind it at its tangent's made-up head.
            blocked = pumps.blocked(tangents_m, solution.pump_flows_m3s)
            idle = solve(np.where(blocked, IDLE, tangents_m)) if blocked.any() else solution
            return idle if idle.solved[0] else solution
        tangents_m = moved_m
        solution = solve(tangents_m)
    return replace(solution, attempt=np.full(1, -1))
