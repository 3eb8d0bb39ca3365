"""The solver's conditions under an outage: the same as `with_outage` writes into a model's text."""

import numpy as np

from hydrorel.epanet import codes
from hydrorel.hydraulics.native import records
from hydrorel.hydraulics.native.equipment import Equipment
from hydrorel.hydraulics.native.records import Conditions
from hydrorel.network.controls import SET, WIDE_OPEN
from hydrorel.network.outages import Outage, statuses_by_rules


def conditions_under(equipment: Equipment, outage: Outage) -> Conditions:
    """With one row."""
    network, junctions = equipment.network, len(equipment.network.junction_ids)
    failed = np.isin(np.arange(junctions, len(network.node_ids)), list(outage.tanks))
    level = np.where(failed, equipment.lowest_level, equipment.level)
    tanks = np.flatnonzero(network.node_types[junctions:] == codes.TANK)
    ruled = statuses_by_rules(network, outage.tanks)
    modes, settings = equipment.controls.commands(
        dict(zip((junctions + tanks).tolist(), level[tanks].tolist(), strict=True)),
        {network.link_tokens.index(token): status for token, status in ruled.items()},
        outage.pumps,
    )
    modes[(modes == SET) & (network.link_types == codes.PBV) & (settings == 0)] = WIDE_OPEN
    for valve in np.flatnonzero((modes == SET) & (network.link_types > codes.PUMP)).tolist():
        settings[valve] = equipment.setting(valve, settings[valve])
    tank = np.select(
        [failed | network.drained_tanks[junctions:], network.empty_tanks[junctions:], equipment.full],
        [records.DRAINED, records.EMPTY, records.FULL],
        records.FREE,
    )
    head = equipment.head_m + (level - equipment.level) * network.units.length_m
    rows: tuple[np.ndarray, ...]
    rows = network.demand_m3s, np.zeros(junctions, bool), head, tank.astype(np.int8), modes, settings
    return Conditions(*(np.array([row]) for row in rows))
