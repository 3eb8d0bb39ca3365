"""Tables of closures: certain ones, independent ones, and patterns of which one occurs at a time."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hydrorel.arrays import Floats, Ints
from hydrorel.errors import InputError
from hydrorel.tables.cells import Table
from hydrorel.tables.rows import Layout, Number, NumberOrInfinity, Row, Text
from hydrorel.tables.spellings import lookalike_warnings
from hydrorel.traffic.network import RoadNetwork, place_of
from hydrorel.traffic.readers import LINK_ALIASES, LINK_COLUMNS, links_of_rows, read_records

# Probabilities such as 0.3333334 may sum this far from 1.
_ROUNDING = 1e-6


_COLUMNS: dict[str, Number | Text] = {
    **LINK_COLUMNS,
    "duration": NumberOrInfinity(),
    "probability": Number(0, 1),
}
# An empty duration closes a link for good, so a column that may hold durations must not go unread.
_TELLTALES = {
    **dict.fromkeys(("duration", "delay", "time", "minutes", "hours", "days"), "duration"),
    **dict.fromkeys(("probability", "prob", "p", "chance", "likelihood", "weight"), "probability"),
}
_CLOSURES = Layout(
    "from",
    {**_COLUMNS, "section": Text(), "state": Text()},
    _TELLTALES,
    LINK_ALIASES,
    required=("to",),
    records=True,
)
_STATES = Layout(
    "state",
    {"from": Text(), **_COLUMNS},
    _TELLTALES,
    {**LINK_ALIASES, "pattern": "state"},
    records=True,
    hint="If each link closes independently of the others, give the table as --closures instead.",
)


@dataclass(frozen=True, eq=False)
class Closure:
    """Links that close together."""

    name: str
    links: Ints
    durations: Floats  # infinite for a link that does not reopen
    probability: float = math.nan
    takes_parallel_links: bool = False


@dataclass(frozen=True)
class Patterns:
    """Exactly one occurs. `basis` says where the probabilities come from."""

    closures: list[Closure]
    probabilities: Floats
    basis: str
    given_a_closure: bool = False  # whether the probabilities leave out the days with none


def delays_of(closures: Sequence[Closure], links: int) -> Floats:
    """By link. One that is closed twice over reopens with the later."""
    delays = np.zeros(links)
    for closure in closures:
        delays[closure.links] = np.maximum(delays[closure.links], closure.durations)
    return delays


def read_closures(table: Table, network: RoadNetwork, warnings: list[str]) -> tuple[str, list[Closure]]:
    """One closure for each section, and one for each row that is in no section."""
    name, rows = read_records(table, _CLOSURES, network.node_ids, warnings)
    if len({row.words.get("state") for row in rows}) > 1:
        raise InputError(f"{name} lists several states. Give it to roads reliability as --states.")
    if len(rows) > 1 and "state" in rows[0].words and any("probability" in row.numbers for row in rows):
        raise InputError(
            f"{name} gives the probability of one state. Give it to roads reliability as --states, or delete "
            "the column state if its links close independently."
        )
    if not rows:
        warnings.append(f"{name} has no rows, so it closes nothing.")
    sections: dict[str, list[Row]] = {}
    for row in rows:
        if "section" in row.words:
            sections.setdefault(row.words["section"], []).append(row)
    warnings += lookalike_warnings(name, "sections", sections)
    alone = [row for row in rows if "section" not in row.words]
    links_of_rows(alone, network)  # refuses a link that comes twice
    groups = [*sections.items(), *(("", [row]) for row in alone)]
    return name, [_closure("section", section, members, network) for section, members in groups]


def read_patterns(table: Table, network: RoadNetwork, warnings: list[str]) -> Patterns:
    name, rows = read_records(table, _STATES, network.node_ids, warnings)
    if not rows:
        raise InputError(f"{name} lists no states. Give a row for each closed link of each state.")
    states: dict[str, list[Row]] = {}
    for row in rows:
        given = row.words.keys() | (
            row.numbers.keys() & {"duration"} if row.numbers.get("duration") else set()
        )
        if given and not given >= {"from", "to"}:
            raise InputError(
                f"{row.where} needs both 'from' and 'to'. For a state with no closure, give only its name "
                "and probability."
            )
        states.setdefault(row.key, []).append(row)
    warnings += lookalike_warnings(name, "states", states)
    closures = [_closure("state", state, members, network) for state, members in states.items()]
    if not any(len(closure.links) for closure in closures):
        raise InputError(f"{name} closes no link in any state. Give the columns 'from' and 'to'.")
    if all(math.isnan(closure.probability) for closure in closures):
        return _weighed_by_duration(name, closures)
    return _as_given(name, closures)


def check_probabilities(name: str, kind: str, closures: Sequence[Closure]) -> Floats:
    if lacking := [closure.name for closure in closures if math.isnan(closure.probability)]:
        raise InputError(f"{name}: the {kind} {lacking[0]!r} has no probability. Give one to every {kind}.")
    return np.array([closure.probability for closure in closures])


def _as_given(name: str, closures: list[Closure]) -> Patterns:
    probabilities = check_probabilities(name, "state", closures)
    total = math.fsum(probabilities)
    if total > 1 + _ROUNDING:
        raise InputError(
            f"{name}: the probabilities of its states sum to {total:.7g}, which is more than 1. One state "
            "occurs at a time: scale them down, or give links that close independently as --closures."
        )
    if total >= 1 - _ROUNDING:
        return Patterns(closures, probabilities / total, f"The states' probabilities are those in {name}.")
    rest = Closure("(none of these)", np.empty(0, dtype=np.int64), np.empty(0))
    basis = (
        f"The probabilities in {name} sum to {total:.6g}. With the remaining {1 - total:.6g}, none of its "
        "links is closed."
    )
    return Patterns([*closures, rest], np.append(probabilities, 1 - total), basis)


def _weighed_by_duration(name: str, closures: list[Closure]) -> Patterns:
    longest = np.array([closure.durations.max(initial=0) for closure in closures])
    for closure, duration in zip(closures, longest, strict=True):
        if not 0 < duration < math.inf:
            raise InputError(
                f"{name} gives no probabilities, so durations weigh its states, but the state "
                f"{closure.name!r} has no finite duration above 0. Give durations, or a column probability."
            )
    basis = f"{name} gives no probabilities, so each state's is proportional to its longest closure."
    return Patterns(closures, longest / longest.sum(), basis, given_a_closure=True)


def _closure(kind: str, name: str, rows: Sequence[Row], network: RoadNetwork) -> Closure:
    stated = [row for row in rows if "probability" in row.numbers]
    probability = stated[0].numbers["probability"] if stated else math.nan
    for row in stated:
        if row.numbers["probability"] != probability:
            raise InputError(
                f"{row.where}: the {kind} {name!r} has the probability {row.numbers['probability']:g} here, "
                f"but {probability:g} in {place_of(stated[0].where)}. Give it one."
            )
    closing = [row for row in rows if "to" in row.words]
    found = links_of_rows(closing, network)
    durations = [row.numbers.get("duration", math.inf) for row in closing]
    parallel = any(len(links) > 1 for links in found)
    return Closure(
        name or (f"{rows[0].key} to {rows[0].words['to']}" if parallel else network.describe(found[0][0])),
        np.array([link for links in found for link in links], dtype=np.int64),
        np.repeat(np.array(durations, dtype=np.float64), [len(links) for links in found]),
        probability,
        parallel,
    )
