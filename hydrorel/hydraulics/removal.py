"""Taking out the junctions under negative pressure, lowest first, as GIRAFFE does.

Taking out one that carries no water changes no other's pressure. So each round takes the lowest that carries
some, and with it all that are lower still.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hydrorel.arrays import Flags, Floats, Ints
from hydrorel.epanet import codes
from hydrorel.hydraulics.checks import FORCED_PRESSURE_M, NEGATIVE_PRESSURE_M, TRICKLE
from hydrorel.hydraulics.engine import RawSolutions, Tasks
from hydrorel.hydraulics.holes import Holes
from hydrorel.hydraulics.solutions import Solutions
from hydrorel.hydraulics.tracing import Tracer
from hydrorel.network.controls import OFF, SET, commands_at_start
from hydrorel.network.model import Network


def removal_pressures_m(network: Network, spared: Flags) -> Floats:
    """By junction: that below which it is taken out. A well is a source, and stays."""
    return np.where(network.demand_m3s < 0, -np.inf, np.where(spared, FORCED_PRESSURE_M, NEGATIVE_PRESSURE_M))


def ends_to_shut(network: Network, junctions: Ints) -> Flags:
    """By side and link of a network with gates: the pipes' ends at some junctions.

    Also each breaker valve behind one, which EPANET makes too stiff to hang on closed pipes.
    """
    ends = np.isin(np.stack([network.link_start, network.link_end]), junctions)
    if (breakers := network.link_types == codes.PBV).any():
        gates = np.setdiff1d(np.flatnonzero(ends[0]), network.pipe_links)
        ends[0] |= breakers & np.isin(network.link_start, network.link_end[gates])
    return ends


def whole_links_at(network: Network, holes: Holes, junctions: Ints) -> Ints:
    """For one state: the links to shut that it leaves undamaged."""
    return np.flatnonzero(ends_to_shut(network, junctions).any(axis=0) & ~holes.links_with(network)[0])


def next_to_remove(network: Network, raw: RawSolutions, limits_m: Floats, dry: Flags) -> Flags:
    """`limits_m` and `dry` are for the model's junctions, which come first in `network`."""
    junctions, trickle_m3s = len(limits_m), TRICKLE * network.total_demand_m3s
    pressure_m = raw.head_m[:, :junctions] - network.elevation_m[:junctions]
    negative = (pressure_m < limits_m) & ~dry
    carrying = np.zeros(raw.head_m.shape, bool)
    for nodes, flow in ((network.link_start, raw.flow_m3s), (network.link_end, raw.end_flow_m3s)):
        rows, links = np.nonzero(np.abs(flow) > trickle_m3s)
        carrying[rows, nodes[links]] = True
    candidates = np.where(negative & carrying[:, :junctions], pressure_m, np.inf)
    chosen = negative & (pressure_m < candidates.min(axis=1, keepdims=True))
    rows = np.flatnonzero(np.isfinite(candidates).any(axis=1))
    chosen[rows, candidates[rows].argmin(axis=1)] = True
    return np.asarray(chosen)


class Removal:
    def __init__(self, network: Network, tracer: Tracer, demand_driven: bool) -> None:
        """`network` has its stand-ins and gates."""
        self._network, self._tracer, self._demand_driven = network, tracer, demand_driven
        modes, _, controlled = commands_at_start(network)
        self._can_open = (modes > OFF) | controlled
        self._regulators = np.isin(network.link_types, (codes.PRV, codes.PSV)) & (modes == SET) & ~controlled

    def solve(self, solve_once: Callable[[Tasks], Solutions], holes: Holes, removed: Flags) -> Solutions:
        """From these junctions out, until no other has to go."""
        network, junctions, removed = self._network, removed.shape[1], removed.copy()
        tasks, pending, whole = Tasks(holes, removed.copy()), np.arange(len(holes)), None
        whole_links = self._can_open & ~holes.links_with(network, np.isinf(holes.opening))
        while True:
            gone = np.pad(removed[pending], ((0, 0), (0, len(network.node_ids) - junctions)))
            passable = whole_links[pending] & ~gone[:, network.link_start] & ~gone[:, network.link_end]
            tasks.dry[pending] |= self._tracer.isolated(passable, self._regulators)[:, :junctions]
            latest = solve_once(tasks.take(pending))
            whole = whole or latest
            whole.put(pending, latest)
            # A demand behind a closed link has drawn water through it, which bends every other pressure.
            drawing = latest.isolated & ~tasks.dry[pending] & network.consumers[:junctions]
            forced = drawing.any(axis=1, keepdims=True) & self._demand_driven
            tasks.dry[pending] |= latest.isolated & forced
            removed[pending] |= latest.to_remove & ~forced
            pending = pending[latest.solved & (forced | latest.to_remove).any(axis=1)]
            if not len(pending):
                return replace(whole, removed=removed)
