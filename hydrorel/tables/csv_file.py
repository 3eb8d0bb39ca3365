"""A CSV file as spreadsheets save it, read a line at a time."""

import csv
import io
from collections.abc import Collection, Iterator
from itertools import islice

from hydrorel.errors import InputError
from hydrorel.tables import limits
from hydrorel.tables.encodings import can_decode, table_encoding, wide_encoding
from hydrorel.tables.sheet import NumberedRow, PackedRows, Sheet, columns_named

_DELIMITERS = ",;\t|"
_LINES_FOR_DELIMITER = 100
_LONGEST_LINE = 200_000


def csv_sheet(data: bytes, name: str, columns: Collection[str], ids: Collection[str], encoding: str) -> Sheet:
    """The known columns tell the delimiter, and the known IDs and their encoding the code page."""
    if b"\0" in data[:4096] and not wide_encoding(data):
        raise InputError(
            f"{name} is neither CSV nor xlsx, nor a GeoPackage, shapefile, GeoJSON or dBase file. "
            "Save it as one of these."
        )
    limits.check_lines(name, data)
    encoding = _encoding(data, name, ids, encoding)
    top = list(islice(_lines(data, name, encoding), _LINES_FOR_DELIMITER))

    def columns_found(delimiter: str) -> tuple[int, int]:
        rows = csv.reader(top, delimiter=delimiter, skipinitialspace=True)
        return max(((columns_named(cells, columns), len(cells)) for cells in rows), default=(0, 0))

    try:
        delimiter = max(_DELIMITERS, key=columns_found)
        return Sheet(name, PackedRows.of(_rows(_lines(data, name, encoding), name, delimiter)), delimiter)
    except csv.Error as error:
        raise InputError(f"{name} cannot be read as CSV: {error}. Look for an unclosed quote.") from None


def _lines(data: bytes, name: str, encoding: str) -> Iterator[str]:
    text = io.TextIOWrapper(io.BytesIO(data), encoding, "replace", newline="")
    line = text.readline(_LONGEST_LINE + 1).removeprefix("\ufeff")
    while line:
        limits.check_size(name, len(line), _LONGEST_LINE - 1, "characters in a line")
        yield line.rstrip("\x1a")
        line = text.readline(_LONGEST_LINE + 1)


def _rows(lines: Iterator[str], name: str, delimiter: str) -> Iterator[NumberedRow]:
    def counted() -> Iterator[str]:
        """Cells are counted before they are made, since quoted line breaks let one row hold them all."""
        cells, blank = 0, delimiter + " \r\n"
        for line in lines:
            if line.strip(blank):
                cells += line.count(delimiter) + 1
                limits.check_size(name, cells, limits.MOST_CELLS, "cells")
            yield line

    reader, filled = csv.reader(counted(), delimiter=delimiter, skipinitialspace=True), 0
    for row in reader:
        if any(row):
            limits.check_size(name, filled, limits.MOST_ROWS, "rows")
            filled += 1
            yield reader.line_num, list(map(str.strip, row))


def _encoding(data: bytes, name: str, ids: Collection[str], model_encoding: str) -> str:
    if wide := wide_encoding(data):
        return wide
    if can_decode(data, "utf-8"):
        return "utf-8"
    sample = bytearray()
    for line in _lines(data, name, "latin-1"):
        if not line.isascii():
            sample += line.encode("latin-1")
        if len(sample) > limits.BYTES_FOR_ENCODING:
            break
    return table_encoding(data, bytes(sample), ids, model_encoding)
