"""Reading a network, its trips, their detour limits and traffic counts, from TNTP files or tables."""

import math
import os
import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hydrorel.arrays import Floats
from hydrorel.errors import InputError, some_of
from hydrorel.tables.cells import Table
from hydrorel.tables.rows import Layout, Number, NumberOrInfinity, Row, Text, read_rows
from hydrorel.tables.spellings import lookalike_warnings
from hydrorel.traffic.network import Demand, Link, RoadNetwork, Trips, by_node_pair, place_of
from hydrorel.traffic.tntp import open_tntp, tntp_network, tntp_trips

LINK_COLUMNS = {"to": Text(), "link": Text()}
LINK_ALIASES = {
    **dict.fromkeys(("from_node", "from_node_id", "init_node", "tail"), "from"),
    **dict.fromkeys(("to_node", "to_node_id", "term_node", "head"), "to"),
    "link_id": "link",
}
_LIMIT_TELLTALES = {"detour": "detour_limit", "limit": "detour_limit"}
_PAIR_ALIASES = {"from": "origin", "to": "destination"}

_NETWORK = Layout(
    "from",
    {**LINK_COLUMNS, "time": NumberOrInfinity()},
    {},
    {**LINK_ALIASES, "free_flow_time": "time", "travel_time": "time"},
    required=("to", "time"),
    records=True,
    hint="The network comes first, and then the trips.",
)
_TRIPS = Layout(
    "origin",
    {"destination": Text(), "trips": Number(), "detour_limit": Number(1)},
    _LIMIT_TELLTALES,
    {**_PAIR_ALIASES, "demand": "trips", "flow": "trips", "volume": "trips"},
    required=("destination", "trips"),
    records=True,
)
_PAIRS = Layout(
    "origin",
    {"destination": Text(), "detour_limit": Number(1)},
    _LIMIT_TELLTALES,
    _PAIR_ALIASES,
    required=("destination", "detour_limit"),
    records=True,
)
_COUNTS = Layout(
    "from",
    {**LINK_COLUMNS, "count": Number()},
    {},
    {**LINK_ALIASES, "volume": "count", "observed": "count", "flow": "count"},
    required=("to", "count"),
    records=True,
)


@dataclass(frozen=True)
class Counts:
    """Each count is of some links together: parallel ones, unless its row names one."""

    name: str
    links: list[list[int]]
    observed: Floats


def read_records(
    table: Table, layout: Layout, ids: Collection[str], warnings: list[str]
) -> tuple[str, list[Row]]:
    name, rows, notes = read_rows(table, layout, ids, "utf-8")
    warnings += notes
    for place, row in enumerate(rows):  # in place, so that a large table is not held twice
        rows[place] = _composed(row)
    return name, rows


def read_road_network(table: Table, warnings: list[str]) -> RoadNetwork:
    if file := open_tntp(table):
        return tntp_network(file, warnings)
    name, rows = read_records(table, _NETWORK, (), warnings)
    links: dict[str, Link] = {}
    for place, row in enumerate(rows, start=1):
        link_id = row.words.get("link", str(place))
        if link_id in links:
            raise InputError(f"{row.where}: another link has the ID {link_id!r} too. Give each its own.")
        links[link_id] = Link(link_id, row.key, row.words["to"], row.numbers["time"])
    network = RoadNetwork.of(
        name if isinstance(table, str | os.PathLike) else "the network", [*links.values()]
    )
    warnings += lookalike_warnings(name, "nodes", network.node_ids)
    return network


def read_trips(table: Table, network: RoadNetwork, warnings: list[str]) -> Trips:
    if file := open_tntp(table):
        return tntp_trips(file, network, warnings)
    name, rows = read_records(table, _TRIPS, network.node_ids, warnings)
    return Trips.of(name, map(_demand, rows), network)


def with_detour_limits(table: Table, trips: Trips, network: RoadNetwork, warnings: list[str]) -> Trips:
    name, rows = read_records(table, _PAIRS, network.node_ids, warnings)
    given = by_node_pair(map(_demand, rows), network)
    limits = trips.detour_limits.copy()
    for place, pair in enumerate(zip(trips.origins.tolist(), trips.destinations.tolist(), strict=True)):
        if pair in given:
            limits[place] = given.pop(pair).detour_limit
    if not rows:
        warnings.append(f"{name} has no rows, so it sets no detour limit.")
    if given:
        unused = some_of([f"{demand.origin} to {demand.destination}" for demand in given.values()])
        warnings.append(f"{name}: these pairs have no trips, so their limits are not used: {unused}.")
    return replace(trips, detour_limits=limits)


def read_counts(table: Table, network: RoadNetwork, warnings: list[str]) -> Counts:
    name, rows = read_records(table, _COUNTS, network.node_ids, warnings)
    return Counts(name, links_of_rows(rows, network), np.array([row.numbers["count"] for row in rows]))


def links_of_rows(rows: Sequence[Row], network: RoadNetwork) -> list[list[int]]:
    """The links that each row names. No link may be named twice."""
    named: dict[int, Row] = {}
    found = []
    for row in rows:
        tail = row.words.get("from", row.key)
        found.append(network.links(tail, row.words["to"], row.words.get("link"), row.where))
        for link in found[-1]:
            if named.setdefault(link, row) is not row:
                remedy = (
                    "Tell parallel links apart in a column link." if len(found[-1]) > 1 else "Delete one."
                )
                raise InputError(
                    f"{row.where}: the link from {network.describe(link)} is in "
                    f"{place_of(named[link].where)} too. {remedy}"
                )
    return found


def _composed(row: Row) -> Row:
    """An accent typed as a mark of its own must not make another node."""
    words = {column: unicodedata.normalize("NFC", word) for column, word in row.words.items()}
    return Row(row.where, unicodedata.normalize("NFC", row.key), row.numbers, words)


def _demand(row: Row) -> Demand:
    trips, limit = row.numbers.get("trips", 0.0), row.numbers.get("detour_limit", math.nan)
    return Demand(row.where, row.key, row.words["destination"], trips, limit)
