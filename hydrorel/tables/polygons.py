"""A layer of polygons, with one attribute of each."""

import os
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from hydrorel.arrays import Ints
from hydrorel.errors import InputError, some_of
from hydrorel.tables import limits
from hydrorel.tables.coordinate_systems import stated_system
from hydrorel.tables.gis_files import open_layer
from hydrorel.tables.layer import Layer, Wanted, split_layer
from hydrorel.tables.sheet import Sheet, column_name

if TYPE_CHECKING:
    import pyproj

_POLYGON, _FIRST_COLLECTION = 3, 4  # among Shapely's types


@dataclass(frozen=True, eq=False)
class Polygons:
    """A feature may have several polygons, which are its parts."""

    name: str
    values: list[str]  # per feature; "" for none
    parts: Any  # an array of Shapely's polygons
    features: Ints  # per part
    crs: "pyproj.CRS | None"  # None if it is not placed on the earth
    crs_is_stated: bool
    warnings: list[str]
    attributes: tuple[str, ...] = ()  # all that the layer has

    @property
    def extent(self) -> tuple[float, float, float, float]:
        """West, south, east and north."""
        import shapely

        west, south, east, north = shapely.total_bounds(self.parts).tolist()
        return west, south, east, north


def is_polygon_layer(source: object) -> bool:
    """For an option that takes a table or polygons."""
    import shapely

    if not isinstance(source, str | os.PathLike):
        return False
    wanted = Wanted(*split_layer(source), columns=(), shapes=True)
    try:
        with limits.within_memory(source):
            layer = open_layer(wanted)
    except InputError:
        return False  # as a dBase table alone; the table's reader names any real fault
    return isinstance(layer, Layer) and bool((shapely.get_dimensions(list(layer.shapes)) == 2).any())


def read_polygons(source: str | os.PathLike[str], attribute: str, remedy: str = "") -> Polygons:
    """`source` is FILE or FILE:LAYER. `remedy` ends the message for a layer that lacks the attribute."""
    import shapely

    if not isinstance(source, str | os.PathLike):
        raise InputError(f"A layer must be a path, not {type(source).__name__}. Save it as a GeoPackage.")
    wanted = Wanted(*split_layer(source), columns=(column_name(attribute),), shapes=True)
    with limits.within_memory(source):
        layer, name = open_layer(wanted), wanted.title
        if not isinstance(layer, Layer):
            raise InputError(f"{name} is no GeoPackage, shapefile or GeoJSON file. Export it as one.")
        if not layer.shapes:
            raise InputError(f"{name} is empty. It needs polygons with the attribute {attribute!r}.")
        shapes = np.array(layer.shapes, dtype=object)
        limits.check_size(name, int(shapely.get_num_coordinates(shapes).sum()), limits.MOST_POINTS, "points")
        parts, features = _polygon_parts(shapes)
    if not len(parts):
        raise InputError(f"{name} has no polygons. Give a layer of areas, not of lines, points or rows.")
    bounds = shapely.total_bounds(parts)
    if not np.isfinite(shapely.get_coordinates(parts)).all():
        raise InputError(f"{name} has coordinates that are no numbers. Export it again.")
    may_be_degrees = (np.abs(bounds) <= (360.001, 90.001, 360.001, 90.001)).all()
    stated = stated_system(name, layer.crs)
    if stated is not None and stated.is_geographic and not may_be_degrees:
        raise InputError(
            f"{name} says that it is in {stated.name}, but its coordinates are no longitudes and latitudes: "
            f"they reach {np.abs(bounds[1::2]).max():,.0f} in y. Give the layer its true coordinate system."
        )
    crs = stated_system(name, "EPSG:4326") if layer.degrees_by_default and may_be_degrees else stated
    warnings = []
    if shapeless := [str(row + 1) for row in np.setdiff1d(np.arange(len(shapes)), features).tolist()]:
        warnings.append(f"{name}: these rows have no polygon, and are not used: {some_of(shapeless, 5)}.")
    values = _values(layer.sheet, attribute, len(shapes), remedy)
    return Polygons(
        name, values, parts, features, crs, stated is not None, warnings, tuple(layer.sheet.rows[0][1])
    )


def _polygon_parts(shapes: Any) -> tuple[Any, Ints]:
    """Taken apart, since two parts of one feature may overlap, and would then cancel out."""
    import shapely

    parts, features = shapely.get_parts(shapes, return_index=True)
    while (shapely.get_type_id(parts) >= _FIRST_COLLECTION).any():
        parts, owners = shapely.get_parts(parts, return_index=True)
        features = features[owners]
    kept = (shapely.get_type_id(parts) == _POLYGON) & ~shapely.is_empty(parts)
    return parts[kept], features[kept]


def _values(sheet: Sheet, attribute: str, count: int, remedy: str) -> list[str]:
    header = sheet.rows[0][1] if sheet.rows else []
    places = sheet.places_of(attribute, header)
    if len(places) != 1:
        lack = "more than one" if places else "no"
        listed = some_of(list(map(repr, header)), 20) or "none"
        raise InputError(
            f"{sheet.name} has {lack} attribute {attribute!r}. It has {listed}. {remedy}".strip()
        )
    values = [""] * count
    for number, cells in sheet.rows[1:]:
        values[number - 1] = cells[places[0]] if places[0] < len(cells) else ""
    return values
