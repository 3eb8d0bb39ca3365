"""Tanks and pumps that can fail. A facility is some of them that fail together."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace

from hydrorel.earthquake.fragility import hazus_facilities
from hydrorel.earthquake.fragility.hazus_facilities import PLANTS, TANKS
from hydrorel.earthquake.notes import Notes
from hydrorel.earthquake.pipe_table import DISTANCE_KM, PGA_G, PROBABILITY, VS30
from hydrorel.earthquake.scenario import Scenario
from hydrorel.errors import InputError, closest, flag
from hydrorel.network.model import Network
from hydrorel.network.outages import Outage
from hydrorel.options.command import usual
from hydrorel.options.earthquake import DAMAGE_STATES, Facilities
from hydrorel.options.headings import headed
from hydrorel.tables.money import Money
from hydrorel.tables.rows import Layout, Number, Row, Text, Word, gather_rows

OUTAGE_ASSUMPTION = (
    "A failed tank is empty. A failed pump passes no water, and its bypass stays as the controls set it."
)

POWER_CUT = "power cut"

_LAYOUT = Layout(
    key="facility",
    columns={
        "tanks": Text(),
        "pumps": Text(),
        "type": Word(tuple(TANKS | PLANTS)),
        "out_of_service": Word(DAMAGE_STATES),
        "p_fail": PROBABILITY,
        "pga_g": PGA_G,
        "distance_km": DISTANCE_KM,
        "vs30": VS30,
        "repair_hours": Number(),
        "cost": Money(),
    },
    telltales={
        "pga": "pga_g",
        "distance": "distance_km",
        "vs30": "vs30",
        "fail": "p_fail",
        "type": "type",
        "repair": "repair_hours",
        "cost": "cost",
    },
)


@dataclass(frozen=True)
class Facility:
    """It fails with `p_fail`, or if that is NaN by the HAZUS curve of its `kind`."""

    name: str
    outage: Outage
    p_fail: float = math.nan
    kind: str = ""
    out_of_service: str = usual(Facilities, "out_of_service")
    numbers: Mapping[str, float] = field(default_factory=dict)  # its own pga_g, distance_km or vs30
    repair_hours: float = math.nan  # if the table gives them
    cost: float = math.nan  # of its retrofit
    currency: str = ""

    @property
    def is_shaken(self) -> bool:
        return math.isnan(self.p_fail)

    @property
    def curve(self) -> tuple[float, float]:
        return hazus_facilities.curve(self.kind, self.out_of_service) if self.is_shaken else (1.0, 1.0)

    def nodes(self, network: Network) -> list[int]:
        return [*sorted(self.outage.tanks), *network.link_start[sorted(self.outage.pumps)].tolist()]


def list_facilities(network: Network, scenario: Scenario, notes: Notes) -> list[Facility]:
    rows, currency = list[Row](), ""
    if scenario.facilities is not None:
        ids = [*network.tanks, *network.pumps]
        table = gather_rows(scenario.facilities, headed(_LAYOUT, scenario.columns), ids, network.encoding)
        table.problems.raise_any()
        rows, currency = list(table.by_number.values()), table.currency
        notes.warnings.extend(table.warnings)
    listed = [
        replace(_from_row(row, network, scenario), cost=row.numbers.get("cost", math.nan), currency=currency)
        for row in rows
    ]
    # A row that only groups some under a probability, as a power cut does, is one more cause of failure.
    described = [f.outage for f, row in zip(listed, rows, strict=True) if f.is_shaken or not _is_group(row)]
    facilities = [*listed, *_from_options(network, scenario, Outage.of_all(described), notes)]
    for row in rows:
        if sum(facility.name == row.key for facility in facilities) > 1:
            raise InputError(f"{row.where}: the options make a facility {row.key!r} too. Rename this one.")
    return facilities


def _from_options(
    network: Network, scenario: Scenario, described: Outage, notes: Notes
) -> Iterator[Facility]:
    state = scenario.value("out_of_service")
    for name, node in network.tanks.items():
        if scenario.tank_type and node not in described.tanks:
            outage = Outage(tanks=frozenset([node]))
            yield Facility(f"tank {name}", outage, kind=scenario.tank_type, out_of_service=state)
    for name, link in network.pumps.items():
        if scenario.pump_type and link not in described.pumps:
            outage = Outage(pumps=frozenset([link]))
            yield Facility(f"pump {name}", outage, kind=scenario.pump_type, out_of_service=state)
    if scenario.power_cut is not None and network.pumps:
        yield Facility(POWER_CUT, Outage(pumps=frozenset(network.pumps.values())), scenario.power_cut)
    for option, kind in (("tank_type", "tanks"), ("pump_type", "pumps"), ("power_cut", "pumps")):
        if scenario.given(option) and not getattr(network, kind):
            notes.warnings.append(f"{network.name} has no {kind}, so {flag(option)} has no effect.")


def _is_group(row: Row) -> bool:
    return "tanks" in row.words or "pumps" in row.words


def _from_row(row: Row, network: Network, scenario: Scenario) -> Facility:
    if _is_group(row):
        tanks = _members(row, "tanks", network.tanks, network.tank_node)
        outage = Outage(tanks, _members(row, "pumps", network.pumps, network.pump_link))
    else:
        outage = _single(row, network)
    numbers = {column: number for column, number in row.numbers.items() if column != "cost"}
    repair_hours = numbers.pop("repair_hours", math.nan)
    state = row.words.get("out_of_service", scenario.value("out_of_service"))
    if "p_fail" in numbers:
        return Facility(row.key, outage, numbers["p_fail"], out_of_service=state, repair_hours=repair_hours)

    if outage.tanks and outage.pumps:
        raise InputError(f"{row.where}: a curve is for tanks or for pumps. Give two rows, or a p_fail.")
    option, fitting = (scenario.pump_type, PLANTS) if outage.pumps else (scenario.tank_type, TANKS)
    kind = row.words.get("type", option)
    if kind not in fitting:
        raise InputError(f"{row.where}: give {row.key!r} a p_fail, or one of the types {', '.join(fitting)}.")
    return Facility(
        row.key, outage, kind=kind, out_of_service=state, numbers=numbers, repair_hours=repair_hours
    )


def _members(row: Row, column: str, known: Mapping[str, int], find: Callable[[str], int]) -> frozenset[int]:
    cell = row.words.get(column, "")
    if cell.casefold() == "all" and cell not in known:
        if not known:
            raise InputError(f"{row.where}: the model has no {column}. Empty that cell.")
        return frozenset(known.values())
    return frozenset(
        row.resolve(find, name) for name in ([cell] if cell in known else re.findall(r"[^\s,;]+", cell))
    )


def _single(row: Row, network: Network) -> Outage:
    """A row that lists no tanks or pumps is named after one."""
    tank, pump = network.tanks.get(row.key), network.pumps.get(row.key)
    if tank is not None and pump is None:
        return Outage(tanks=frozenset([tank]))
    if pump is not None and tank is None:
        return Outage(pumps=frozenset([pump]))
    if tank is not None:
        cause = "is both a tank and a pump."
    else:
        match = closest(row.key, [*network.tanks, *network.pumps])
        cause = f"is no tank or pump of {network.name}." + (f" Did you mean {match!r}?" if match else "")
    raise InputError(f"{row.where}: {row.key!r} {cause} The columns tanks and pumps can list what it holds.")
