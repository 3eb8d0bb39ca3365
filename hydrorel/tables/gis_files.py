"""Telling which kind of GIS file a path names, zipped or not."""

import io
import os
import zipfile
import zlib
from dataclasses import replace
from pathlib import Path, PurePosixPath

from hydrorel.errors import InputError
from hydrorel.tables import geopackage, limits
from hydrorel.tables.files import read_bytes
from hydrorel.tables.geojson import geojson_layer, is_json
from hydrorel.tables.layer import Layer, Wanted, split_layer
from hydrorel.tables.shapefile import PARTS, shapefile_layer

ZIP_MAGIC = b"PK\x03\x04"
# A dBase table pads every text to its column's width, so it is many times the size of the same CSV.
_MOST_MB_UNPACKED = 400


def open_layer(wanted: Wanted) -> Layer | bytes:
    """The file's bytes, if it is no GIS file."""
    path = Path(wanted.name)
    if path.suffix.lower() in PARTS and path.is_file():
        wanted.refuse_choice()
        parts = _parts_beside(path)
        return shapefile_layer(lambda end: read_bytes(parts[end]) if end in parts else None, wanted)
    if path.suffix.lower() == ".gdb":
        raise InputError(f"{path}: a file geodatabase is not read. Export the layer as a GeoPackage.")
    data = read_bytes(path)
    if data.startswith(geopackage.MAGIC):
        return geopackage.geopackage_layer(data, wanted)
    if is_json(data):
        return geojson_layer(data, wanted)
    return (_zipped_layer(data, wanted) if data.startswith(ZIP_MAGIC) else None) or data


def files_of(source: str | os.PathLike[str]) -> list[Path]:
    """The files that a table or a layer is read from: a shapefile has several, and FILE:LAYER is none."""
    path = Path(split_layer(source)[0])
    return list(_parts_beside(path).values()) if path.suffix.lower() in PARTS else [path]


def _parts_beside(path: Path) -> dict[str, Path]:
    found = {}
    for ending in PARTS:
        spellings = (path.with_suffix(each) for each in (ending, ending.upper()))
        if part := next(filter(Path.is_file, spellings), None):
            found[ending] = part
    return found


def _zipped_layer(data: bytes, wanted: Wanted) -> Layer | None:
    """None for a workbook, which is a zip file too."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except zipfile.BadZipFile:
        if wanted.name.lower().endswith(".zip"):
            raise InputError(f"{wanted.name} is a damaged zip file. Copy or make it again.") from None
        return None
    layers: dict[PurePosixPath, dict[str, zipfile.ZipInfo]] = {}
    for member in archive.infolist():
        path = PurePosixPath(member.filename.replace("\\", "/"))
        # macOS adds a hidden twin of each file.
        if path.suffix.lower() in PARTS and not path.name.startswith("._"):
            layers.setdefault(path.with_suffix(""), {})[path.suffix.lower()] = member
    layers = {path: parts for path, parts in layers.items() if ".shp" in parts or ".dbf" in parts}
    if not layers:
        if wanted.name.lower().endswith(".zip") and "[Content_Types].xml" not in archive.namelist():
            raise InputError(f"{wanted.name} holds no shapefile. Unpack it, and name the file to read.")
        return None
    short = len({path.name for path in layers}) == len(layers)
    named = {path.name if short else str(path): parts for path, parts in layers.items()}
    choice = wanted.layer and wanted.layer.removesuffix(".shp")
    parts = named[replace(wanted, layer=choice).choose(list(named))]
    unpacked_mb = sum(part.file_size for part in parts.values()) // 10**6
    limits.check_size(wanted.title, unpacked_mb, _MOST_MB_UNPACKED, "MB unpacked")

    def unpacked(ending: str) -> bytes | None:
        if ending not in parts:
            return None
        try:
            with archive.open(parts[ending]) as file:
                return file.read(parts[ending].file_size + 1)
        except (zipfile.BadZipFile, zlib.error, RuntimeError, OSError, EOFError):
            raise InputError(
                f"{wanted.name} cannot be unpacked: it is damaged, or has a password. Unpack it yourself."
            ) from None

    return shapefile_layer(unpacked, wanted)
