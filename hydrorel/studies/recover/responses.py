"""From the options to the cases that are run, each a way to answer the damage."""

import itertools
import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from hydrorel.earthquake.facilities import POWER_CUT, Facility
from hydrorel.earthquake.fragility.hazus_facilities import PLANT_DAYS, TANK_DAYS
from hydrorel.earthquake.notes import Notes
from hydrorel.errors import InputError, flag
from hydrorel.network.model import Network
from hydrorel.options.earthquake import DAMAGE_STATES
from hydrorel.options.headings import headed
from hydrorel.options.kinds import as_pair
from hydrorel.recovery.crews import Practice, Response
from hydrorel.recovery.segments import Segments, place_valves, read_valves
from hydrorel.report.text import amount, count
from hydrorel.studies.recover.options import CASES, KM_PER_CREW, RECOVER, VALVE_RULES
from hydrorel.tables.rows import Layout, read_rows

_MOST_CASES = 24
_PLAN = Layout(key="pipe", columns={}, telltales={}, records=True)


@dataclass(frozen=True)
class Case:
    crews: int
    priority: str
    valves: str  # the rule, or the table's name
    response: Response


def listed_values(options: Mapping[str, Any]) -> dict[str, list[Any]]:
    """Checked before any file is read."""
    lists = {}
    for name in CASES:
        given = options[name]
        several = isinstance(given, Iterable) and not isinstance(given, str | pd.DataFrame)
        lists[name] = [RECOVER.convert(name, value) for value in (given if several else [given])]
        if not lists[name]:
            raise InputError(f"{flag(name)} has no values. Give some, or leave it out.")
        for value in lists[name]:
            RECOVER.check({name: value})
    if odd := [crews for crews in lists["crews"] if crews is not None and crews % 1]:
        raise InputError(f"--crews must be a whole number, not {odd[0]:g}.")
    if 0 in lists["crews"] and options["hours"] is None:
        raise InputError("With --crews 0 nothing is ever repaired, so the run has no end. Give --hours.")
    if (cases := math.prod(map(len, lists.values()))) > _MOST_CASES:
        raise InputError(f"These lists make {cases} cases, over the limit of {_MOST_CASES}. Compare fewer.")
    return lists


def practice_of(options: Mapping[str, Any]) -> Practice:
    curves = {name: as_pair(name, options[name]) for name in ("repair_hours", "replace_hours")}
    for name, (factor, exponent) in curves.items():
        if not (factor > 0 and 0 <= exponent <= 3):
            raise InputError(
                f"{flag(name)} must be a factor above 0 and a power from 0 to 3. 4,0 is 4 hours."
            )
    return Practice(
        start_hours=float(options["start_hours"]),
        valve_hours=float(options["valve_hours"]),
        repair_hours=curves["repair_hours"],
        replace_hours=curves["replace_hours"],
        visible_break_m=round(options["visible_break"] / 1000, 6),
        visible_leak_m=round(options["visible_leak"] / 1000, 6),
        visible_flow_m3s=options["visible_flow"] / 1000,
        find_hours=float(options["find_hours"]),
    )


def cases_of(
    network: Network,
    lists: Mapping[str, list[Any]],
    practice: Practice,
    plan: Any,
    notes: Notes,
    columns: Any = None,
) -> list[Case]:
    usual = max(round(network.length_m.sum() / 1000 / KM_PER_CREW), 1)
    crews = [usual if each is None else int(each) for each in lists["crews"]]
    valves = [_segments(network, each, place, notes, columns) for place, each in enumerate(lists["valves"])]
    order = _plan(network, plan, notes, columns)
    if any(crews):
        notes.assumptions.extend(_in_words(crews, practice))
    else:
        notes.assumptions.append("No valve is shut, and no pipe is repaired.")
    return [
        Case(number, priority, name, Response(number, priority, segments, practice, order))
        for number, priority, (name, segments) in itertools.product(crews, lists["priority"], valves)
    ]


def _segments(network: Network, valves: Any, place: int, notes: Notes, columns: Any) -> tuple[str, Segments]:
    if isinstance(valves, str) and valves.lower() in VALVE_RULES:
        name, placed = valves.lower(), place_valves(network, valves.lower())
        where = (
            "at both ends of every pipe, which is optimistic"
            if name == "n"
            else "on all but the widest pipe at each junction"
        )
        notes.assumptions.append(f"With --valves {name}, there is a valve {where}.")
        return name, Segments.of(network, placed)
    if isinstance(valves, str | os.PathLike) and not os.path.lexists(valves):
        raise InputError(f"--valves must be n, n-1 or a table, and there is no file {os.fspath(valves)!r}.")
    name, placed, warnings = read_valves(valves, network, columns)
    segments = Segments.of(network, placed)
    notes.warnings.extend(warnings)
    notes.assumptions.append(
        f"{name} has {count(int(placed.sum()), 'valve')}, which make {count(len(segments), 'segment')}."
    )
    return f"table {place + 1}" if isinstance(valves, pd.DataFrame) else name, segments


def _plan(network: Network, table: Any, notes: Notes, columns: Any) -> dict[int, int]:
    if table is None:
        return {}
    name, rows, warnings = read_rows(table, headed(_PLAN, columns), network.pipe_ids, network.encoding)
    pipes = dict.fromkeys(row.resolve(network.pipe_index, row.key) for row in rows)
    if not pipes:
        raise InputError(f"{name} lists no pipe. Give it a row for each, in the order to mend them.")
    notes.warnings.extend(warnings)
    notes.assumptions.append(
        f"Damage to the {count(len(pipes), 'pipe')} of {name} comes first, in that order."
    )
    return {pipe: place for place, pipe in enumerate(pipes)}


def _in_words(crews: list[int], practice: Practice) -> list[str]:
    repair, replace = (amount(round(practice.work_s(0.3, broken) / 3600, 1)) for broken in (False, True))
    return [
        f"Crews: {', '.join(map(str, crews))}, round the clock from {amount(practice.start_hours)} h, with "
        f"no time to travel. A valve takes {amount(60 * practice.valve_hours)} minutes; in a pipe of "
        f"300 mm a leak takes {repair} h and a break {replace} h.",
        f"They know at once of breaks from {1000 * practice.visible_break_m:g} mm, leaks from "
        f"{1000 * practice.visible_leak_m:g} mm and whatever loses over {1000 * practice.visible_flow_m3s:g} "
        f"L/s, and of the rest after {amount(practice.find_hours)} h.",
    ]


def hours_until_back(facility: Facility, options: Mapping[str, Any]) -> float:
    if not math.isnan(facility.repair_hours):
        return facility.repair_hours
    if facility.name.casefold() == POWER_CUT:
        return float(options["power_cut_hours"])
    given, days = (
        (options["tank_hours"], TANK_DAYS) if facility.outage.tanks else (options["pump_hours"], PLANT_DAYS)
    )
    return float(24 * days[DAMAGE_STATES.index(facility.out_of_service)] if given is None else given)


def facility_assumption(hours: Mapping[str, float]) -> list[str]:
    if not hours:
        return []
    low, high = min(hours.values()), max(hours.values())
    span = amount(low) if low == high else f"{amount(low)} to {amount(high)}"
    return [
        f"What fails is back after {span} h, without the crews. Until then a tank spills what reaches it."
    ]
