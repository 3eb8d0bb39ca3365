"""Which states in a store of format 1 or 2 today's hydraulics may solve otherwise."""

import numpy as np

from hydrorel.epanet import codes
from hydrorel.epanet.library import build_name
from hydrorel.network.intact_run import has_zero_settings
from hydrorel.network.model import Network
from hydrorel.network.opening import open_project
from hydrorel.network.stand_ins import ends_at
from hydrorel.reliability.store.formats import Provenance


def provenance(network: Network) -> Provenance:
    project, mends = open_project(network.text), network.mends
    # Statuses that come from a run of the model, or from its rules, were misread.
    misread = has_zero_settings(network.text) or bool(network.time_s and project.time_premises())
    ruled = misread and project.count(codes.RULECOUNT) > 0
    tanks = [
        tank
        for tank in network.tanks.values()
        if ruled or len(ends_at(network, tank)) > 1 or network.node_tokens[tank] in mends.flat_tanks
    ]
    throttles = project.link_values(codes.INITSETTING)[network.link_types == codes.TCV]
    everything = bool(
        (network.demand_m3s < 0).any()
        or (network.link_types == codes.PBV).any()
        or (throttles < 0).any()
        or mends.curves
        or mends.bottomless_tanks
        or network.empty_tanks[tanks].any()
    )
    # As in `HydraulicRecording.keys`.
    changed = {3 * pipe + kind for pipe in np.flatnonzero(network.switched_pipes).tolist() for kind in (1, 2)}
    changed |= {-1 - 2 * tank for tank in tanks}

    def is_stale(key: bytes) -> bool:
        return everything or not changed.isdisjoint(np.frombuffer(key, "<i4").tolist())

    reread = ("--tanks", "model's checksum") if misread or mends.bottomless_tanks else ()
    return Provenance(build_name(), is_stale, reread)
