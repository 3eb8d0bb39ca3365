"""A USGS ShakeMap grid.xml or uncertainty.xml, of version 3 or 4."""

import contextlib
import io
import os
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from hydrorel.arrays import Flags, Floats
from hydrorel.errors import InputError
from hydrorel.tables.encodings import as_unicode
from hydrorel.tables.files import read_bytes
from hydrorel.tables.limits import within_memory

# Each measure's field, and the size of the units that it may state. Some files state none.
FIELDS = {
    "pgv_cms": ("PGV", {"": 1.0, "cms": 1.0, "cm/s": 1.0}),
    "pga_g": ("PGA", {"": 0.01, "pctg": 0.01, "%g": 0.01, "g": 1.0}),
}
# A row's own longitude and latitude may be off by this share of a cell, as they are rounded.
_ROUNDING = 0.3
# Above these a cell holds a code for "no data", such as 999. The last is for any standard deviation.
_MOST_MOTION, _MOST_SIGMA = {"pgv_cms": 900.0, "pga_g": 9.0}, 5.0
# So does a 0 beside this much motion. Far from the earthquake, 0 is a rounded value.
_FELT_MOTION = {"pgv_cms": 1.0, "pga_g": 0.01}
_NO_WEIGHT = 1e-9


class BadCellError(InputError):
    """A site's motion depends on a cell that holds no valid value."""


@dataclass(frozen=True)
class Grid:
    name: str
    event: str
    west: float
    east: float  # beyond 180 where the grid crosses that meridian
    south: float
    north: float
    fields: dict[str, Floats]  # rows from north to south, columns from west to east
    units: dict[str, str]
    magnitude: float  # NaN if it states none

    def covers(self, lon_lat: Floats) -> Flags:
        across, down = self._shares(lon_lat)
        return (across <= 1) & (down >= 0) & (down <= 1)

    def median(self, measure: str, lon_lat: Floats) -> Floats:
        field, sizes = FIELDS[measure]
        if self.units[field] not in sizes:
            raise InputError(f"{self.name} has {field} in {self.units[field]!r}. Give USGS's own grid.xml.")
        size = sizes[self.units[field]]
        return size * self.interpolate(
            field, lon_lat, _MOST_MOTION[measure] / size, _FELT_MOTION[measure] / size
        )

    def interpolate(self, field: str, lon_lat: Floats, most: float = np.inf, felt: float = np.inf) -> Floats:
        """Bilinear, at points that the grid covers. Each cell is checked first, as a blend would hide it."""
        values = self.fields[field]
        across, down = self._shares(lon_lat)
        x, y = across * (values.shape[1] - 1), down * (values.shape[0] - 1)
        i, j = np.minimum(y.astype(int), len(values) - 2), np.minimum(x.astype(int), values.shape[1] - 2)
        rows, columns = i + np.array([[0], [0], [1], [1]]), j + np.array([[0], [1], [0], [1]])
        corners = values[rows, columns]
        valid = (corners >= 0) & (corners < most)
        valid &= (corners > 0) | ~(valid & (corners > felt)).any(axis=0)
        if (bad := ~valid & ((1 - np.abs(y - rows)) * (1 - np.abs(x - columns)) > _NO_WEIGHT)).any():
            raise self._bad_cell(field, int(rows[bad][0]), int(columns[bad][0]))
        north_west, north_east, south_west, south_east = np.where(valid, corners, 0)
        upper = north_west + (x - j) * (north_east - north_west)
        lower = south_west + (x - j) * (south_east - south_west)
        found: Floats = upper + (y - i) * (lower - upper)
        return found

    def sigma(self, measure: str, lon_lat: Floats) -> Floats:
        """It is 0 at a recording station."""
        return self.interpolate(f"STD{FIELDS[measure][0]}", lon_lat, _MOST_SIGMA)

    def _bad_cell(self, field: str, row: int, column: int) -> BadCellError:
        lon, lat, value = (self.fields[name][row, column] for name in ("LON", "LAT", field))
        return BadCellError(
            f"{self.name} has no valid {field} in the cell at {lon:.4f},{lat:.4f}, next to the network: row "
            f"{row * self.fields[field].shape[1] + column + 1:,} of its data holds "
            f"{'no number' if np.isnan(value) else f'{value:g}'}. Correct it, or download the map again."
        )

    def _shares(self, lon_lat: Floats) -> tuple[Floats, Floats]:
        lon, lat = lon_lat.T
        return (lon - self.west) % 360 / (self.east - self.west), (self.north - lat) / (
            self.north - self.south
        )


