"""What each source can give, as it stands and in each supply case."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from hydrorel.arrays import Flags, Floats
from hydrorel.earthquake.notes import Notes, named
from hydrorel.epanet import codes
from hydrorel.errors import InputError, some_of
from hydrorel.hydraulics.operating_point import OperatingPoint
from hydrorel.network.model import Network
from hydrorel.network.moment import format_time
from hydrorel.network.node_table import NodeTable

# As a share of the total demand. A smaller outflow is the solver's noise.
_NO_FLOW = 1e-9
# A larger supply is somebody's way of writing "unlimited", and could overflow.
_LARGEST_M3S = 1e9
# A supply of this many times the whole demand was likely typed in L/s or gpm.
_UNLIKELY_SUPPLY = 20


def supplies(
    network: Network, point: OperatingPoint, factor: float, table: NodeTable, notes: Notes
) -> Floats:
    """Per node. `factor` multiplies what reservoirs and tanks give when intact, and may be infinite."""
    stores = (network.node_types != codes.JUNCTION) & ~network.empty_tanks
    supply = _intact_outflows(network, point)
    supply[stores] = np.inf if factor == math.inf else factor * supply[stores]
    given = ~np.isnan(table.numbers["supply_m3s"])
    supply[given] = table.numbers["supply_m3s"][given]

    if (stores & ~given).any():
        times = "" if factor == 1 else f"{factor:g} times "
        limited = f"A reservoir or tank gives at most {times}what it does when intact (--supply)."
        notes.assumptions.append("Reservoirs and tanks give any amount." if factor == math.inf else limited)
    elif factor != 1:
        notes.warnings.append("No reservoir or tank is left without a supply_m3s, so --supply has no effect.")
    if given.any():
        notes.assumptions.append(f"From {table.name}: the supply of {named(network.node_ids, given)}.")
    stated = _within_reason(np.array([table.numbers["supply_m3s"], *table.supply_cases.values()]))
    largest = np.where(np.isfinite(stated), stated, 0).max(axis=0)
    if (huge := largest > _UNLIKELY_SUPPLY * network.total_demand_m3s).any():
        notes.warnings.append(
            f"{table.name}: the supply of {named(network.node_ids, huge)} is over {_UNLIKELY_SUPPLY} times "
            f"the whole demand of {network.total_demand_m3s:.3g} m3/s, so it limits nothing. Is it in m3/s?"
        )
    if (idle := stores & ~given & (supply == 0) & _has_way_out(network, point)).any():
        notes.warnings.append(
            f"A tank or reservoir that is filling or idle at {format_time(network.time_s)} supplies nothing "
            f"here: {named(network.node_ids, idle)}. Its water would be drawn after damage, so the loss may "
            "be overstated. Give a supply_m3s in --nodes, or use --supply unlimited."
        )
    return _within_reason(supply)


def supply_cases(
    network: Network, supply: Floats, table: NodeTable, lost: Sequence[str], notes: Notes
) -> dict[str, Floats]:
    """The table's cases, where an empty cell keeps the usual supply, and one for each source that is lost."""
    cases = {
        name: np.where(np.isnan(given), supply, _within_reason(given))
        for name, given in table.supply_cases.items()
    }
    for name in lost:
        node = network.node_index(name)
        if not supply[node]:
            givers = some_of([network.node_ids[source] for source in np.flatnonzero(supply).tolist()], 8)
            raise InputError(
                f"--lose {name} has no effect, since that node supplies nothing. Give it a supply_m3s in "
                f"--nodes{givers and f', or name one of {givers}'}."
            )
        cases[f"without {name}"] = np.where(np.arange(len(supply)) == node, 0, supply)
    if same := [name for name, case in cases.items() if np.array_equal(case, supply)]:
        notes.warnings.append(f"{table.name}: the supply case {some_of(same)} changes no supply.")
    if lost and np.isfinite(supply).all() and np.count_nonzero(supply) > 1:
        notes.assumptions.append("When a source is lost, the others give no more than their usual supply.")
    return cases


def _within_reason(supply_m3s: Floats) -> Floats:
    return np.where(supply_m3s > _LARGEST_M3S, np.inf, supply_m3s)


def _intact_outflows(network: Network, point: OperatingPoint) -> Floats:
    nodes, junctions = len(network.node_ids), len(network.junction_ids)
    outflow = np.where(network.empty_tanks, 0, point.outflow_m3s)
    outflow[outflow < _NO_FLOW * network.total_demand_m3s] = 0
    outflow[:junctions] = np.maximum(-network.demand_m3s, 0)

    # The solver's noise must not leave the last node of a separate system short.
    is_open = point.allowed[:, 0]
    links = coo_array(
        (np.ones(is_open.sum()), (network.link_start[is_open], network.link_end[is_open])), (nodes, nodes)
    )
    count, system = connected_components(links, directed=False)
    given = np.bincount(system, outflow, count)
    taken = np.bincount(system[:junctions], np.maximum(point.delivered_m3s, 0), count)
    inflow = np.bincount(system[:junctions], outflow[:junctions], count)
    factors = np.maximum((taken - inflow) / np.where(given > inflow, given - inflow, np.inf), 1)
    balanced: Floats = outflow * np.where(np.arange(nodes) < junctions, 1, factors[system])
    return balanced


def _has_way_out(network: Network, point: OperatingPoint) -> Flags:
    tails = np.column_stack([network.link_start, network.link_end])[point.allowed]
    return np.isin(np.arange(len(network.node_ids)), tails)
