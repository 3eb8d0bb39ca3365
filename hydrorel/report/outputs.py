"""The files that --out writes."""

from collections.abc import Collection, Iterable, Mapping
from pathlib import Path

import pandas as pd

from hydrorel.errors import InputError
from hydrorel.report import manifest
from hydrorel.report.files import as_csv, as_json, check_writable, write_files
from hydrorel.report.geojson import as_geojson
from hydrorel.report.subject import Subject

_SUMMARY, _REPORT = "summary.json", "report.html"
_MAPPED = {"pipes": "pipe", "nodes": "node"}


def check_folder(folder: Path, stems: Collection[str], mapped: bool, inputs: Iterable[object]) -> None:
    paths = [folder / name for name in _names(stems, mapped)]
    check_writable(paths, inputs)
    # pipes.csv and nodes.csv are also what people call their own tables and layers.
    ours = {_SUMMARY, *manifest.unchanged_results(folder / _REPORT)}
    ours |= {_REPORT} if len(ours) > 1 or (folder / _SUMMARY).exists() else set()
    if taken := next((path for path in paths if path.exists() and path.name not in ours), None):
        raise InputError(
            f"{taken} would be overwritten, and it is not an earlier result as {_REPORT} lists it: it may be "
            "your own, or edited. Move it, or write somewhere else."
        )


def write_results(
    folder: Path, subject: Subject, tables: Mapping[str, tuple[str, pd.DataFrame]]
) -> list[str]:
    """`tables` has, by its file's stem, each one's key in the document and itself.

    Returns any warnings about the folder, which the files hold too.
    """
    # Bokeh and Matplotlib take a second to import.
    from hydrorel.report.page import as_html

    mapped = subject.water is not None and not subject.drawing.is_blank
    names = _names(tables, mapped)
    earlier = manifest.unchanged_results(folder / _REPORT)
    left = {name: digest for name, digest in earlier.items() if name not in names}
    # They are not ours to delete, but must not pass for part of this result.
    warning = f"{folder} also holds {', '.join(left)}, from an earlier analysis. Give each its own --out."
    warnings = [warning] if left else []
    document = subject.document
    document["warnings"].extend(warnings)
    contents = {}
    for stem, (key, table) in tables.items():
        contents[f"{stem}.csv"] = as_csv(table)
        if mapped and stem in _MAPPED:
            contents[f"{stem}.geojson"] = as_geojson(subject, _MAPPED[stem], document[key])
    checksums = left | {name: manifest.checksum(content) for name, content in contents.items()}
    contents[_REPORT] = as_html(subject, names, manifest.as_text(checksums))
    contents[_SUMMARY] = as_json(document).encode()
    write_files({folder / name: content for name, content in contents.items()})
    return warnings


def _names(stems: Collection[str], mapped: bool) -> list[str]:
    layers = [f"{stem}.geojson" for stem in stems if mapped and stem in _MAPPED]
    return [_SUMMARY, *(f"{stem}.csv" for stem in stems), *layers, _REPORT]
