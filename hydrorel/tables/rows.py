"""A side table's rows, checked against the columns that it may have."""

import math
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from hydrorel.errors import InputError, closest, describe_range, some_of
from hydrorel.tables.cells import Table, read_sheets
from hydrorel.tables.limits import within_memory
from hydrorel.tables.sheet import Sheet, column_name

_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?", re.ASCII)
_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")

# A cell's row number, column and text.
_Cell = tuple[int, str, str]


@dataclass(frozen=True)
class Number:
    low: float = 0.0
    high: float = math.inf

    def read(self, column: str, text: str) -> float:
        percent = self.high == 1 and text.endswith("%")
        digits = text.removesuffix("%").rstrip() if percent else text
        value = float(digits.replace(",", ".")) / (100 if percent else 1) if _NUMBER.fullmatch(digits) else -1
        if not self.low <= value <= self.high or value == math.inf:
            raise InputError(
                f"{column} must be a number {describe_range(self.low, self.high)}, or empty, not {text!r}."
            )
        return value


class NumberOrInfinity(Number):
    def read(self, column: str, text: str) -> float:
        return math.inf if is_infinity(text) else super().read(column, text)


def is_infinity(text: str) -> bool:
    return text.casefold().removeprefix("+") in ("inf", "infinity", "\u221e")


class Word:
    """One of some spellings, each of which stands for a name. Case, spaces and dashes do not matter."""

    def __init__(self, spellings: Mapping[str, str] | Collection[str], optional_ending: str = "") -> None:
        self._ending = optional_ending
        self._spellings = spellings if isinstance(spellings, Mapping) else {name: name for name in spellings}
        self._names = {self._folded(spelling): name for spelling, name in self._spellings.items()}

    def find(self, text: str) -> str | None:
        return self._names.get(self._folded(text))

    def read(self, column: str, text: str) -> str:
        if (name := self.find(text)) is not None:
            return name
        match = closest(text, self._spellings, cutoff=0.7)
        known = ", ".join(dict.fromkeys(filter(None, self._spellings.values())))
        hint = f" Did you mean {match!r}?" if match else ""
        raise InputError(f"the {column} {text!r} is unknown.{hint} Give one of {known}, or leave it empty.")

    def _folded(self, text: str) -> str:
        return column_name(text).replace("_", "").removesuffix(self._ending)


@dataclass(frozen=True)
class Text:
    def read(self, column: str, text: str) -> str:
        return text


@dataclass(frozen=True)
class Layout:
    key: str
    columns: Mapping[str, Number | Word | Text]
    # A heading with one of these words is that column with another unit or none, as distance_m is.
    telltales: Mapping[str, str]
    # Other headings for a column, which count where its own is missing.
    aliases: Mapping[str, str] = field(default_factory=dict)
    # Columns that every row must fill, as it must the key.
    required: tuple[str, ...] = ()
    # Rows are records, told apart by the caller: a key may come twice, and a row says something by itself.
    records: bool = False
    # Columns whose numbers often run into thousands, so that 1.200 may mean 1200.
    large: tuple[str, ...] = ()
    # Added to the message for a missing column.
    hint: str = ""


@dataclass(frozen=True, slots=True)
class Row:
    """Empty cells are left out."""

    where: str
    key: str
    numbers: dict[str, float]
    words: dict[str, str]

    def resolve(self, find: Callable[[str], int], name: str) -> int:
        """Look an ID up, and name this row if it is unknown."""
        try:
            return find(name)
        except InputError as error:
            raise InputError(f"{self.where}: {error}") from None


def read_rows(
    table: Table, layout: Layout, ids: Collection[str], encoding: str
) -> tuple[str, list[Row], list[str]]:
    """The table's name, its rows and any warnings. The model's IDs and their encoding tell its code page."""
    with within_memory(table):
        return _read_rows(table, layout, ids, encoding)


def _read_rows(
    table: Table, layout: Layout, ids: Collection[str], encoding: str
) -> tuple[str, list[Row], list[str]]:
    headings = (layout.key, *layout.columns, *layout.aliases)
    sheet, warnings = _choose_sheet(read_sheets(table, headings, ids, encoding), headings, layout)
    place = sheet.header_place(headings)
    header, body = sheet.rows[place][1], sheet.rows[place + 1 :]
    places, unused = _match_header(sheet.name, header, layout)
    if unused:
        warnings.append(f"{sheet.name}: these columns are not used: {some_of(unused, 8)}.")

    rows = _keyed_rows(sheet.name, body, header, layout, places.pop(layout.key))

    def cells() -> Iterator[_Cell]:
        for number, row in body:
            for column, place in places.items():
                if place < len(row) and row[place]:
                    yield number, column, row[place]

    if not any(cells()) and not layout.records:
        raise InputError(f"{sheet.name} holds no values. Fill in one of {', '.join(layout.columns)}.")
    _check_decimal_marks(
        sheet, layout, (cell for cell in cells() if isinstance(layout.columns[cell[1]], Number))
    )
    for number, column, text in cells():
        try:
            value = layout.columns[column].read(column, text)
        except InputError as error:
            message = str(error)
            if column in layout.required:
                message = message.replace(", or empty,", ",", 1).replace(", or leave it empty", "")
            raise InputError(f"{rows[number].where}: {message}") from None
        if isinstance(value, str):
            rows[number].words[column] = value
        else:
            rows[number].numbers[column] = value
    for row in rows.values():
        if empty := [name for name in layout.required if name not in row.numbers and name not in row.words]:
            raise InputError(f"{row.where} has nothing under {empty[0]!r}. Fill that in, or delete the row.")
    return sheet.name, list(rows.values()), warnings


