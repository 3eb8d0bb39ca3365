"""What an engine takes and returns."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from hydrorel.arrays import Flags, Floats, Ints
from hydrorel.epanet import codes
from hydrorel.hydraulics.holes import Holes
from hydrorel.hydraulics.settings import Attempt
from hydrorel.network.model import Network

# Under damping, EPANET can report convergence while a check valve is still shut against this much head.
STUCK_VALVE_HEAD_M = 0.01


@dataclass(frozen=True)
class Tasks:
    """States to solve."""

    holes: Holes
    # By state and junction of the model: no water is to reach it. It gets no demand, and its pipes are shut,
    # as EPANET cannot solve for the heads of an idle part that hangs on closed links.
    dry: Flags

    def take(self, rows: Ints) -> "Tasks":
        return Tasks(self.holes.take(rows), self.dry[rows])


def links_with_settings(network: Network) -> Ints:
    """Those whose setting an engine reports."""
    valves = np.flatnonzero(np.isin(network.link_types, (codes.FCV, codes.PSV)))
    return np.concatenate([network.power_pumps.links, valves])


@dataclass(frozen=True)
class RawSolutions:
    """Solver output in SI, one row per state, before any check."""

    converged: Flags
    head_m: Floats  # per node
    outflow_m3s: Floats  # per junction: all that leaves the network there
    delivered_m3s: Floats  # per junction, without emitter or leakage flow
    emitted_m3s: Floats  # per emitter
    flow_m3s: Floats  # per link, at its start
    end_flow_m3s: Floats  # per link; it differs only in a damaged pipe
    status: Floats  # per link, as EPANET's PUMP_STATE; for a damaged pipe, that of its own piece
    passable: Flags  # per link: open from end to end
    setting: Floats  # per link, in the file's units: see `links_with_settings`
    water_lost_m3s: Floats  # through all outlets
    background_m3s: Floats  # through emitters and background leakage
    backflow_m3s: Floats  # into the network through all outlets, which should be zero
    imbalance_m3s: Floats  # the net outflow of all nodes together, which should be zero

    @classmethod
    def blank(cls, network: Network, states: int) -> "RawSolutions":
        junctions, links = (states, len(network.junction_ids)), (states, len(network.link_ids))
        return cls(
            converged=np.zeros(states, dtype=bool),
            head_m=np.zeros((states, len(network.node_ids))),
            outflow_m3s=np.zeros(junctions),
            delivered_m3s=np.zeros(junctions),
            emitted_m3s=np.zeros((states, len(network.emitters.junctions))),
            flow_m3s=np.zeros(links),
            end_flow_m3s=np.zeros(links),
            status=np.zeros(links),
            passable=np.zeros(links, dtype=bool),
            setting=np.zeros(links),
            water_lost_m3s=np.zeros(states),
            background_m3s=np.zeros(states),
            backflow_m3s=np.zeros(states),
            imbalance_m3s=np.zeros(states),
        )

    @property
    def shut(self) -> Flags:
        """Closed outright, and not for want of head or of room in a tank."""
        return np.asarray(self.status == codes.SET_CLOSED)

    def through_m3s(self) -> Floats:
        """What gets from one end of each link to the other. Nothing does if both flow towards a hole."""
        start, end = self.flow_m3s, self.end_flow_m3s
        return np.where(
            self.passable & (start * end > 0), np.where(np.abs(start) < np.abs(end), start, end), 0
        )


class Engine(Protocol):
    def solve(self, tasks: Tasks, attempt: Attempt, tangents_m: Floats | None = None) -> RawSolutions:
        """`tangents_m` has a row per state, for an engine opened on `Network.on_tangents`."""
        ...
