"""The pipe table: values for single pipes, checked against the model."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hydrorel.arrays import Floats
from hydrorel.errors import InputError, closest, describe_range, some_of
from hydrorel.network.model import Network
from hydrorel.network.table_cells import Sheet, Table, column_name, read_sheets

_KEY = "pipe"
# Each column's greatest value. None may be negative.
_COLUMNS = {
    "distance_km": math.inf,
    "pgv_cms": math.inf,
    "repair_rate_per_km": math.inf,
    "p_leak": 1.0,
    "p_break": 1.0,
}
_HEADINGS = (_KEY, *_COLUMNS)
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?", re.ASCII)
_THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3}")

# A cell's row number, column and text.
_Cell = tuple[int, str, str]


@dataclass(frozen=True)
class PipeTable:
    name: str
    columns: dict[str, Floats]  # every known column, with one value per pipe of the model; NaN if not given
    warnings: tuple[str, ...] = ()


def read_pipe_table(table: "Table | None", network: Network) -> PipeTable:
    columns = {column: np.full(len(network.pipe_ids), np.nan) for column in _COLUMNS}
    if table is None:
        return PipeTable("", columns)
    sheet, warnings = _choose_sheet(read_sheets(table, _HEADINGS, network.pipe_ids, network.encoding))
    place = sheet.header_place(_HEADINGS)
    header, body = sheet.rows[place][1], sheet.rows[place + 1 :]
    places, unused = _match_header(sheet.name, header)
    if unused:
        warnings.append(f"{sheet.name}: these columns are not used: {some_of(unused, 8)}.")

    rows_of_pipes = _match_pipes(sheet.name, body, places.pop(_KEY), header, network)
    cells = [
        (number, column, row[place])
        for number, row in body
        for column, place in places.items()
        if place < len(row) and row[place]
    ]
    if not cells:
        raise InputError(f"{sheet.name} holds no values. Fill in one of {', '.join(_COLUMNS)}.")
    _check_decimal_marks(sheet, cells)
    for number, column, text in cells:
        columns[column][rows_of_pipes[number]] = _number(f"{sheet.name}, row {number}", column, text)
    for number, pipe in rows_of_pipes.items():
        if columns["p_leak"][pipe] + columns["p_break"][pipe] > 1 + 1e-9:
            raise InputError(f"{sheet.name}, row {number}: p_leak and p_break add up to more than 1.")
    return PipeTable(sheet.name, columns, tuple(warnings))


def _choose_sheet(sheets: Sequence[Sheet]) -> tuple[Sheet, list[str]]:
    filled = [sheet for sheet in sheets if sheet.rows]
    if not filled:
        raise InputError(f"{sheets[0].name} is empty. It needs a column 'pipe' and a row per pipe.")
    keyed = [s for s in filled if _KEY in map(column_name, s.rows[s.header_place(_HEADINGS)][1])] or filled
    return keyed[0], [f"Only {keyed[0].name} is read, not its other sheets."] if len(filled) > 1 else []


def _match_header(name: str, header: Sequence[str]) -> tuple[dict[str, int], list[str]]:
    """The place of each known column, and the headings of the others."""
    names = [column_name(heading) for heading in header]
    if _KEY not in names:
        match = closest(_KEY, header, cutoff=0.5)
        remedy = f"Rename {match!r} if that holds" if match else "Put that heading above"
        raise InputError(f"{name} has no column {_KEY!r}. {remedy} the pipes' IDs.")
    missing = [column for column in _COLUMNS if column not in names]
    places, unused = {}, []
    for place, (heading, column) in enumerate(zip(header, names, strict=True)):
        if column in places:
            raise InputError(f"{name} has the column {column!r} twice. Delete one.")
        if column in _HEADINGS:
            places[column] = place
        elif meant := _near_miss(column, missing):
            raise InputError(
                f"{name} has an unknown column {heading!r}. Did you mean {meant!r}? "
                "Rename it, minding the unit, or delete it."
            )
        elif heading:
            unused.append(heading)
    return places, unused


def _near_miss(column: str, known: Sequence[str]) -> str | None:
    """A misspelt name, or the same quantity with another unit or none."""
    words = set(column.split("_"))
    same_quantity = (name for name in known if name.removeprefix("p_").split("_")[0] in words)
    return closest(column, known, cutoff=0.8) or next(same_quantity, None)


def _match_pipes(
    name: str, body: Sequence[tuple[int, Sequence[str]]], key: int, header: Sequence[str], network: Network
) -> dict[int, int]:
    """The pipe of each row, by the row's number."""
    numbers: dict[int, int] = {}
    for number, row in body:
        where = f"{name}, row {number}"
        if stray := [cell for place, cell in enumerate(row) if cell and not any(header[place : place + 1])]:
            raise InputError(
                f"{where}: {stray[0]!r} stands under no heading. Give its column one, or if a decimal "
                "comma split a number, write a point."
            )
        if key >= len(row) or not row[key]:
            raise InputError(f"{where} names no pipe. Give its ID, or delete the row.")
        try:
            pipe = network.pipe_index(row[key])
        except InputError as error:
            raise InputError(f"{where}: {error}") from None
        if pipe in numbers:
            raise InputError(f"{where}: pipe {row[key]!r} is in row {numbers[pipe]} too. Delete one of them.")
        numbers[pipe] = number
    return {number: pipe for pipe, number in numbers.items()}


def _check_decimal_marks(sheet: Sheet, cells: Sequence[_Cell]) -> None:
    """A comma is a decimal mark only where it cannot be a thousands separator, and likewise a point."""
    commas, points = ([cell for cell in cells if mark in cell[2]] for mark in ",.")
    if commas and points:
        raise InputError(
            f"{sheet.name} mixes commas (row {commas[0][0]}: {commas[0][2]!r}) and points (row "
            f"{points[0][0]}: {points[0][2]!r}) in its numbers. Use one decimal mark and no other."
        )
    if commas and sheet.delimiter != ";" and all(_THOUSANDS.fullmatch(text) for _, _, text in commas):
        raise InputError(
            f"{sheet.name}, row {commas[0][0]}: {commas[0][2]!r} can be read in two ways. "
            "Write it with a decimal point, or without the comma."
        )


def _number(where: str, column: str, text: str) -> float:
    greatest = _COLUMNS[column]
    percent = greatest == 1 and text.endswith("%")
    digits = text.removesuffix("%").rstrip() if percent else text
    value = float(digits.replace(",", ".")) / (100 if percent else 1) if _NUMBER.fullmatch(digits) else -1
    if not 0 <= value <= greatest or value == math.inf:
        raise InputError(
            f"{where}: {column} must be a number {describe_range(0, greatest)}, or empty, not {text!r}."
        )
    return value
