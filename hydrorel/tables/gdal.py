"""Reading a layer through GDAL.

GDAL opens whatever a file or its name refers to. So it never gets the user's path, only a private copy of
bytes that were checked first.
"""

import contextlib
import tempfile
import warnings
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from hydrorel.errors import InputError
from hydrorel.tables import limits
from hydrorel.tables.layer import Layer, Wanted
from hydrorel.tables.sheet import NumberedRow, PackedRows, Sheet, as_text, column_name

_CELLS_AT_ONCE = 1_000_000


@contextlib.contextmanager
def private_copy(files: Mapping[str, bytes]) -> Iterator[Path]:
    """The path of the first file."""
    with tempfile.TemporaryDirectory(prefix="hydrorel") as folder:
        for name, data in files.items():
            Path(folder, name).write_bytes(data)
        yield Path(folder, next(iter(files)))


def gdal_layer(
    copy: Path, wanted: Wanted, layer: str | None = None, decode: Callable[[str], str] | None = None
) -> Layer:
    """`decode` is for a dBase file, whose text it gets as Latin-1."""
    try:
        with warnings.catch_warnings(record=True, action="always") as warned:
            read = _read(copy, wanted, layer, decode)
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise _unreadable(wanted, copy, error) from None
    # GDAL would go on with the digits before the first letter.
    for warning in warned:
        if "parsed incompletely" in str(warning.message):
            raise _unreadable(wanted, copy, warning.message)
    return read


def _unreadable(wanted: Wanted, copy: Path, error: object) -> InputError:
    cause = str(error).replace(str(copy), wanted.name).partition(";")[0].rstrip(". ")
    return InputError(f"{wanted.title} cannot be read ({cause}). Export it again.")


def _read(copy: Path, wanted: Wanted, layer: str | None, decode: Callable[[str], str] | None) -> Layer:
    import pyogrio
    import shapely

    options: dict[str, Any] = {"layer": layer, "encoding": "ISO-8859-1" if decode else None}
    info = pyogrio.read_info(copy, force_feature_count=True, **options)
    count, width = info["features"], max(len(info["fields"]), 1)
    limits.check_table(wanted.title, count, width)
    # A GeoPackage's primary key is no field, but may hold the IDs.
    key = [info["fid_column"]] if column_name(info["fid_column"] or "") in wanted.columns else []
    shapes: list[Any] = []

    def texts(values: list[Any]) -> list[str]:
        if decode:
            values = [decode(v) if isinstance(v, str) and not v.isascii() else v for v in values]
        return list(map(as_text, values))

    def rows() -> Iterator[NumberedRow]:
        start = number = 0
        while start < count:
            meta, fids, geometry, fields = pyogrio.raw.read(
                copy,
                skip_features=start,
                max_features=max(_CELLS_AT_ONCE // width, 1),
                read_geometry=wanted.shapes,
                force_2d=True,
                return_fids=True,
                datetime_as_string=True,
                **options,
            )
            if not len(fids):
                break
            if not number:
                yield 0, texts([*key, *meta["fields"]])
            if wanted.shapes:
                shapes.extend([None] * len(fids) if geometry is None else shapely.from_wkb(geometry))
            columns = [texts(_values(field)) for field in ([fids, *fields] if key else fields)]
            yield from enumerate(zip(*columns, strict=True), start=number + 1)
            number += len(fids)
            # A dBase file counts its deleted records, which are not read.
            start = int(fids[-1]) + 1 if decode else number

    sheet = Sheet(wanted.title, PackedRows.of(rows()), is_layer=True, is_dbase=decode is not None)
    return Layer(sheet, shapes, info["crs"])


def _values(field: np.ndarray) -> list[Any]:
    if field.dtype.kind != "f":
        return list(field.tolist())
    # By way of text, so that a single-precision 0.1 is 0.1.
    numbers = field.astype(str).astype(float) if field.dtype == np.float32 else field
    return [None if number != number else number for number in numbers.tolist()]
