"""The cells of a side table, from a CSV file as spreadsheets save it, an xlsx file or a DataFrame."""

import csv
import io
import os
import re
import warnings
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from hydrorel.errors import InputError
from hydrorel.tables.encodings import CODE_PAGES, can_decode, guess_encoding, wide_encoding
from hydrorel.tables.files import read_bytes

if TYPE_CHECKING:
    import pandas as pd

Table: TypeAlias = "str | os.PathLike[str] | pd.DataFrame"

_DELIMITERS = ",;\t|"
# The last three are what Excel's "CSV (MS-DOS)" and "CSV (Macintosh)" write.
_TABLE_ENCODINGS = (*CODE_PAGES, "cp850", "cp866", "mac-roman")
_ROWS_ABOVE_HEADER = 20


@dataclass(frozen=True)
class Sheet:
    """Every cell is text, and an empty one is ""."""

    name: str
    rows: Sequence[tuple[int, Sequence[str]]]  # each with its number; empty rows are left out
    delimiter: str = ""

    def header_place(self, columns: Collection[str]) -> int:
        """The row near the top that names most columns. A title may stand above it."""
        counts = [_named(cells, columns) for _, cells in self.rows[:_ROWS_ABOVE_HEADER]]
        return counts.index(max(counts)) if counts else 0


def column_name(heading: str) -> str:
    """ "Distance (km)" is distance_km. A percent sign is a unit, and must not vanish."""
    return re.sub(r"[\W_]+", "_", heading.casefold().replace("%", " percent ")).strip("_")


def read_sheets(table: Table, columns: Collection[str], ids: Collection[str], encoding: str) -> list[Sheet]:
    """The known columns tell a CSV file's delimiter, and the known IDs and their encoding its code page."""
    if not isinstance(table, str | os.PathLike):
        return [_frame_sheet(table, columns)]
    data, name = read_bytes(Path(table)), os.fspath(table)
    if data.startswith(b"PK\x03\x04"):
        return _workbook_sheets(data, name)
    if b"\0" in data[:4096] and not wide_encoding(data):
        raise InputError(f"{name} is neither CSV nor xlsx. Save it as one of the two.")
    text = _decode(data, ids, encoding).removeprefix("\ufeff").rstrip("\x1a")
    top = "".join(text.splitlines(keepends=True)[: 5 * _ROWS_ABOVE_HEADER])

    def columns_found(delimiter: str) -> tuple[int, int]:
        rows = csv.reader(io.StringIO(top, newline=""), delimiter=delimiter, skipinitialspace=True)
        return max(((_named(cells, columns), len(cells)) for cells in rows), default=(0, 0))

    try:
        delimiter = max(_DELIMITERS, key=columns_found)
        rows = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
        return [Sheet(name, _filled((rows.line_num, cells) for cells in rows), delimiter)]
    except csv.Error as error:
        raise InputError(f"{name} cannot be read as CSV: {error}. Look for an unclosed quote.") from None


def _named(cells: Sequence[str], columns: Collection[str]) -> int:
    return sum(column_name(cell) in columns for cell in cells)


def _decode(data: bytes, ids: Collection[str], model_encoding: str) -> str:
    if wide := wide_encoding(data):
        return data.decode(wide, "replace")
    if can_decode(data, "utf-8"):
        return data.decode()
    likeliest_first = model_encoding, guess_encoding([data]), *_TABLE_ENCODINGS
    encodings = [name for name in likeliest_first if can_decode(data, name)]
    foreign = {name for name in ids if not name.isascii()}
    texts = (data.decode(name) for name in encodings)
    return max(
        texts, key=lambda text: len(foreign & {cell.strip() for cell in re.split(r'[,;\t|"\r\n]', text)})
    )


def _filled(rows: Iterable[tuple[int, Iterable[object]]]) -> list[tuple[int, list[str]]]:
    texts = ((number, [_as_text(cell) for cell in cells]) for number, cells in rows)
    return [(number, cells) for number, cells in texts if any(cells)]


def _as_text(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return "" if cell is None else str(cell).strip()


def _frame_sheet(frame: "pd.DataFrame", columns: Collection[str]) -> Sheet:
    import pandas as pd

    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"A table must be a path or a DataFrame, not {type(frame).__name__}.")
    headings = [str(column) for column in frame.columns]
    levels = [column_name(str(name)) for name in frame.index.names]
    if all(level in columns and level not in map(column_name, headings) for level in levels):
        frame, headings = frame.reset_index(), [*levels, *headings]
    cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    return Sheet("the table", _filled(enumerate([headings, *cells])))


def _workbook_sheets(data: bytes, name: str) -> list[Sheet]:
    from openpyxl import load_workbook

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no values
            values, formulas = (load_workbook(io.BytesIO(data), data_only=only) for only in (True, False))
    except Exception as error:
        raise InputError(f"{name} cannot be read as xlsx ({error}). Save it as xlsx or CSV.") from None
    sheets = []
    for page in values.worksheets:
        where = f"{name}, sheet {page.title!r}" if len(values.worksheets) > 1 else name
        for row in formulas[page.title].iter_rows():
            for cell in row:
                saved = page[cell.coordinate]
                if cell.data_type == "f" and saved.value is None and saved.data_type == "n":
                    raise InputError(
                        f"{where}: the formula in {cell.coordinate} has no saved result. "
                        "Open the file in a spreadsheet and save it again."
                    )
        sheets.append(Sheet(where, _filled(enumerate(page.iter_rows(values_only=True), start=1))))
    return sheets
