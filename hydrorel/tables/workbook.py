"""An xlsx file, read a row at a time."""

import contextlib
import io
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterator
from typing import Any

from hydrorel.errors import InputError
from hydrorel.tables import limits
from hydrorel.tables.layer import Wanted
from hydrorel.tables.sheet import NumberedRow, PackedRows, Sheet, as_text

# Unpacked. openpyxl streams the sheets, but holds all the shared texts and styles.
_MOST_MB = {"worksheets/": 600, "sharedstrings": 150, "styles": 20, "workbook": 20}
_MOST_TEXTS = 3_000_000
_ROWS_FOR_FORMATS = 100
_CHUNK_BYTES = 2**22
_END_TAGS = {
    "rows": (b"</c></row>", b"</x:c></x:row>"),
    "cells": (b"</c>", b"</x:c>"),
    "texts": (b"</si>", b"</x:si>"),
    "formulas": (b"</f>", b":f>"),
}


def workbook_sheets(data: bytes, wanted: Wanted) -> list[Sheet]:
    """All of them, unless one is chosen."""
    name = wanted.name
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no values
            return _sheets(data, wanted, has_formulas=_checked_counts(data, name)["formulas"] > 0)
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(f"{name} cannot be read as xlsx ({error}). Save it as xlsx or CSV.") from None


def _checked_counts(data: bytes, name: str) -> Counter[str]:
    """Counting tags refuses in seconds what openpyxl would take minutes to read."""
    counts: Counter[str] = Counter()
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for kind, most_mb in _MOST_MB.items():
            parts = [part for part in archive.infolist() if kind in part.filename.lower()]
            limits.check_size(name, sum(part.file_size for part in parts) // 10**6, most_mb, "MB unpacked")
            for part in parts:
                with archive.open(part) as xml:
                    # Up to the end of a tag, so that no formula's is cut in two.
                    rest = b""
                    while chunk := xml.read(_CHUNK_BYTES):
                        whole, _, rest = (rest[-16:] + chunk).rpartition(b">")
                        whole += b">"
                        counts.update({what: sum(map(whole.count, tags)) for what, tags in _END_TAGS.items()})
                        limits.check_size(name, counts["rows"] - 1, limits.MOST_ROWS, "rows")
                        limits.check_size(name, counts["cells"], limits.MOST_CELLS, "cells")
                        limits.check_size(name, counts["texts"], _MOST_TEXTS, "different texts")
    return counts


def _sheets(data: bytes, wanted: Wanted, has_formulas: bool) -> list[Sheet]:
    name = wanted.name
    seen: Counter[str] = Counter()

    def rows(page: Any) -> Iterator[NumberedRow]:
        for number, values in enumerate(page.iter_rows(values_only=True), start=1):
            cells = list(map(as_text, values))
            limits.check_size(name, number, limits.MOST_LINES, "lines")
            if any(cells):
                limits.check_size(name, seen["rows"], limits.MOST_ROWS, "rows")
                seen.update(rows=1, cells=len(cells))
                limits.check_size(name, seen["cells"], limits.MOST_CELLS, "cells")
                yield number, cells

    with _pages(data, wanted, saved_results=True) as pages:
        sheets = [
            Sheet(
                f"{name}, sheet {page.title!r}" if len(pages) > 1 else wanted.title,
                PackedRows.of(rows(page)),
                number_formats=_number_formats(page),
            )
            for page in pages
        ]
        if has_formulas:
            with _pages(data, wanted, saved_results=False) as formulas:
                for sheet, saved, written in zip(sheets, pages, formulas, strict=True):
                    _check_results(sheet.name, saved, written)
    return sheets


def _number_formats(page: Any) -> dict[int, str]:
    """Of a number near the top of each column. A currency sign is only there."""
    return {
        place: cell.number_format
        for row in page.iter_rows(max_row=_ROWS_FOR_FORMATS)
        for place, cell in enumerate(row)
        if isinstance(cell.value, int | float)
    }


@contextlib.contextmanager
def _pages(data: bytes, wanted: Wanted, saved_results: bool) -> Iterator[list[Any]]:
    from openpyxl import load_workbook

    book = load_workbook(io.BytesIO(data), read_only=True, data_only=saved_results, keep_links=False)
    with contextlib.closing(book):
        pages: list[Any] = list(book.worksheets)
        if wanted.layer is not None:
            pages = [book[wanted.choose([page.title for page in pages], "sheet")]]
        for page in pages:
            page.reset_dimensions()  # some programs state too small a range, which would drop rows
        yield pages


def _check_results(where: str, saved: Any, written: Any) -> None:
    for saved_row, written_row in zip(saved.iter_rows(), written.iter_rows(), strict=True):
        for result, cell in zip(saved_row, written_row, strict=True):
            if cell.data_type == "f" and result.value is None and result.data_type == "n":
                raise InputError(
                    f"{where}: the formula in {cell.coordinate} has no saved result. "
                    "Open the file in a spreadsheet and save it again."
                )
