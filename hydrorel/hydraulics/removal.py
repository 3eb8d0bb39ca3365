"""Taking out the junctions under negative pressure, lowest first, as GIRAFFE does.

Taking out one that carries no water changes no other's pressure. So each round takes the lowest that carries
some, and with it all that are lower still.
"""

from collections.abc import Callable

import numpy as np

from hydrorel.arrays import Flags, Floats, Ints
from hydrorel.hydraulics.checks import FORCED_PRESSURE_M, NEGATIVE_PRESSURE_M, TRICKLE
from hydrorel.hydraulics.engine import RawSolutions, Tasks
from hydrorel.hydraulics.holes import Holes
from hydrorel.hydraulics.solutions import Solutions
from hydrorel.hydraulics.tracing import Tracer
from hydrorel.network.model import Network


def removal_pressures_m(network: Network, spared: Flags) -> Floats:
    """By junction: that below which it is taken out. A well is a source, and stays."""
    return np.where(network.demand_m3s < 0, -np.inf, np.where(spared, FORCED_PRESSURE_M, NEGATIVE_PRESSURE_M))


def whole_links_at(network: Network, holes: Holes, junctions: Ints) -> Ints:
    """For one state: the links at some junctions that it leaves undamaged."""
    touching = np.isin(network.link_start, junctions) | np.isin(network.link_end, junctions)
    return np.flatnonzero(touching & ~holes.links_with(network)[0])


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


def solve_and_remove(
    solve: Callable[[Tasks], Solutions], network: Network, tracer: Tracer, tasks: Tasks, demand_driven: bool
) -> Solutions:
    """The tasks' tables are filled in as it goes."""
    junctions, pending, whole = tasks.removed.shape[1], np.arange(len(tasks.holes)), None
    unbroken = ~tasks.holes.links_with(network, np.isinf(tasks.holes.opening))
    while True:
        gone = np.pad(tasks.removed[pending], ((0, 0), (0, len(network.node_ids) - junctions)))
        passable = unbroken[pending] & ~gone[:, network.link_start] & ~gone[:, network.link_end]
        tasks.dry[pending] |= tracer.isolated(passable)[:, :junctions]
        latest = solve(tasks.take(pending))
        whole = whole or latest
        whole.put(pending, latest)
        # A demand behind a closed link has drawn water through it, which bends every other pressure.
        forcing = latest.isolated & ~tasks.dry[pending] & network.consumers[:junctions] & demand_driven
        tasks.dry[pending] |= latest.isolated & forcing.any(axis=1, keepdims=True)
        tasks.removed[pending] |= latest.to_remove & ~forcing.any(axis=1, keepdims=True)
        pending = pending[latest.solved & (forcing | latest.to_remove).any(axis=1)]
        if not len(pending):
            return whole
