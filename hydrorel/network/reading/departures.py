"""Warnings for what is studied otherwise than its owner sees it in EPANET."""

import numpy as np

from hydrorel.arrays import Floats
from hydrorel.epanet import codes
from hydrorel.errors import some_of
from hydrorel.network.model import Network

_GAIN_M = 0.01
_TRICKLE = 1e-4  # as a share of the total demand


def departures(network: Network, head_m: Floats, flow_m3s: Floats, status: Floats) -> tuple[str, ...]:
    """From EPANET's own solution of the intact model. `status` is each link's PUMP_STATE."""
    name, warnings = network.name, []
    if network.islands:
        nodes = [island for island in network.islands if not (network.demand_m3s[island] < 0).any()]
        if names := [network.node_ids[node] for island in nodes for node in island]:
            warnings.append(
                f"{name}: no link joins {some_of(names, 5)} to a source, so no water gets there in any "
                "state. Connect that part if it is in service, or else delete it."
            )
    bottomless = network.mends.bottomless_tanks
    if names := [network.node_ids[network.node_tokens.index(token)] for token in bottomless]:
        warnings.append(
            f"{name}: EPANET takes the tank {some_of(names)} for a reservoir, as its diameter is 0. Here it "
            "drains and fails as a tank, but keeps its level up to --time. Give it a diameter above 0."
        )
    lift_m = head_m[network.link_end] - head_m[network.link_start]
    moving = np.abs(flow_m3s) > _TRICKLE * network.total_demand_m3s
    gains = (
        np.isin(network.link_types, (codes.PBV, codes.GPV)) & moving & (lift_m * np.sign(flow_m3s) > _GAIN_M)
    )
    if names := [network.link_ids[link] for link in np.flatnonzero(gains)]:
        warnings.append(
            f"{name}: in EPANET the valve {some_of(names)} adds head, even with no damage. Here no valve "
            "does, so the intact flows differ from EPANET's. Check its direction and its setting or curve."
        )
    if names := [
        pump
        for pump, link in network.pumps.items()
        if (curve := network.mends.curves.get(network.link_tokens[link])) is not None
        and status[link] == codes.NO_HEAD
        and lift_m[link] < curve[0, 1] * network.units.length_m
    ]:
        warnings.append(
            f"{name}: EPANET stops the pump {some_of(names)} above the first point of its curve. Here that "
            "curve runs on to zero flow, and so does the pump. Add its shutoff head to the curve."
        )
    return tuple(warnings)
