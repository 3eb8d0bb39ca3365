"""A side table's rows, checked against the columns that it may have."""

import functools
import math
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass

from hydrorel.errors import InputError, some_of
from hydrorel.tables.cells import Table, read_sheets
from hydrorel.tables.decimal_marks import DecimalMarks
from hydrorel.tables.header import Header, headings_sought, match_header
from hydrorel.tables.kinds import Number, NumberOrInfinity, Text, Word, is_infinity
from hydrorel.tables.layout import Layout
from hydrorel.tables.limits import within_memory
from hydrorel.tables.matching import Matching
from hydrorel.tables.money import Amounts, Money, currency_of_format, currency_of_heading
from hydrorel.tables.problems import Problems
from hydrorel.tables.sheet import NumberedRow, Sheet
from hydrorel.tables.years import Year

__all__ = ["Layout", "Matching", "Number", "NumberOrInfinity", "Row", "Text", "Word", "is_infinity"]

# How a GIS or a database writes an empty cell.
_NULLS = ("NULL", "Null", "null", "<Null>", "<null>", "<NULL>")
_REST_OF_NUMBER = re.compile(r"\d+(\.\d+)?\W*")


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


@dataclass(frozen=True)
class Rows:
    name: str
    by_number: dict[int, Row]
    skipped: list[str]  # the keys of the rows that the model lacks; "" for a row with none
    currency: str
    warnings: list[str]
    problems: Problems  # for the caller to add its own to, and raise


def read_rows(
    table: Table, layout: Layout, ids: Collection[str], encoding: str, matching: Matching | None = None
) -> tuple[str, list[Row], list[str]]:
    """The table's name, its rows and any warnings. The model's IDs and their encoding tell its code page."""
    rows = gather_rows(table, layout, ids, encoding, matching)
    rows.problems.raise_any()
    return rows.name, list(rows.by_number.values()), rows.warnings


def gather_rows(
    table: Table, layout: Layout, ids: Collection[str], encoding: str, matching: Matching | None = None
) -> Rows:
    """With all that is wrong with them. Only a fault that leaves nothing to read is raised."""
    with within_memory(table):
        sheet, warnings = _choose_sheet(read_sheets(table, headings_sought(layout), ids, encoding), layout)
        problems = Problems(sheet.name)
        header = match_header(sheet, layout, ids, problems)
        rows, skipped = _keyed_rows(sheet, header, layout, ids, matching, problems)
        currency = _read_cells(sheet, header, layout, rows, problems, warnings)
    return Rows(sheet.name, rows, skipped, currency, warnings + header.warnings, problems)


def unused_columns(table: str, columns: Sequence[str]) -> list[str]:
    """A warning, if there are any."""
    return (
        [f"{table}: with these options, these columns are not used: {some_of(columns, 8)}."]
        if columns
        else []
    )


def _choose_sheet(sheets: Sequence[Sheet], layout: Layout) -> tuple[Sheet, list[str]]:
    key, filled = layout.key, [sheet for sheet in sheets if sheet.rows]
    if not filled:
        columns = ", ".join(map(repr, (key, *layout.required)))
        needs = f"headings such as {columns}" if layout.records else f"a column {key!r} and a row per {key}"
        raise InputError(f"{sheets[0].name} is empty. It needs {needs}.")
    sought = headings_sought(layout)
    keyed = [
        sheet
        for heading in ((layout.headings or {}).get(key, key), key)
        for sheet in filled
        if sheet.places_of(heading, sheet.rows[sheet.header_place(sought)][1])
    ] or filled
    other = "Only {} is read, not its other sheets. Choose another after a colon, as in FILE.xlsx:SHEET."
    return keyed[0], [other.format(keyed[0].name)] if len(filled) > 1 else []


def _body(sheet: Sheet, header: Header) -> Iterator[NumberedRow]:
    """Rows as long as the header, at least."""
    for number, cells in sheet.rows[header.row + 1 :]:
        yield number, [*cells, *[""] * (len(header.headings) - len(cells))]


