"""The cells of one table, whatever file they came from."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import overload

DBASE_LETTERS = 10
_ROWS_ABOVE_HEADER = 20
_BETWEEN_CELLS = "\0"

NumberedRow = tuple[int, Sequence[str]]


class PackedRows(Sequence[NumberedRow]):
    """Each row is kept as one string of bytes, in a sixth of the memory that its cells would take."""

    def __init__(self, packed: list[tuple[int, bytes]]) -> None:
        self._packed = packed

    @classmethod
    def of(cls, rows: Iterable[NumberedRow]) -> "PackedRows":
        """Empty rows are left out."""
        return cls([(number, _pack(cells)) for number, cells in rows if any(cells)])

    def append(self, number: int, cells: Sequence[str]) -> None:
        if any(cells):
            self._packed.append((number, _pack(cells)))

    def __len__(self) -> int:
        return len(self._packed)

    def __iter__(self) -> Iterator[NumberedRow]:
        return map(_unpack, self._packed)

    @overload
    def __getitem__(self, place: int) -> NumberedRow: ...
    @overload
    def __getitem__(self, place: slice) -> "PackedRows": ...
    def __getitem__(self, place: int | slice) -> "NumberedRow | PackedRows":
        return PackedRows(self._packed[place]) if isinstance(place, slice) else _unpack(self._packed[place])


@dataclass(frozen=True)
class Sheet:
    """Every cell is text, and an empty one is ""."""

    name: str
    rows: PackedRows
    delimiter: str = ""
    is_layer: bool = False  # its first row is the header
    is_dbase: bool = False  # its headings are cut to ten letters
    number_formats: Mapping[int, str] = field(default_factory=dict)  # of a workbook's columns

    def header_place(self, columns: Collection[str]) -> int:
        """The row near the top that names most columns. A title may stand above it."""
        if self.is_layer:
            return 0
        counts = [columns_named(cells, columns) for _, cells in self.rows[:_ROWS_ABOVE_HEADER]]
        return counts.index(max(counts)) if counts else 0

    def places_of(self, heading: str, header: Sequence[str]) -> list[int]:
        """Where it stands as written, or else in any case and spacing, or else cut short by dBase."""
        if heading in header:
            return [place for place, each in enumerate(header) if each == heading]
        names = list(map(column_name, header))
        for spelling in (heading, heading[:DBASE_LETTERS]) if self.is_dbase else (heading,):
            if (name := column_name(spelling)) and name in names:
                return [place for place, each in enumerate(names) if each == name]
        return []


def column_name(heading: str) -> str:
    """ "Distance (km)" is distance_km. A percent sign is a unit, and must not vanish."""
    return re.sub(r"[\W_]+", "_", heading.casefold().replace("%", " percent ")).strip("_")


def columns_named(cells: Sequence[str], columns: Collection[str]) -> int:
    return sum(column_name(cell) in columns for cell in cells)


def as_text(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return "" if cell is None else str(cell).strip()


def _pack(cells: Sequence[str]) -> bytes:
    text = _BETWEEN_CELLS.join(cells)
    if text.count(_BETWEEN_CELLS) >= len(cells):
        # A cell's own NUL would shift the columns after it.
        text = _BETWEEN_CELLS.join(cell.replace(_BETWEEN_CELLS, "\ufffd") for cell in cells)
    return text.encode("utf-8", "surrogatepass")


def _unpack(row: tuple[int, bytes]) -> NumberedRow:
    return row[0], row[1].decode("utf-8", "surrogatepass").split(_BETWEEN_CELLS)
