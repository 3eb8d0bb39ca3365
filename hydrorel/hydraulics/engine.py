"""What an engine takes and returns."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from hydrorel.arrays import Flags, Floats, States
from hydrorel.hydraulics.settings import Attempt
from hydrorel.network.model import Network

# Under damping, EPANET can report convergence while a check valve is still shut against this much head.
STUCK_VALVE_HEAD_M = 0.01


@dataclass(frozen=True)
class RawSolutions:
    """Solver output in SI, one row per state, before any check."""

    converged: Flags
    head_m: Floats  # per junction
    delivered_m3s: Floats  # per junction, without emitter or leakage flow
    emitted_m3s: Floats  # per emitter
    flow_m3s: Floats  # per link; for a damaged pipe, in its first half
    through_m3s: Floats  # per link: the flow that gets from one end to the other
    passable: Flags  # per link: open from end to end
    shut: Flags  # per link: closed outright, and not for want of head or of room in a tank
    pump_flows_m3s: Floats  # per constant-power pump, as PowerPumps.flows gives them
    water_lost_m3s: Floats  # through all outlets
    backflow_m3s: Floats  # into the network through all outlets, which should be zero
    imbalance_m3s: Floats  # the net outflow of all nodes together, which should be zero

    @classmethod
    def blank(cls, network: Network, states: int) -> "RawSolutions":
        junctions, links = (states, len(network.junction_ids)), (states, len(network.link_ids))
        return cls(
            converged=np.zeros(states, dtype=bool),
            head_m=np.zeros(junctions),
            delivered_m3s=np.zeros(junctions),
            emitted_m3s=np.zeros((states, len(network.emitters.junctions))),
            flow_m3s=np.zeros(links),
            through_m3s=np.zeros(links),
            passable=np.zeros(links, dtype=bool),
            shut=np.zeros(links, dtype=bool),
            pump_flows_m3s=np.zeros((states, len(network.power_pumps.links))),
            water_lost_m3s=np.zeros(states),
            backflow_m3s=np.zeros(states),
            imbalance_m3s=np.zeros(states),
        )


def through_flow(first_half: Floats, second_half: Floats) -> Floats:
    """What passes both halves of a damaged pipe. Nothing does if both flow towards the middle."""
    smaller = np.where(np.abs(first_half) < np.abs(second_half), first_half, second_half)
    return np.where(first_half * second_half > 0, smaller, 0)


class Engine(Protocol):
    def solve(self, states: States, attempt: Attempt, tangents_m: Floats | None = None) -> RawSolutions:
        """`tangents_m` has a row per state, for an engine opened on `Network.on_tangents`."""
        ...
