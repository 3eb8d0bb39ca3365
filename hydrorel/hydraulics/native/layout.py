"""From a network to the solver's arrays."""

import numpy as np

from hydrorel.arrays import Floats, Ints
from hydrorel.epanet import codes
from hydrorel.hydraulics.native import records
from hydrorel.hydraulics.native.equipment import Equipment, velocity_head
from hydrorel.hydraulics.native.ordering import Pattern
from hydrorel.hydraulics.native.pipes import CREEPING
from hydrorel.hydraulics.native.records import Layout, Places, Records
from hydrorel.hydraulics.outlets import OUTLET_MINOR_LOSS
from hydrorel.hydraulics.settings import flow_tolerance_cfs
from hydrorel.network.controls import SET
from hydrorel.network.model import Network, PressureDemand
from hydrorel.network.units import FOOT_M

_LAWS = {"H-W": records.HAZEN_WILLIAMS, "D-W": records.DARCY_WEISBACH, "C-M": records.CHEZY_MANNING}
_TYPICAL_VELOCITY_MS = 0.3
_TYPICAL_FRICTION_FACTOR = 0.025
# EPANET's own, in m2/s, or less where that would be a real share of the demand.
_SEEPAGE, _SEEPAGE_PER_DEMAND = 1e-9, 1e-7
# EPANET's 0.6 sqrt(2 g) in feet, for a crack of 1 mm2 in each 100 units of length.
_CRACK = 4.8149766e-6 / 100


def lay_out(equipment: Equipment, law: PressureDemand, removal_pressure_m: Floats | None) -> Layout:
    network, junctions = equipment.network, len(equipment.network.junction_ids)
    pattern = Pattern.of(len(network.node_ids), network.link_start, network.link_end)
    start, end = pattern.place[network.link_start], pattern.place[network.link_end]
    controlled = np.isin(np.arange(len(start)), [control.link for control in equipment.controls.on_pressure])
    at_tank = (network.node_types[[network.link_start, network.link_end]] == codes.TANK).any(axis=0)
    runs = np.where(
        network.link_types > codes.PIPE, 2, (network.link_types == codes.CVPIPE) | at_tank | controlled
    )
    order = np.lexsort((np.minimum(start, end), runs))
    link_place, first_switch = np.argsort(order), int((runs == 0).sum())

    links, walls = _links(equipment)
    links["start"], links["end"], links["entry"] = start, end, pattern.entries(start, end)
    bores = _bores(network, link_place)
    switches, points = _switches(equipment, order[first_switch:])
    switches["controlled"] = controlled[order[first_switch:]]
    emitters, leakage_at = _emitters(network, bores, pattern.place)
    first_edge, edges = _edges(start[order], end[order], len(pattern.place))
    node_order = np.argsort(pattern.place)
    removal = np.full(len(node_order), -np.inf)
    removal[:junctions] = removal_pressure_m
    return Layout(
        law=_LAWS[network.headloss],
        junctions=junctions,
        first_switch=first_switch,
        first_machine=len(network.pipe_ids),
        total_demand=network.total_demand_m3s,
        minimum_pressure=float(law.minimum_m),
        pressure_span=float(law.required_m - law.minimum_m),
        pressure_exponent=float(law.exponent),
        flow_tolerance=flow_tolerance_cfs(network) * FOOT_M**3,
        seepage=min(_SEEPAGE, _SEEPAGE_PER_DEMAND * network.total_demand_m3s),
        inflow_ceiling=network.inflow_ceiling_m,
        node_order=node_order.astype(np.uint32),
        link_order=order.astype(np.uint32),
        pipe_order=np.searchsorted(network.pipe_links, order[: len(bores)]).astype(np.uint32),
        node_place=pattern.place.astype(np.uint32),
        elevation=network.elevation_m[node_order],
        removal_pressure=np.empty(0) if removal_pressure_m is None else removal[node_order],
        links=links[order],
        walls=walls[order],
        bores=bores,
        switches=switches,
        points=points,
        controls=_controls(equipment, pattern.place, link_place),
        emitters=emitters,
        leakage_at=leakage_at[node_order],
        tanks=pattern.place[junctions:].astype(np.uint32),
        first_edge=first_edge,
        edges=edges,
        first_entry=pattern.first_entry.astype(np.uint32),
        rows=pattern.rows.astype(np.uint32),
        targets=pattern.targets().astype(np.uint32),
    )


def _table(record: np.dtype, **columns: np.ndarray) -> Records:
    table = np.zeros(len(next(iter(columns.values()))), record)
    for name, column in columns.items():
        table[name] = column
    return table