def read_grid(path: str | os.PathLike[str]) -> Grid:
    name, data = os.fspath(path), read_bytes(Path(path))
    if data.startswith((b"PK\x03\x04", b"\x1f\x8b")):
        raise InputError(f"{name} is compressed. Unpack it, and give the grid.xml inside.")
    try:
        # As text, so that a file saved again in another encoding is not held to its declaration.
        with within_memory(path):
            return _parse(name, ElementTree.fromstring(as_unicode(data).strip("\ufeff\x1a \t\r\n")))
    except InputError:
        raise
    except (ElementTree.ParseError, ValueError) as error:
        raise InputError(f"{name} is not a whole ShakeMap grid: {error}. Give USGS's grid.xml.") from None
    except KeyError as error:
        raise InputError(f"{name} is not a ShakeMap grid: it has no {error}. Give USGS's grid.xml.") from None


def _parse(name: str, root: ElementTree.Element) -> Grid:
    parts = {element.tag.rpartition("}")[2]: element for element in root}
    bounds = parts["grid_specification"].attrib
    west, east, south, north = (float(bounds[key]) for key in ("lon_min", "lon_max", "lat_min", "lat_max"))
    east += 360 * (east < west)
    shape = int(bounds["nlat"]), int(bounds["nlon"])
    if min(shape) < 2 or not (west < east and south < north):
        raise ValueError("it spans no area")
    listed = [field.attrib for field in root.iterfind("{*}grid_field")]
    rows = _rows((parts["grid_data"].text or "").strip().encode(), len(listed))
    if rows.shape != (shape[0] * shape[1], len(listed)):
        raise ValueError(f"it should have {shape[0] * shape[1]:,} rows of {len(listed)} values")
    if sorted(int(field["index"]) for field in listed) != list(range(1, len(listed) + 1)):
        raise ValueError("its fields are not numbered from 1 up")
    fields = {field["name"].upper(): rows[:, int(field["index"]) - 1].reshape(shape) for field in listed}

    # The stated spacing is rounded, so the bounds and counts give it.
    lon, lon_step = np.linspace(west, east, shape[1], retstep=True)
    lat, lat_step = np.linspace(north, south, shape[0], retstep=True)
    lon_error, lat_error = (fields["LON"] - lon + 180) % 360 - 180, fields["LAT"] - lat[:, None]
    if not (np.abs([lon_error / lon_step, lat_error / lat_step]) <= _ROUNDING).all():
        raise ValueError("its rows do not run eastwards from the north-west corner of its bounds")
    event = parts["event"].attrib if "event" in parts else {}
    title = ", ".join(
        filter(None, [event.get("event_description"), event.get("magnitude") and f"M {event['magnitude']}"])
    )
    units = {field["name"].upper(): field.get("units", "").strip().lower() for field in listed}
    return Grid(
        name, title, west, east, south, north, fields, units, _number_or_nan(event.get("magnitude", ""))
    )


def _rows(text: bytes, width: int) -> Floats:
    """A word such as null is NaN, and matters only if the network lies near it."""
    if not text:
        return np.empty((0, 0))
    with contextlib.suppress(ValueError):
        return np.loadtxt(io.BytesIO(text), ndmin=2)
    for number, cells in enumerate(filter(None, map(bytes.split, io.BytesIO(text))), start=1):
        if len(cells) != width:
            place = b",".join(cells[:2])[:40].decode(errors="replace")
            raise ValueError(f"row {number:,} of its data, at {place}, has {len(cells)} of {width} values")
    return np.loadtxt(io.BytesIO(text), ndmin=2, converters=_number_or_nan)


def _number_or_nan(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return np.nan
