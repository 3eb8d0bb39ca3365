"""The TNTP formats of the Transportation Networks for Research collection."""

import codecs
import math
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from hydrorel.errors import InputError
from hydrorel.tables import limits
from hydrorel.tables.cells import Table
from hydrorel.tables.encodings import as_unicode
from hydrorel.tables.files import read_bytes
from hydrorel.tables.rows import is_infinity
from hydrorel.traffic.network import Demand, Link, RoadNetwork, Trips

_SIGNS = re.compile(
    r"^[ \t]*(<(number of|first thru|total od|end of) |~\s*init|origin\s+\d+\s*$)",
    re.IGNORECASE | re.MULTILINE,
)
_TAG = re.compile(r"<([^>]*)>(.*)")
_ORIGIN = re.compile(r"origin\s*(\S+)(.*)", re.IGNORECASE)
_ENTRY = re.compile(r"([^\s:;]+)\s*:\s*([^\s:;]+)")
_NUMBER = re.compile(r"\+?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_HEAD_BYTES = 20_000
_TIME_FIELD = 4
_MOST_ZONES = 10**6
# Published totals are rounded.
_TOTAL_TOLERANCE = 1e-4


@dataclass(frozen=True)
class TntpFile:
    name: str
    tags: dict[str, tuple[str, str]]  # each with its place and its value
    headings: list[str]  # the words of the last remark above the data
    lines: list[tuple[str, str]]  # each with its place, and without remarks

    def whole_number(self, tag: str) -> int | None:
        if tag not in self.tags:
            return None
        where, value = self.tags[tag]
        return int(_whole(value, f"<{tag}>", where))

    @property
    def holds_trips(self) -> bool:
        return any(_ORIGIN.match(line) for _, line in self.lines)


def open_tntp(table: Table) -> TntpFile | None:
    """None for a table in another format."""
    if not isinstance(table, str | os.PathLike):
        return None
    data, name = read_bytes(Path(table)), os.fspath(table)
    head = data[:_HEAD_BYTES].removeprefix(codecs.BOM_UTF8)  # it may end within a letter
    if data.startswith(b"PK\x03\x04") or not _SIGNS.search(_text(head)[:4096]):
        return None
    limits.check_lines(name, data)
    tags, headings, lines = {}, [], []
    for number, whole_line in enumerate(_text(data).split("\n"), start=1):
        where = f"{name}, line {number}"
        line, _, remark = whole_line.partition("~")
        if tag := _TAG.match(line.strip()):
            tags[" ".join(tag[1].upper().split())] = where, tag[2].strip()
        elif line.replace(";", "").strip():
            lines.append((where, line.strip()))
        elif remark and not lines:
            headings = remark.casefold().split()
    return TntpFile(name, tags, headings, lines)


def tntp_network(file: TntpFile, warnings: list[str]) -> RoadNetwork:
    """A link's ID is its place in the file, from 1, and its time is the free-flow time."""
    if file.holds_trips:
        raise InputError(f"{file.name} holds trips, not links. Name the network first, then the trips.")
    limits.check_size(file.name, len(file.lines), limits.MOST_ROWS, "links")
    named = file.headings[:2] == ["init_node", "term_node"] and "free_flow_time" in file.headings
    time_field = file.headings.index("free_flow_time") if named else _TIME_FIELD
    links: list[Link] = []
    widths: dict[int, str] = {}
    for where, line in file.lines:
        record, _, rest = line.partition(";")
        fields = record.split()
        cells = record.split("\t")[: time_field + 1]
        gap = (
            len(cells) > time_field
            and not all(map(str.strip, cells))
            and len(fields) < len(file.headings) - 1
        )
        if len(fields) <= time_field or gap or rest.strip("; \t"):
            raise InputError(
                f"{where}: {line[:60]!r} is not one link. Give its two nodes, capacity, length and free-flow "
                "time, or start a remark with ~."
            )
        widths.setdefault(len(fields), where)
        tail, head = (_whole(field, "a node", where) for field in fields[:2])
        text = fields[time_field]
        time = math.inf if is_infinity(text) else _number(text, "the free-flow time", where)
        links.append(Link(str(len(links) + 1), tail, head, time))
    if len(widths) > 1:
        (usual, _), (width, where) = list(widths.items())[:2]
        warnings.append(
            f"{where} has {width} fields, but the first link has {usual}. Check that field {time_field + 1} "
            "of every link is its time."
        )
    if (declared := file.whole_number("NUMBER OF LINKS")) not in (None, len(links)):
        warnings.append(f"{file.name} declares {declared:,} links but holds {len(links):,}. Is it whole?")
    zones = file.whole_number("NUMBER OF ZONES")
    if (zones or 0) > _MOST_ZONES:
        raise InputError(
            f"{file.name} declares {zones:,} zones, over the limit of {_MOST_ZONES:,}. Correct it."
        )
    # A zone that no link touches is still a place that trips can name.
    network = RoadNetwork.of(file.name, links, map(str, range(1, (zones or 0) + 1)))
    first_through = file.whole_number("FIRST THRU NODE") or 0
    centroid = np.array([int(node) < first_through for node in network.node_ids])
    return replace(network, centroid=centroid, zones=zones)


def tntp_trips(file: TntpFile, network: RoadNetwork, warnings: list[str]) -> Trips:
    if file.lines and not file.holds_trips:
        raise InputError(
            f"{file.name} has no line such as 'Origin 1'. Name the network first, then the trips."
        )
    zones = file.whole_number("NUMBER OF ZONES")
    if zones and network.zones and zones != network.zones:
        raise InputError(
            f"{file.name} is for {zones:,} zones, but {network.name} has {network.zones:,}. "
            "Give the trips of this network, or correct <NUMBER OF ZONES>."
        )
    trips = Trips.of(file.name, _demands(file), network)
    if "TOTAL OD FLOW" in file.tags:
        where, value = file.tags["TOTAL OD FLOW"]
        declared, total = _number(value, "<TOTAL OD FLOW>", where), trips.counts.sum()
        if not math.isclose(declared, total, rel_tol=_TOTAL_TOLERANCE, abs_tol=0.5):
            warnings.append(
                f"{file.name} declares {declared:,.1f} trips but holds {total:,.1f}. Is it whole?"
            )
    return trips


def _text(data: bytes) -> str:
    return as_unicode(data).removeprefix("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _demands(file: TntpFile) -> Iterator[Demand]:
    origin = None
    for where, line in file.lines:
        if heading := _ORIGIN.match(line):
            origin, line = _whole(heading[1], "an origin", where), heading[2]
        if origin is None or _ENTRY.sub("", line).replace(";", "").strip():
            raise InputError(
                f"{where}: {line[:60]!r} cannot be read. Write 'Origin 1', and below it entries such as "
                "'2 : 100.0;', or start a remark with ~."
            )
        for destination, trips in _ENTRY.findall(line):
            yield Demand(
                where, origin, _whole(destination, "a destination", where), _number(trips, "trips", where)
            )


def _whole(text: str, what: str, where: str) -> str:
    if not (text.isascii() and text.isdecimal() and len(text) < 19):
        raise InputError(f"{where}: {what} must be a whole number, not {text[:60]!r}.")
    return text.lstrip("0") or "0"


def _number(text: str, what: str, where: str) -> float:
    if not _NUMBER.fullmatch(text) or math.isinf(value := float(text)):
        raise InputError(
            f"{where}: {what} must be a number of at least 0, such as 1250.5, not {text[:60]!r}."
        )
    return value
