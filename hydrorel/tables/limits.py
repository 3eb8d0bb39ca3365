"""How large a table's file may be. At these limits one is read within 2 GB of address space."""

import contextlib
import os
from collections.abc import Iterator

from hydrorel.errors import InputError

# As many as a model may have nodes and links.
MOST_ROWS = 500_000
MOST_CELLS = 10_000_000
# Empty ones included. A spreadsheet may save all of its 1,048,576 rows.
MOST_LINES = 2_000_000
MOST_POINTS = 5_000_000
# As much of a table's text outside ASCII as is looked at to tell its code page.
BYTES_FOR_ENCODING = 4_000_000


def check_size(name: str, count: int, limit: int, things: str) -> None:
    if count > limit:
        raise InputError(
            f"{name} is over the limit of {limit:,} {things}. Is it the right file? If so, keep only the "
            "rows and columns that the study needs."
        )


def check_table(name: str, rows: int, columns: int) -> None:
    check_size(name, rows, MOST_ROWS, "rows")
    check_size(name, rows * columns, MOST_CELLS, "cells")


def check_lines(name: str, data: bytes) -> None:
    check_size(name, max(data.count(b"\n"), data.count(b"\r")), MOST_LINES, "lines")


@contextlib.contextmanager
def within_memory(source: object) -> Iterator[None]:
    """For a machine that has less to spare than the limits assume."""
    try:
        yield
    except MemoryError:
        name = os.fspath(source) if isinstance(source, str | os.PathLike) else "The table"
        raise InputError(
            f"{name} does not fit in the memory that is free. Keep only what the study needs, or allow more."
        ) from None
