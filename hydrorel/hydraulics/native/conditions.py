"""The solver's conditions under an outage: the same as `with_outage` writes into a model's text."""

from collections.abc import Sequence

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
    model, junctions = equipment.model, len(equipment.model.junction_ids)
    own, links = slice(len(model.node_ids) - junctions), slice(len(model.link_ids))
    failed = np.isin(np.arange(junctions, len(model.node_ids)), list(outage.tanks))
    level = np.where(failed, equipment.lowest_level[own], equipment.level[own])
    modes, settings = equipment.controls.commands(
        {tank: level[tank - junctions] for tank in model.tanks.values()},
        {
            model.link_tokens.index(token): status
            for token, status in statuses_by_rules(model, outage.tanks).items()
        },
        outage.pumps,
    )
    drained = failed | model.empty_tanks[junctions:]
    tank = np.select([drained, equipment.full[own]], [records.DRAINED, records.FULL], records.FREE)
    head = equipment.head_m[own] + (level - equipment.level[own]) * model.units.length_m
    rows: tuple[np.ndarray, ...]
    rows = (
        model.demand_m3s,
        np.zeros(junctions, bool),
        head,
        tank.astype(np.int8),
        modes[links],
        settings[links],
    )
    return for_solver(equipment, Conditions(*(np.array([row]) for row in rows)))


def joined(tables: Sequence[Conditions]) -> Conditions:
    return Conditions(*map(np.concatenate, zip(*tables, strict=True)))


def for_solver(equipment: Equipment, own: Conditions) -> Conditions:
    """From conditions of the model's own nodes and links, with settings in the file's units."""
    model, ports = equipment.model, equipment.port_tanks - len(equipment.model.junction_ids)
    passing = own.tank[:, ports] == records.DRAINED
    mode = np.hstack([own.mode, np.where(passing, SET, OFF).astype(np.int8)])
    levels_m = np.broadcast_to(model.floor_m[equipment.port_tanks] - PORT_MARGIN_M, passing.shape)
    setting = np.hstack([own.setting, levels_m])
    for valve in np.flatnonzero(model.link_types > codes.PUMP).tolist():
        given = own.setting[:, valve]
        if model.link_types[valve] == codes.PBV:
            mode[(mode[:, valve] == SET) & (given <= codes.ALMOST_ZERO), valve] = WIDE_OPEN
        for value in set(given.tolist()):
            setting[(given == value) & (mode[:, valve] == SET), valve] = equipment.setting(valve, value)
    tank = np.hstack([own.tank, np.where(passing, np.int8(records.PASSING), own.tank[:, ports])])
    head = np.hstack([own.head, own.head[:, ports]])
    tables: tuple[np.ndarray, ...] = own.demand, own.removed, head, tank, mode, setting
    return Conditions(*map(np.ascontiguousarray, tables))
