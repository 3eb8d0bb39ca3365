"""A shapefile, or its dBase table alone."""

import codecs
import re
import struct
from collections.abc import Callable
from dataclasses import replace

from hydrorel.errors import InputError
from hydrorel.tables import limits
from hydrorel.tables.encodings import can_decode, table_encoding
from hydrorel.tables.gdal import gdal_layer, private_copy
from hydrorel.tables.layer import Layer, Wanted

PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_SHAPES_MAGIC = b"\0\0\x27\x0a"
_HEADER_BYTES = 32
# By the header's "language driver". Many programs write the code for Windows whatever they use.
_CODE_PAGES = {
    0x01: "cp437",
    0x02: "cp850",
    0x13: "cp932",
    0x26: "cp866",
    0x4D: "gbk",
    0x4E: "cp949",
    0x4F: "big5",
    0x64: "cp852",
    0x65: "cp866",
    0xC8: "cp1250",
    0xC9: "cp1251",
    0xCA: "cp1254",
    0xCB: "cp1253",
}


def shapefile_layer(part: Callable[[str], bytes | None], wanted: Wanted) -> Layer:
    """`part` gives the bytes of the file with an ending, if there is one."""
    files = {}
    for ending in (".shp", ".shx", ".dbf") if wanted.shapes else (".dbf",):
        if (data := part(ending)) is None:
            raise InputError(
                f"{wanted.title} has no {ending} file beside it. A shapefile is several files of one name: "
                "keep them together."
            )
        if ending != ".dbf" and not data.startswith(_SHAPES_MAGIC):
            raise InputError(f"{wanted.title}: its {ending} file is no part of a shapefile. Export it again.")
        files[f"layer{ending}"] = data
    records = _checked_records(files["layer.dbf"], wanted.title)
    if wanted.shapes:
        _check_shapes(files["layer.shp"], files["layer.shx"], records, wanted.title)
    encoding = _encoding(files["layer.dbf"], part(".cpg"), wanted)
    with private_copy(files) as copy:
        files.clear()
        layer = gdal_layer(
            copy, wanted, decode=lambda text: text.encode("latin-1").decode(encoding, "replace")
        )
    system = part(".prj") if wanted.shapes else None
    return replace(layer, crs=system.decode("utf-8-sig", "replace") if system else None)


def _checked_records(table: bytes, name: str) -> int:
    records, start, width = struct.unpack("<4xIHH", table[:12].ljust(12, b"\0"))
    fields = table[_HEADER_BYTES:start:_HEADER_BYTES].find(b"\r")
    if fields < 1 or not width or records >= 2**24:
        raise InputError(f"{name} has no dBase table that can be read. Export it again.")
    limits.check_table(name, records, fields)
    if len(table) < start + records * width:
        raise InputError(f"{name} is cut short: it should have {records:,} rows. Copy or export it again.")
    return int(records)


def _check_shapes(shapes: bytes, index: bytes, records: int, name: str) -> None:
    """GDAL would read what there is, and drop the rest."""
    if len(shapes) < 2 * int.from_bytes(shapes[24:28]):
        raise InputError(f"{name}: its .shp file is cut short. Copy or export it again.")
    if (count := (len(index) - 100) // 8) != records:
        raise InputError(
            f"{name} has {count:,} shapes but {records:,} rows, so its files do not belong together. "
            "Export it again."
        )


def _encoding(table: bytes, code_page: bytes | None, wanted: Wanted) -> str:
    stated = (code_page or b"").decode("ascii", "ignore").strip().removeprefix("ANSI ").removeprefix("OEM ")
    stated = re.sub(r"^8859-?", "iso8859-", stated)
    try:
        b"a".decode(named := f"cp{stated}" if stated.isdigit() else stated, "replace")
        return codecs.lookup(named).name
    except (LookupError, ValueError):
        pass
    body = table[int.from_bytes(table[8:10], "little") :]
    if can_decode(body, "utf-8"):
        return "utf-8"
    return _CODE_PAGES.get(table[29]) or table_encoding(body, _cells(table), wanted.ids, wanted.encoding)


def _cells(table: bytes) -> bytes:
    """The first of those outside ASCII, a line each."""
    records, start, width = struct.unpack("<4xIHH", table[:12])
    fields = table[_HEADER_BYTES:start:_HEADER_BYTES].find(b"\r")
    cells = struct.Struct("x" + "".join(f"{table[_HEADER_BYTES * (k + 1) + 16]}s" for k in range(fields)))
    sample = bytearray()
    for place in range(start, start + records * width, width):
        if not (row := table[place : place + width]).isascii() and len(sample) < limits.BYTES_FOR_ENCODING:
            for cell in cells.unpack_from(row.ljust(cells.size)):
                sample += b"" if cell.isascii() else cell.strip() + b"\n"
    return bytes(sample)
