"""The limits on a table's size, made small. benchmarks/large_tables.py tries the real ones under a cap."""

import io
import re
import zipfile

import openpyxl
import pytest
from models import TOWN

import hydrorel
from hydrorel.tables import limits

ROWS = [["pipe", "pgv_cms"], *([f"P{k}", 10 * k] for k in range(1, 6))]


def as_csv(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows).encode()


def as_xlsx(rows):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize("form", [as_csv, as_xlsx])
@pytest.mark.parametrize(("limit", "size", "things"), [("MOST_ROWS", 5, "rows"), ("MOST_CELLS", 12, "cells")])
def test_a_table_is_read_up_to_a_limit_and_empty_rows_do_not_count(
    write, monkeypatch, form, limit, size, things
):
    table = write(form([*ROWS, *[[None if form is as_xlsx else ""] * 2] * 20]), ".table")
    monkeypatch.setattr(limits, limit, size)
    assert hydrorel.hazard(TOWN, pipes=table).pipes.pgv_cms["P5"] == 50
    monkeypatch.setattr(limits, limit, size - 1)
    with pytest.raises(hydrorel.InputError, match=f"over the limit of {size - 1} {things}"):
        hydrorel.hazard(TOWN, pipes=table)


@pytest.mark.parametrize(
    "text", ["pipe" + ",x" * 150_000, "pipe,cost" + "\n" * 2_000_001], ids=["wide", "long"]
)
def test_endless_lines_are_refused(write, text):
    with pytest.raises(hydrorel.InputError, match="over the limit"):
        hydrorel.hazard(TOWN, pipes=write(text, ".csv"))


def test_a_workbook_that_understates_its_range_is_read_whole(write):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(as_xlsx(ROWS))) as old, zipfile.ZipFile(file, "w") as new:
        for name in old.namelist():
            new.writestr(name, re.sub(rb'dimension ref="[^"]*"', b'dimension ref="A1:B2"', old.read(name)))
    assert hydrorel.hazard(TOWN, pipes=write(file.getvalue(), ".xlsx")).pipes.pgv_cms["P5"] == 50


def test_running_out_of_memory_is_one_message(write, monkeypatch):
    def exhausted(*arguments):
        raise MemoryError

    monkeypatch.setattr("hydrorel.tables.cells.csv_sheet", exhausted)
    with pytest.raises(hydrorel.InputError, match="does not fit in the memory"):
        hydrorel.hazard(TOWN, pipes=write(as_csv(ROWS), ".csv"))
