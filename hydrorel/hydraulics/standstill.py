"""States in which no water moves, as when every tank is empty and the power is out.

EPANET judges convergence against the total flow, so it cannot settle where that is zero. These are the
worst states of all, and the graph alone proves their answer.
"""

import numpy as np

from hydrorel.arrays import Flags
from hydrorel.epanet import codes
from hydrorel.hydraulics.engine import RawSolutions
from hydrorel.hydraulics.holes import Holes
from hydrorel.hydraulics.tracing import Tracer
from hydrorel.network.model import Network

# As a share of the total demand.
_NO_FLOW = 1e-4


def stands_still(network: Network, tracer: Tracer, holes: Holes, raw: RawSolutions) -> Flags:
    """Whether no source could reach a demand or any damage, whatever the valves and check valves did."""
    switched_off = raw.shut & np.isin(network.link_types, (codes.PIPE, codes.PUMP))
    dry = tracer.isolated(~switched_off)
    wet = np.zeros((len(holes), len(network.node_ids)), dtype=bool)
    wet[:, : dry.shape[1]], wet[:, network.sources] = ~dry, True
    touched = wet[:, network.link_start] | wet[:, network.link_end]
    moving = touched & ~(np.abs(raw.flow_m3s) <= _NO_FLOW * network.total_demand_m3s)
    damaged = touched & holes.links_with(network)
    return np.asarray(dry[:, network.consumers].all(axis=1) & ~moving.any(axis=1) & ~damaged.any(axis=1))
