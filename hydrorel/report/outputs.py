"""The files that --out writes."""

from collections.abc import Iterable, Mapping
from pathlib import Path

import pandas as pd

from hydrorel.errors import InputError
from hydrorel.report.files import as_csv, as_json, check_writable, write_files
from hydrorel.report.geojson import as_geojson
from hydrorel.report.subject import Subject

_SUMMARY, _REPORT = "summary.json", "report.html"
_FILE_STEMS = {"candidates": "pipes"}
_MAPPED = {"pipes": "pipe", "nodes": "node"}
# Of every analysis, so that what an earlier one left can be named.
_TABLES = (
    *("pipes", "nodes", "facilities", "curve", "table", "coverage"),
    *("links", "pairs", "counts", "worst_pairs", "thetas", "states"),
)


def check_folder(folder: Path, tables: Iterable[str], mapped: bool, inputs: Iterable[object]) -> None:
    paths = [folder / name for name in _names(tables, mapped)]
    check_writable(paths, inputs)
    # pipes.csv and nodes.csv are also what people call their own tables and layers.
    if not (folder / _SUMMARY).exists() and (taken := next(filter(Path.exists, paths), None)):
        raise InputError(
            f"{taken} would be overwritten, and with no {_SUMMARY} beside it, it is not an earlier result. "
            "Move it, or write somewhere else."
        )


def write_results(folder: Path, subject: Subject, tables: Mapping[str, pd.DataFrame]) -> list[str]:
    """Returns any warnings about the folder, which the files hold too."""
    # Bokeh and Matplotlib take a second to import.
    from hydrorel.report.page import as_html

    mapped = subject.water is not None and not subject.drawing.is_blank
    names = _names(tables, mapped)
    warnings = _left_over(folder, names, map(Path, subject.hashes))
    document = subject.document
    document["warnings"].extend(warnings)
    contents = {}
    for key, table in tables.items():
        stem = _FILE_STEMS.get(key, key)
        contents[f"{stem}.csv"] = as_csv(table)
        if mapped and stem in _MAPPED:
            contents[f"{stem}.geojson"] = as_geojson(subject, _MAPPED[stem], document[key])
    contents[_REPORT] = as_html(subject, names)
    contents[_SUMMARY] = as_json(document).encode()
    write_files({folder / name: content for name, content in contents.items()})
    return warnings


def _names(tables: Iterable[str], mapped: bool) -> list[str]:
    stems = [_FILE_STEMS.get(table, table) for table in tables]
    layers = [f"{stem}.geojson" for stem in stems if mapped and stem in _MAPPED]
    return [_SUMMARY, *(f"{stem}.csv" for stem in stems), *layers, _REPORT]


def _left_over(folder: Path, written: list[str], inputs: Iterable[Path]) -> list[str]:
    """They are not ours to delete, but must not pass for part of this result."""
    read = {path.resolve() for path in inputs}
    others = [folder / name for name in _names(_TABLES, mapped=True) if name not in written]
    left = [path.name for path in others if path.exists() and path.resolve() not in read]
    if not (left and (folder / _SUMMARY).exists()):
        return []
    return [
        f"{folder} also holds {', '.join(left)}, which this analysis did not write and which may be from an "
        "earlier one. Give each analysis its own --out."
    ]
