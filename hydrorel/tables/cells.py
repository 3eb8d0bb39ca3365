"""The cells of a side table, from a CSV file, an xlsx file or a DataFrame."""

import os
from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from hydrorel.errors import InputError
from hydrorel.tables.csv_file import csv_sheet
from hydrorel.tables.files import read_bytes
from hydrorel.tables.limits import within_memory
from hydrorel.tables.sheet import PackedRows, Sheet, as_text, column_name
from hydrorel.tables.workbook import workbook_sheets

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["Table", "column_name", "read_sheets"]

Table: TypeAlias = "str | os.PathLike[str] | pd.DataFrame"


def read_sheets(table: Table, columns: Collection[str], ids: Collection[str], encoding: str) -> list[Sheet]:
    """The known columns tell a CSV file's delimiter, and the known IDs and their encoding its code page."""
    if not isinstance(table, str | os.PathLike):
        return [_frame_sheet(table, columns)]
    with within_memory(table):
        data, name = read_bytes(Path(table)), os.fspath(table)
        if data.startswith(b"PK\x03\x04"):
            return workbook_sheets(data, name)
        return [csv_sheet(data, name, columns, ids, encoding)]


def _frame_sheet(frame: "pd.DataFrame", columns: Collection[str]) -> Sheet:
    import pandas as pd

    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"A table must be a path or a DataFrame, not {type(frame).__name__}.")
    headings = [str(column) for column in frame.columns]
    levels = [column_name(str(name)) for name in frame.index.names]
    if all(level in columns and level not in map(column_name, headings) for level in levels):
        frame, headings = frame.reset_index(), [*levels, *headings]
    cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    return Sheet("the table", PackedRows.of(enumerate(list(map(as_text, row)) for row in [headings, *cells])))