def _keyed_rows(
    sheet: Sheet,
    header: Header,
    layout: Layout,
    ids: Collection[str],
    matching: Matching | None,
    problems: Problems,
) -> tuple[dict[int, Row], list[str]]:
    """Rows with no values yet, by their number, and the keys of those that are skipped."""
    key, rows, known = layout.key, {}, set(ids if matching else ())
    skip = matching is not None and matching.skip
    numbers: dict[str, int] = {}
    unmatched: list[tuple[int, str]] = []
    unheaded = [place for place, heading in enumerate(header.headings) if not heading]
    for number, cells in _body(sheet, header):
        element = cells[header.places[key]]
        if matching and element not in known:
            unmatched.append((number, element))
            if skip:
                continue
        if fault := _misaligned(cells, unheaded, header, layout, sheet.delimiter):
            remedy = (
                "Give its column one, or if a comma split a number, write it with none but a decimal point."
            )
            problems.of_row("Values under no heading", number, fault, remedy)
            continue
        if not element:
            lack = f"it has nothing under {key!r}." if layout.records else f"it names no {key}."
            problems.of_row("Rows with no ID", number, lack, "Give its ID, or delete the row.")
        elif element in numbers and not layout.records:
            twice = f"{key} {element!r} is in row {numbers[element]} too."
            problems.of_row("IDs that come twice", number, twice, "Delete one of them.")
        numbers.setdefault(element, number)
        rows[number] = Row(f"{sheet.name}, row {number}", element, {}, {})
    if matching and unmatched:
        matching.check(unmatched, [each for each in ids if each not in numbers], problems)
        if skip and not rows:
            problems.of_table(
                f"has no ID of the model under {header.headings[header.places[key]]!r}. It has "
                f"{some_of([repr(each) for _, each in unmatched])}, and the model has "
                f"{some_of(list(map(repr, ids)))}. Is that the right column?"
            )
            problems.raise_any()
    return rows, [element for _, element in unmatched]


def _misaligned(
    cells: Sequence[str], unheaded: Sequence[int], header: Header, layout: Layout, delimiter: str
) -> str | None:
    width = len(header.headings)
    for stray in filter(None, (*(cells[place] for place in unheaded), *cells[width:])):
        return f"{stray!r} stands under no heading."
    # Where the last column is empty, a number that a comma has split pushes nothing into sight.
    if delimiter == "," and len(cells) > width:
        for column, place in header.places.items():
            start, rest = cells[place : place + 2]
            splits = isinstance(kind := layout.columns.get(column), Number) and not isinstance(kind, Year)
            if splits and re.fullmatch(r"[^.]*\d", start) and _REST_OF_NUMBER.fullmatch(rest):
                return f"its last cell stands under no heading, and '{start},{rest}' may be one number."
    return None


def _read_cells(
    sheet: Sheet,
    header: Header,
    layout: Layout,
    rows: dict[int, Row],
    problems: Problems,
    warnings: list[str],
) -> str:
    """Fill the rows in, and give the currency of any money."""
    columns = [(c, layout.columns[c], place) for c, place in header.places.items() if c != layout.key]
    # Words and years repeat, and are slow to read.
    finds = {c: functools.cache(kind.find) for c, kind, _ in columns if isinstance(kind, Word | Year)}
    money: dict[str, dict[int, str]] = {c: {} for c, kind, _ in columns if isinstance(kind, Money)}
    marks, any_value = DecimalMarks(thousands_likely=layout.records), False
    for number, cells in _body(sheet, header):
        if (row := rows.get(number)) is None:
            continue
        for column, kind, place in columns:
            text, required = cells[place], column in layout.required
            if not text or (text in _NULLS and not isinstance(kind, Text)):
                if required:
                    lack, remedy = f"it has nothing under {column!r}.", "Fill that in, or delete the row."
                    problems.of_row(f"Rows with no {column!r}", number, lack, remedy)
                continue
            any_value = True
            if isinstance(kind, Text):
                row.words[column] = text
            elif isinstance(kind, Money):
                money[column][number] = text
            elif (value := finds.get(column, kind.find)(text)) is None:
                problems.of_cell(number, column, kind, text, required)
            elif isinstance(value, str):
                row.words[column] = value
            elif not math.isnan(value):
                row.numbers[column] = value
                if not isinstance(kind, Year):
                    marks.add(number, text, column in layout.large)
    if not any_value and not layout.records:
        problems.raise_any()
        remedy = f"Fill in one of {', '.join(layout.columns)}."
        if layout.headings is not None and header.unused:
            remedy = (
                f"Say with --columns what its columns {some_of(list(map(repr, header.unused)), 20)} hold. "
                f"Ours are {', '.join(layout.columns)}."
            )
        raise InputError(f"{sheet.name} holds no values that can be used. {remedy}")

    # Only in a text file are all numbers written one way. Elsewhere those that are no text get a point.
    currency, shown_by_money = "", set[str]()
    for column, kind, place in columns:
        if isinstance(kind, Money) and money[column]:
            amounts, others = Amounts(column, money[column]), marks.shown if sheet.delimiter else ()
            values = amounts.read(kind, column in layout.required, sheet.delimiter, others, problems)
            for number, value in values.items():
                rows[number].numbers[column] = value
            warnings.extend(f"{sheet.name}, {doubt}" for doubt in amounts.doubts)
            shown_by_money |= amounts.decimal_marks if sheet.delimiter else set()
            stated = currency_of_format(sheet.number_formats.get(place, ""))
            currency = amounts.currency or stated or currency_of_heading(header.headings[place])
    marks.check(sheet.delimiter, shown_by_money, problems)
    return currency
