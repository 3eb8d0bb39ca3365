"""What each link can carry. Every array has a row per link: forwards, backwards."""

import math

import numpy as np

from hydrorel.arrays import Flags, Floats
from hydrorel.earthquake.notes import Notes, count_pipes, named
from hydrorel.earthquake.pipe_table import PipeTable
from hydrorel.epanet import codes
from hydrorel.hydraulics.operating_point import OperatingPoint
from hydrorel.network.friction import flow_under
from hydrorel.network.model import Network
from hydrorel.screens.graph import without_noise

CASE_B = 2.0
# As a share of the total demand. Less is the solver's noise.
_NO_FLOW = 1e-6
# A capacity that needs this velocity was likely typed in L/s or gpm.
_UNLIKELY_VELOCITY_MS = 20


def either_way(flags: Flags) -> Flags:
    return flags[:, 0] | flags[:, 1]


def table_capacities(network: Network, table: PipeTable, point: OperatingPoint, notes: Notes) -> Floats:
    """NaN where none is given. A capacity holds both ways, unless a reverse one is given."""
    forwards = table.numbers["capacity_m3s"]
    given = np.full(point.allowed.shape, np.nan)
    given[network.pipe_links] = np.column_stack([forwards, table.value("reverse_capacity_m3s", forwards)])
    stated = np.column_stack([forwards, table.numbers["reverse_capacity_m3s"]]) > 0
    if (barred := either_way(stated & ~point.allowed[network.pipe_links])).any():
        notes.warnings.append(
            f"{table.name}: a capacity does not open a closed pipe or reverse a check valve, so it is not "
            f"used there: {named(network.pipe_ids, barred)}."
        )
    velocity = given[network.pipe_links] / (np.pi / 4 * network.diameter_m[:, None] ** 2)
    if (huge := either_way(velocity > _UNLIKELY_VELOCITY_MS)).any():
        notes.warnings.append(
            f"{table.name}: the capacity of {named(network.pipe_ids, huge)} needs a velocity of over "
            f"{_UNLIKELY_VELOCITY_MS} m/s. Is it in m3/s?"
        )
    return given


def from_flows(network: Network, point: OperatingPoint, factor: float, given: Floats, notes: Notes) -> Floats:
    """Ashida's case A if the factor is infinite, and otherwise his case B."""
    if factor == math.inf:
        return _with_given(np.full(given.shape, np.inf), given, "Links carry any amount (case A).", notes)
    idle = np.abs(point.flow_m3s) <= _NO_FLOW * network.total_demand_m3s
    idle = (idle & point.allowed[:, 0] & np.isnan(given[:, 0]))[network.pipe_links]
    if idle.any() and (idle := idle & ~_leads_nowhere(network, point)[network.pipe_links]).any():
        notes.warnings.append(
            f"No water flows in {count_pipes(idle)} of the intact network ({named(network.pipe_ids, idle)}), "
            "which leaves no capacity there for a detour, so the loss may be overstated. Give a "
            "capacity_m3s in --pipes, or compare with --capacity unlimited."
        )
    backwards = factor * np.abs(point.flow_m3s)
    capacity = np.column_stack([np.minimum(backwards, point.flow_limit_m3s), backwards])
    rule = f"A link carries up to {factor:g} times its intact flow (case B), however large it is."
    return _with_given(capacity, given, rule, notes)


def from_heads(
    network: Network, point: OperatingPoint, required_m: float, given: Floats, notes: Notes
) -> Floats:
    """Isoyama's branch flows: from one end's intact head down to the head that the other end needs."""
    junctions = len(network.junction_ids)
    pressure_m = (point.head_m - network.elevation_m)[:junctions]
    # A junction at the foot of a tank or before a pump has little pressure, and needs none.
    needs_pressure = network.consumers | (pressure_m >= required_m)
    needed_m = point.head_m.copy()
    needed_m[:junctions] = network.elevation_m[:junctions] + required_m * needs_pressure
    start, end = network.link_start[network.pipe_links], network.link_end[network.pipe_links]

    pumped = np.where(network.link_types == codes.PUMP, CASE_B * point.flow_m3s, point.flow_limit_m3s)
    capacity = np.column_stack([pumped, np.full(len(pumped), np.inf)])
    for way, (tail, head) in enumerate([(start, end), (end, start)]):
        capacity[network.pipe_links, way] = flow_under(network, point.head_m[tail] - needed_m[head])
    rule = (
        "A pipe carries what flows from one end's intact head down to the required pressure at the other, "
        "and at least its intact flow."
    )
    rule += f" A pump carries {CASE_B:g} times its intact flow." if network.pumps else ""
    return _with_given(np.maximum(capacity, np.outer(point.flow_m3s, [1, -1])), given, rule, notes)


def _with_given(capacity: Floats, given: Floats, rule: str, notes: Notes) -> Floats:
    stated = ~np.isnan(given)
    from_table = f" The pipe table sets that of {count_pipes(either_way(stated))}." if stated.any() else ""
    notes.assumptions.append(rule + from_table)
    return np.where(stated, given, without_noise(capacity))


def _leads_nowhere(network: Network, point: OperatingPoint) -> Flags:
    """The links of dead ends that hold no demand and no source."""
    nodes, start, end = len(network.node_ids), network.link_start, network.link_end
    bare = np.zeros(nodes, dtype=bool)
    bare[: len(network.demand_m3s)] = network.demand_m3s == 0
    kept = point.allowed[:, 0].copy()
    while True:
        tips = bare & (np.bincount(np.concatenate([start[kept], end[kept]]), minlength=nodes) == 1)
        if not tips.any():
            return ~kept
        kept &= ~(tips[start] | tips[end])
