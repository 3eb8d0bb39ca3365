"""The table of --earthquakes: a row for each, with its weight and its damage options."""

import math
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hydrorel.earthquake.notes import Notes
from hydrorel.earthquake.scenario import Scenario, idle_options, rivals_of
from hydrorel.errors import InputError, closest, flag
from hydrorel.options.command import declared_in
from hydrorel.options.earthquake import Earthquake
from hydrorel.options.kinds import File, Quantity, Switch
from hydrorel.options.units import UNITS, read_number
from hydrorel.tables.cells import Table, column_name, read_sheets
from hydrorel.tables.rows import Word

MOST_EARTHQUAKES = 100

_OPTIONS = {name: each.option for name, each in declared_in(Earthquake).items()}
_HEADINGS = ("name", "weight", *_OPTIONS)
_SWITCH = Word({"yes": "yes", "true": "yes", "1": "yes", "no": "no", "false": "no", "0": "no"})
_DECIMAL_COMMA = re.compile(r"(?![1-9]\d{0,2},\d{3}\b)-?\d*,\d+\D*")


@dataclass(frozen=True)
class Listed:
    name: str
    weight: float
    scenario: Scenario
    as_typed: str = ""  # its row's options
    files: tuple[Any, ...] = ()


def read_earthquakes(table: "Table | None", options: Mapping[str, Any], notes: Notes) -> list[Listed]:
    """An option of the study holds in each row that leaves it empty, and that it suits."""
    if table is None:
        return [Listed("", 1.0, Scenario.of(options))]
    name, rows = _rows(table)
    folder = Path(table).parent if isinstance(table, str | os.PathLike) else Path()
    usual = {option: options[option] for option in _OPTIONS}
    found: dict[str, Listed] = {}
    unused = {option for option, value in usual.items() if value is not None and value is not False}
    for place, (number, cells) in enumerate(rows, start=1):
        label = cells.pop("name", f"earthquake {place}")
        try:
            if label in found:
                raise InputError(f"an earlier row is named {label!r} too. Rename one.")
            weight = _weight(cells.pop("weight", ""))
            own = {option: _value(option, text, folder) for option, text in cells.items()}
            inherited = {o: value for o, value in usual.items() if o not in rivals_of(own)}
            suited = {o: value for o, value in inherited.items() if o not in idle_options(inherited | own)}
            scenario = Scenario.of(suited | own)
        except InputError as error:
            raise InputError(f"{name}, row {number}: {error}") from None
        unused -= suited.keys() - own.keys()
        typed = ", ".join(_in_words(option, text) for option, text in cells.items())
        files = tuple(value for option, value in own.items() if isinstance(_OPTIONS[option], File))
        found[label] = Listed(label, weight, scenario, typed, files)
    if unused:
        notes.warnings.append(
            f"{', '.join(map(flag, sorted(unused)))}: not used, as each row of {name} has its own, or cannot "
            "use one. Empty a row's cell to use the option there."
        )
    return list(found.values())


def _rows(table: Table) -> tuple[str, list[tuple[int, dict[str, str]]]]:
    """The cells that are filled, by row number and column."""
    sheets = read_sheets(table, _HEADINGS, (), "utf-8")
    sheet = next(
        (sheet for sheet in sheets if any("weight" in map(column_name, r) for _, r in sheet.rows)), None
    )
    if sheet is None:
        raise InputError(
            f"{sheets[0].name} has no column 'weight'. Give each earthquake one, as its chance in a year."
        )
    place = sheet.header_place(_HEADINGS)
    columns, body = _columns(sheet.name, sheet.rows[place][1]), sheet.rows[place + 1 :]
    if not 0 < len(body) <= MOST_EARTHQUAKES:
        raise InputError(f"{sheet.name} lists {len(body):,} earthquakes. Give from 1 to {MOST_EARTHQUAKES}.")
    rows = []
    for number, cells in body:
        filled = {place: text for place, text in enumerate(cells) if text}
        if stray := [text for place, text in filled.items() if place not in columns]:
            raise InputError(
                f"{sheet.name}, row {number}: {stray[0]!r} stands under no heading. Put quotes round a "
                "value with a comma, such as an epicenter."
            )
        rows.append((number, {columns[place]: text for place, text in filled.items()}))
    return sheet.name, rows


def _columns(name: str, header: Sequence[str]) -> dict[int, str]:
    columns: dict[int, str] = {}
    for place, heading in enumerate(header):
        if (column := column_name(heading)) in columns.values():
            raise InputError(f"{name} has the column {column!r} twice. Delete one.")
        if column in _HEADINGS:
            columns[place] = column
        elif heading:
            hint = f" Did you mean {match!r}?" if (match := closest(column, _HEADINGS)) else ""
            raise InputError(
                f"{name} has an unknown column {heading!r}.{hint} Its columns are name, weight and the "
                "options that describe an earthquake, as magnitude and distance."
            )
    return columns


def _in_words(name: str, text: str) -> str:
    option = _OPTIONS[name]
    own_unit = next((unit for unit, size in option.units.items() if size == 1), "")
    return f"{name.replace('_', ' ')} {text} {own_unit if text[-1].isdigit() else ''}".strip()


def _with_decimal_point(text: str) -> str:
    return text.replace(",", ".") if _DECIMAL_COMMA.fullmatch(text) else text


def _weight(text: str) -> float:
    weight = read_number(_with_decimal_point(text), UNITS["SHARE"])
    if weight is None or not 0 < weight < math.inf:
        raise InputError(f"its weight must be a number above 0, not {text!r}.")
    return float(weight)


def _value(name: str, text: str, folder: Path) -> Any:
    option = _OPTIONS[name]
    if isinstance(option, File):
        return os.fspath(folder / text)
    if isinstance(option, Switch):
        return _SWITCH.read(name, text) == "yes"
    value = option.convert(
        name, option.read(_with_decimal_point(text) if isinstance(option, Quantity) else text)
    )
    option.check(name, value)
    return value
