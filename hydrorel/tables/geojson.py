"""A GeoJSON file. GDAL would fetch a coordinate system that it links to, so Python's parser reads it."""

import json
import re
from collections.abc import Iterator
from typing import Any

from hydrorel.errors import InputError
from hydrorel.tables import limits
from hydrorel.tables.encodings import can_decode, guess_encoding, wide_encoding
from hydrorel.tables.layer import Layer, Wanted
from hydrorel.tables.sheet import NumberedRow, PackedRows, Sheet, as_text

_START = re.compile(r'\ufeff?\s*\{\s*"[^"]*"\s*:')
_SYSTEM = re.compile(
    r"(?:urn:ogc:def:crs:|https?://www\.opengis\.net/def/crs/)?(EPSG|ESRI|OGC)[:/](?:[\d.]*[:/])?(\w+)",
    re.IGNORECASE,
)
_FEATURE = object()


def is_json(data: bytes) -> bool:
    return bool(_START.match(data[:1000].decode(wide_encoding(data) or "utf-8", "replace")))


class _Features:
    """Each is packed as soon as it is parsed, since as dicts and lists they take far more memory."""

    def __init__(self, wanted: Wanted) -> None:
        self._wanted = wanted
        self._places: dict[str, int] = {}
        self.rows = PackedRows([])
        self.shapes: list[Any] = []

    @property
    def header(self) -> NumberedRow:
        return 0, list(self._places)

    def __call__(self, members: dict[str, Any]) -> Any:
        if members.get("type") != "Feature" or not ("geometry" in members or "properties" in members):
            return members
        properties = members.get("properties") or {}
        if "id" in self._wanted.columns and "id" in members and "id" not in map(str.casefold, properties):
            properties["id"] = members["id"]
        for heading in properties:
            self._places.setdefault(heading, len(self._places))
        self.shapes.append(_shape(members.get("geometry")) if self._wanted.shapes else None)
        limits.check_table(self._wanted.name, len(self.shapes), len(self._places))
        self.rows.append(len(self.shapes), [as_text(properties.get(heading)) for heading in self._places])
        return _FEATURE


def geojson_layer(data: bytes, wanted: Wanted) -> Layer:
    wanted.refuse_choice()
    limits.check_size(wanted.name, data.count(b'"Feature"'), limits.MOST_ROWS, "rows")
    # Every point is a list, and a shape has up to three more.
    limits.check_size(wanted.name, data.count(b"[") - 3 * limits.MOST_ROWS, limits.MOST_POINTS, "points")
    features = _Features(wanted)
    try:
        document = json.loads(_text(data), object_hook=features)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{wanted.name} cannot be read as GeoJSON, at line {error.lineno}, column {error.colno}. "
            "Is it cut short? Export it again."
        ) from None
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(
            f"{wanted.name}, row {len(features.shapes) + 1}: this is no GeoJSON feature ({error}). "
            "Export it again."
        ) from None
    listed = [_FEATURE] if document is _FEATURE else document.get("features")
    if not isinstance(listed, list) or listed != [_FEATURE] * len(features.shapes):
        raise InputError(f"{wanted.name} is JSON, but no collection of GeoJSON features. Export it as that.")

    def rows() -> Iterator[NumberedRow]:
        yield features.header
        yield from features.rows

    crs = _system(document.get("crs"), wanted.name) if wanted.shapes and document is not _FEATURE else None
    sheet = Sheet(wanted.name, PackedRows.of(rows()), is_layer=True)
    return Layer(sheet, features.shapes, crs, degrees_by_default=crs is None)


def _text(data: bytes) -> str:
    encoding = wide_encoding(data) or "utf-8"
    if not can_decode(data, encoding):
        encoding = guess_encoding([data[: limits.BYTES_FOR_ENCODING]]).replace("utf-8", "cp1252")
    return data.decode(encoding, "replace").removeprefix("\ufeff")


def _shape(geometry: Any) -> Any:
    from shapely.geometry import shape

    return shape(geometry) if geometry else None


def _system(member: Any, name: str) -> str | None:
    if member is None:
        return None
    said = member.get("properties") if isinstance(member, dict) else None
    if isinstance(said, dict):
        code = f"EPSG:{said['code']}" if "code" in said else str(said.get("name"))
        if found := _SYSTEM.fullmatch(code):
            return f"{found[1].upper()}:{found[2]}"
        if code.startswith("LOCAL_CS["):  # a plane, as in our own results
            return ""
    raise InputError(
        f"{name}: its crs is no code such as EPSG:32610, and a link is not followed. Export the layer in "
        "longitude and latitude, or as a GeoPackage."
    )
