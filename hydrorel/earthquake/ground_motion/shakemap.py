"""A USGS ShakeMap grid.xml or uncertainty.xml, of version 3 or 4."""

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

# Each measure's field, and the size of the units that it may state. Some files state none.
FIELDS = {
    "pgv_cms": ("PGV", {"": 1.0, "cms": 1.0, "cm/s": 1.0}),
    "pga_g": ("PGA", {"": 0.01, "pctg": 0.01, "%g": 0.01, "g": 1.0}),
}
# A row's own longitude and latitude may be off by this share of a cell, as they are rounded.
_ROUNDING = 0.3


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

    def covers(self, lon_lat: Floats) -> Flags:
        across, down = self._shares(lon_lat)
        return (across <= 1) & (down >= 0) & (down <= 1)

    def median(self, measure: str, lon_lat: Floats) -> Floats:
        field, sizes = FIELDS[measure]
        if self.units[field] not in sizes:
            raise InputError(f"{self.name} has {field} in {self.units[field]!r}. Give USGS's own grid.xml.")
        return self.interpolate(field, lon_lat) * sizes[self.units[field]]

    def interpolate(self, field: str, lon_lat: Floats) -> Floats:
        """Bilinear, at points that the grid covers."""
        values = self.fields[field]
        across, down = self._shares(lon_lat)
        x, y = across * (values.shape[1] - 1), down * (values.shape[0] - 1)
        i, j = np.minimum(y.astype(int), len(values) - 2), np.minimum(x.astype(int), values.shape[1] - 2)
        upper, lower = (
            values[row, j] + (x - j) * (values[row, j + 1] - values[row, j]) for row in (i, i + 1)
        )
        found: Floats = upper + (y - i) * (lower - upper)
        if not (np.isfinite(found) & (found >= 0)).all():
            raise InputError(f"{self.name} has no valid {field} at part of the network. Download it again.")
        return found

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
        return _parse(name, ElementTree.fromstring(as_unicode(data).strip("\ufeff\x1a \t\r\n")))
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
    text = (parts["grid_data"].text or "").strip()
    rows = np.loadtxt(io.StringIO(text, newline=None), ndmin=2) if text else np.empty((0, 0))
    listed = [field.attrib for field in root.iterfind("{*}grid_field")]
    if rows.shape != (shape[0] * shape[1], len(listed)):
        raise ValueError(f"it should have {shape[0] * shape[1]:,} rows of {len(listed)} values")
    if sorted(int(field["index"]) for field in listed) != list(range(1, len(listed) + 1)):
        raise ValueError("its fields are not numbered from 1 up")
    fields = {field["name"].upper(): rows[:, int(field["index"]) - 1].reshape(shape) for field in listed}

    # The stated spacing is rounded, so the bounds and counts give it.
    lon, lon_step = np.linspace(west, east, shape[1], retstep=True)
    lat, lat_step = np.linspace(north, south, shape[0], retstep=True)
    lon_error, lat_error = (fields["LON"] - lon + 180) % 360 - 180, fields["LAT"] - lat[:, None]
    if max(np.abs(lon_error / lon_step).max(), np.abs(lat_error / lat_step).max()) > _ROUNDING:
        raise ValueError("its rows do not run eastwards from the north-west corner of its bounds")
    event = parts["event"].attrib if "event" in parts else {}
    title = ", ".join(
        filter(None, [event.get("event_description"), event.get("magnitude") and f"M {event['magnitude']}"])
    )
    units = {field["name"].upper(): field.get("units", "").strip().lower() for field in listed}
    return Grid(name, title, west, east, south, north, fields, units)
