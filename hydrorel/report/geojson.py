"""A table of pipes or nodes as GeoJSON."""

import json
from collections.abc import Mapping

import numpy as np

from hydrorel.arrays import Floats
from hydrorel.report import antimeridian
from hydrorel.report.subject import Subject
from hydrorel.report.text import Document

_DEGREE_DECIMALS = 8  # a millimetre
# GeoJSON with no `crs` is in degrees, and QGIS would put a plane's coordinates somewhere on the earth.
_PLANE = {"type": "name", "properties": {"name": 'LOCAL_CS["Model coordinates",UNIT["unknown",1]]'}}


def as_geojson(subject: Subject, kind: str, rows: Mapping[str, Document]) -> bytes:
    """`kind` is pipe or node. What has no coordinates keeps its row, with no geometry."""
    network, drawing, on_earth = subject.network, subject.drawing, subject.on_map.crs is not None
    points = drawing.points if kind == "pipe" else drawing.nodes
    if on_earth:
        points = antimeridian.wrapped(subject.on_map.lon_lat(points)).round(_DEGREE_DECIMALS)
    ids, shapes = (network.pipe_ids, drawing.paths(points)) if kind == "pipe" else (network.node_ids, points)
    shape_of = dict(zip(ids, shapes, strict=True))
    features = [
        {
            "type": "Feature",
            "properties": {kind: name, **row},
            "geometry": _geometry(shape_of[name], on_earth),
        }
        for name, row in rows.items()
    ]
    collection = {"type": "FeatureCollection", **({} if on_earth else {"crs": _PLANE}), "features": features}
    return json.dumps(collection, allow_nan=False, separators=(",", ":")).encode() + b"\n"


def _geometry(shape: Floats, on_earth: bool) -> Document | None:
    if not np.isfinite(shape).all():
        return None
    if shape.ndim == 1:
        return {"type": "Point", "coordinates": shape.tolist()}
    parts = [part.tolist() for part in (antimeridian.cut(shape) if on_earth else [shape])]
    if len(parts) > 1:
        return {"type": "MultiLineString", "coordinates": parts}
    return {"type": "LineString", "coordinates": parts[0]}