def _links(equipment: Equipment) -> tuple[Records, Records]:
    network, pipes = equipment.network, equipment.network.pipe_links
    links = _table(records.LINK, minor_loss=equipment.minor_loss)
    # EPANET's formulas and constants, which are in feet and seconds.
    length, diameter, roughness = network.length_m / FOOT_M, network.diameter_m / FOOT_M, network.roughness
    cfs = network.units.epanet_cfs_m3s
    darcy = length / (2 * 32.2 * diameter * (np.pi / 4 * diameter**2) ** 2) * FOOT_M / cfs**2
    if network.headloss == "H-W":
        resistance = 4.727 * length / (roughness**1.852 * diameter**4.871) * FOOT_M / cfs**1.852
    elif network.headloss == "C-M":
        resistance = (4 * roughness / (1.49 * np.pi * diameter**2)) ** 2 * (diameter / 4) ** -1.333 * length
        resistance *= FOOT_M / cfs**2
    else:
        resistance = darcy
    links["resistance"][pipes] = resistance
    typical_flow = _TYPICAL_VELOCITY_MS * np.pi / 4 * network.diameter_m**2
    links["typical_gradient"][pipes] = 2 * _TYPICAL_FRICTION_FACTOR * darcy * typical_flow
    walls = _table(records.WALL, laminar_flow=500 * np.pi * equipment.viscosity_m2s * equipment.diameter_m)
    walls["roughness"][pipes] = roughness * network.units.length_m / 1000 / (3.7 * network.diameter_m)
    links["creeping_flow"] = CREEPING * walls["laminar_flow"]
    return links, walls


def _bores(network: Network, link_place: Ints) -> Records:
    cracks = _CRACK * network.background_leakage.T * network.length_m / network.units.length_m * FOOT_M**0.5
    return _table(
        records.BORE,
        link=link_place[network.pipe_links],
        area=np.pi / 4 * network.diameter_m**2,
        orifice=network.diameter_m**2 / np.sqrt(velocity_head(network) * OUTLET_MINOR_LOSS),
        start_elevation=network.end_elevations_m[0],
        end_elevation=network.end_elevations_m[1],
        fixed_leakage=cracks[0],
        growing_leakage=cracks[1],
    )


def _switches(equipment: Equipment, links: Ints) -> tuple[Records, Floats]:
    switches, points = np.zeros(len(links), records.SWITCH), np.empty((0, 2))
    for number, link in enumerate(links.tolist()):
        kind, pump, own_points = equipment.switch(link)
        switches[number] = (*pump, kind, len(points), len(own_points), False)
        points = np.concatenate([points, own_points])
    return switches, points


def _controls(equipment: Equipment, node_place: Ints, link_place: Ints) -> Records:
    network, rows = equipment.network, []
    for control in equipment.controls.on_pressure:
        (mode, value), link_type = control.command, network.link_types[control.link]
        setting = equipment.setting(control.link, value) if mode == SET else 0.0
        # Under these controls EPANET leaves a GPV as it is, and a PCV's loss as it was.
        if link_type == codes.PCV:
            setting = np.nan
        if link_type != codes.GPV:
            head = network.elevation_m[control.node] + control.level * network.units.pressure_m
            rows.append(
                (head, setting, node_place[control.node], link_place[control.link], control.above, mode)
            )
    return np.array(rows, records.CONTROL)


def _emitters(network: Network, bores: Records, node_place: Ints) -> tuple[Records, np.ndarray]:
    """The model's own, and then two for each node with background leakage."""
    own = network.emitters
    ends = np.stack([network.link_start, network.link_end])[:, network.pipe_links]
    leakage = np.column_stack(
        [
            np.bincount(ends.ravel(), np.tile(bores[name] / 2, 2), len(node_place))
            for name in ("fixed_leakage", "growing_leakage")
        ]
    )
    leaking = np.flatnonzero(leakage.any(axis=1))
    leakage_at = np.full(len(node_place), -1, np.int32)
    leakage_at[leaking] = len(own.junctions) + 2 * np.arange(len(leaking))
    emitters = _table(
        records.EMITTER,
        node=node_place[np.concatenate([own.junctions, np.repeat(leaking, 2)])],
        coefficient=np.concatenate([own.coefficients, leakage[leaking].ravel()]),
        exponent=np.concatenate(
            [np.full(len(own.junctions), own.exponent), np.tile([0.5, 1.5], len(leaking))]
        ),
    )
    return emitters, leakage_at


def _edges(start: Ints, end: Ints, nodes: int) -> tuple[Places, Places]:
    links, tails = np.arange(len(start)), np.concatenate([start, end])
    edges = np.column_stack([np.concatenate([end, start]), np.concatenate([2 * links, 2 * links + 1])])
    order = np.argsort(tails, kind="stable")
    return np.searchsorted(tails[order], np.arange(nodes + 1)).astype(np.uint32), edges[order].astype(
        np.uint32
    )
