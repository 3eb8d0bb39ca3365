"""A GeoPackage. It is a database, whose own SQL may name other files, so that is looked at first."""

import contextlib
import re
import sqlite3
from pathlib import Path

from hydrorel.errors import InputError
from hydrorel.tables.coordinate_systems import check_self_contained
from hydrorel.tables.gdal import gdal_layer, private_copy
from hydrorel.tables.layer import Layer, Wanted

MAGIC = b"SQLite format 3\0"
_SPATIAL_INDEX = re.compile(
    r"""CREATE VIRTUAL TABLE ("[^"]*"|'[^']*'|\[[^]]*]|\w+) USING rtree ?\([\w\s,"]*\)""", re.IGNORECASE
)
# What QGIS keeps beside the data.
_NOT_DATA = ("layer_styles", "qgis_projects")


def geopackage_layer(data: bytes, wanted: Wanted) -> Layer:
    log = Path(f"{wanted.name}-wal")
    if log.is_file() and log.stat().st_size:
        raise InputError(
            f"{wanted.name} is open in another program, and its last changes are only in {log.name}. "
            "Close it there."
        )
    with private_copy({"layer.gpkg": data}) as copy:
        try:
            with contextlib.closing(sqlite3.connect(copy)) as database:
                layer = _checked_layer(database, wanted)
        except sqlite3.Error as error:
            raise InputError(
                f"{wanted.name} cannot be read as a GeoPackage ({error}). Export it as one."
            ) from None
        return gdal_layer(copy, wanted, layer)


def _checked_layer(database: sqlite3.Connection, wanted: Wanted) -> str:
    database.execute("PRAGMA trusted_schema = OFF")
    views = set()
    for kind, name, sql in database.execute("SELECT type, name, sql FROM sqlite_master").fetchall():
        if kind == "view" and not str(name).lower().startswith(("gpkg", "sqlite")):
            views.add(str(name).lower())
        elif kind in ("table", "view") and not (
            str(sql).upper().startswith("CREATE TABLE ") or _SPATIAL_INDEX.fullmatch(str(sql))
        ):
            raise InputError(
                f"{wanted.name}: {name!r} is no plain table, and may refer to other files. Export the "
                "layer to a GeoPackage of its own."
            )
    systems = database.execute("SELECT * FROM gpkg_spatial_ref_sys")
    headings = [column[0].lower() for column in systems.description]
    for system in systems:
        for heading, text in zip(headings, system, strict=True):
            if heading.startswith(("definition", "organization")):
                check_self_contained(wanted.name, str(text))
    contents = (
        "SELECT table_name FROM gpkg_contents WHERE data_type IN ('features', 'attributes', 'aspatial')"
    )
    layer = wanted.choose([str(name) for (name,) in database.execute(contents) if name not in _NOT_DATA])
    if layer.lower() in views:
        raise InputError(f"{wanted.name}: {layer!r} is a query, which is not run. Export its result.")
    return layer