def unused_columns(table: str, columns: Sequence[str]) -> list[str]:
    """A warning, if there are any."""
    return (
        [f"{table}: with these options, these columns are not used: {some_of(columns, 8)}."]
        if columns
        else []
    )


def _choose_sheet(
    sheets: Sequence[Sheet], headings: Sequence[str], layout: Layout
) -> tuple[Sheet, list[str]]:
    key, filled = layout.key, [sheet for sheet in sheets if sheet.rows]
    if not filled:
        columns = ", ".join(map(repr, (key, *layout.required)))
        needs = f"headings such as {columns}" if layout.records else f"a column {key!r} and a row per {key}"
        raise InputError(f"{sheets[0].name} is empty. It needs {needs}.")
    keyed = [s for s in filled if key in map(column_name, s.rows[s.header_place(headings)][1])] or filled
    return keyed[0], [f"Only {keyed[0].name} is read, not its other sheets."] if len(filled) > 1 else []


def _match_header(name: str, header: Sequence[str], layout: Layout) -> tuple[dict[str, int], list[str]]:
    """The place of each known column, and the headings of the others."""
    run_together = {column.replace("_", ""): column for column in layout.columns}  # as "PGV (cm/s)" has it
    names = [run_together.get(name.replace("_", ""), name) for name in map(column_name, header)]
    for alias, column in layout.aliases.items():
        if alias in names and column not in names:
            names[names.index(alias)] = column
    known = (layout.key, *layout.columns)
    for column in (layout.key, *layout.required):
        if column not in names:
            spare = [heading for heading, found in zip(header, names, strict=True) if found not in known]
            match = closest(column, spare if layout.records else header, cutoff=0.5)
            remedy = f"Rename {match!r} if that holds" if match else "Put that heading above"
            held = "values" if isinstance(layout.columns.get(column), Number) else "IDs"
            raise InputError(f"{name} has no column {column!r}. {remedy} the {held}. {layout.hint}".strip())
    missing = [column for column in layout.columns if column not in names]
    places, unused = {}, []
    for place, (heading, column) in enumerate(zip(header, names, strict=True)):
        if column in places:
            raise InputError(f"{name} has the column {column!r} twice. Delete one.")
        alike = (meant for word in column.split("_") if (meant := layout.telltales.get(word)) in missing)
        if column in known:
            places[column] = place
        elif meant := closest(column.replace("_percent", ""), missing, cutoff=0.8) or next(alike, None):
            raise InputError(
                f"{name} has an unknown column {heading!r}. Did you mean {meant!r}? "
                "Rename it, minding the unit, or delete it."
            )
        elif heading:
            unused.append(heading)
    return places, unused


def _keyed_rows(
    name: str,
    body: Sequence[tuple[int, Sequence[str]]],
    header: Sequence[str],
    layout: Layout,
    key_place: int,
) -> dict[int, Row]:
    """Rows with no values yet, by their number."""
    key, rows = layout.key, {}
    numbers: dict[str, int] = {}
    unheaded = [place for place, heading in enumerate(header) if not heading]
    for number, row in body:
        where = f"{name}, row {number}"
        loose = (*(row[place] for place in unheaded if place < len(row)), *row[len(header) :])
        if stray := list(filter(None, loose)):
            raise InputError(
                f"{where}: {stray[0]!r} stands under no heading. Give its column one, or if a decimal "
                "comma split a number, write a point."
            )
        if key_place >= len(row) or not (element := row[key_place]):
            lack = f"has nothing under {key!r}" if layout.records else f"names no {key}"
            raise InputError(f"{where} {lack}. Give its ID, or delete the row.")
        if element in numbers and not layout.records:
            raise InputError(
                f"{where}: {key} {element!r} is in row {numbers[element]} too. Delete one of them."
            )
        numbers[element] = number
        rows[number] = Row(where, element, {}, {})
    return rows


def _check_decimal_marks(sheet: Sheet, layout: Layout, cells: Iterable[_Cell]) -> None:
    """A comma is a decimal mark only where it cannot be a thousands separator, and likewise a point."""
    first: dict[str, tuple[int, str]] = {}
    decimal: set[str] = set()  # the marks that some number shows to be no separator
    thousands_likely = layout.records
    for number, column, text in cells:
        for mark in ",.":
            if mark in text:
                first.setdefault(mark, (number, text))
                thousands_likely |= mark == "." and column in layout.large
                if mark not in decimal and not _THOUSANDS.fullmatch(text):
                    decimal.add(mark)
    comma, point = first.get(","), first.get(".")
    if comma and point:
        raise InputError(
            f"{sheet.name} mixes commas (row {comma[0]}: {comma[1]!r}) and points (row "
            f"{point[0]}: {point[1]!r}) in its numbers. Use one decimal mark and no other."
        )
    if comma and sheet.delimiter != ";" and not decimal:
        raise InputError(
            f"{sheet.name}, row {comma[0]}: {comma[1]!r} can be read in two ways. "
            "Write it with a decimal point, or without the comma."
        )
    if thousands_likely and point and sheet.delimiter == ";" and not decimal:
        raise InputError(
            f"{sheet.name}, row {point[0]}: {point[1]!r} can be read in two ways. "
            "Write it with a decimal comma, or without the point."
        )
