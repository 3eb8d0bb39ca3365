"""The cells of a side table, from a CSV or xlsx file, a GIS layer or a DataFrame."""

import os
from collections.abc import Collection
from typing import TYPE_CHECKING, TypeAlias

from hydrorel.errors import InputError
from hydrorel.tables.csv_file import csv_sheet
from hydrorel.tables.gis_files import ZIP_MAGIC, open_layer
from hydrorel.tables.layer import Layer, Wanted, split_layer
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
        wanted = Wanted(*split_layer(table), columns, ids=ids, encoding=encoding)
        layer_or_data = open_layer(wanted)
        if isinstance(layer_or_data, Layer):
            return [layer_or_data.sheet]
        if layer_or_data.startswith(ZIP_MAGIC):
            return workbook_sheets(layer_or_data, wanted)
        wanted.refuse_choice()
        return [csv_sheet(layer_or_data, wanted.name, columns, ids, encoding)]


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
