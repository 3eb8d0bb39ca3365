"""The solver's conditions under an outage: the same as `with_outage` writes into a model's text."""

import numpy as np

from hydrorel.epanet import codes
from hydrorel.hydraulics.native import records
from hydrorel.hydraulics.native.equipment import Equipment
from hydrorel.hydraulics.native.records import Conditions
from hydrorel.network.controls import OFF, SET, WIDE_OPEN
from hydrorel.network.outages import Outage, statuses_by_rules
from hydrorel.network.stand_ins import PORT_MARGIN_M


def conditions_under(equipment: Equipment, outage: Outage) -> Conditions:
    """With one row."""
    model, network, junctions = equipment.model, equipment.network, len(equipment.model.junction_ids)
    # Each tank, reservoir and port, as the model's node that it stands for.
    nodes = np.append(np.arange(junctions, len(model.node_ids)), equipment.port_tanks)
    failed = np.isin(nodes, list(outage.tanks))
    level = np.where(failed, equipment.lowest_level, equipment.level)
    tanks = np.flatnonzero(model.node_types[junctions:] == codes.TANK)
    ruled = statuses_by_rules(model, outage.tanks)
    modes, settings = equipment.controls.commands(
        dict(zip((junctions + tanks).tolist(), level[tanks].tolist(), strict=True)),
        {network.link_tokens.index(token): status for token, status in ruled.items()},
        outage.pumps,
    )
    modes[(modes == SET) & (network.link_types == codes.PBV) & (settings <= codes.ALMOST_ZERO)] = WIDE_OPEN
    for valve in np.flatnonzero((modes == SET) & (network.link_types > codes.PUMP)).tolist():
        settings[valve] = equipment.setting(valve, settings[valve])
    drained, ports = failed | model.empty_tanks[nodes], slice(len(model.node_ids) - junctions, None)
    tank = np.select([drained, equipment.full], [records.DRAINED, records.FULL], records.FREE)
    tank[ports] = np.where(drained[ports], records.PASSING, tank[ports])
    modes[len(model.link_ids) :] = np.where(drained[ports], SET, OFF)
    settings[len(model.link_ids) :] = model.floor_m[equipment.port_tanks] - PORT_MARGIN_M
    head = equipment.head_m + (level - equipment.level) * network.units.length_m
    rows: tuple[np.ndarray, ...]
    rows = network.demand_m3s, np.zeros(junctions, bool), head, tank.astype(np.int8), modes, settings
    return Conditions(*(np.array([row]) for row in rows))
