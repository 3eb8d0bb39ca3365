"""The files that --out writes."""

import itertools
import os
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path

import pandas as pd

from hydrorel.report import manifest
from hydrorel.report.files import as_csv, as_json, check_writable, checksum, holds_something, write_exactly
from hydrorel.report.geojson import as_geojson
from hydrorel.report.manifest import REPORT, SUMMARY
from hydrorel.report.options_file import OPTIONS
from hydrorel.report.subject import Subject
from hydrorel.tables.files import read_bytes

_MAPPED = {"pipes": "pipe", "nodes": "node"}


def check_folder(
    folder: Path, stems: Collection[str], mapped: bool, inputs: Iterable[object], options: bytes
) -> None:
    """`options` is the options file that is to be written."""
    earlier, names = manifest.unchanged_results(folder), _names(stems, mapped)
    if earlier.get(OPTIONS) == checksum(options):
        names.remove(OPTIONS)  # it will not change, so it may be this run's input
    check_writable([folder / name for name in names], inputs, {*earlier, *manifest.unlisted_results(folder)})


def write_results(
    folder: Path, subject: Subject, tables: Mapping[str, tuple[str, pd.DataFrame]], options: bytes
) -> list[str]:
    """`tables` has, by its file's stem, each one's key in the document and itself.

    Returns any warnings about the folder, which the files hold too.
    """
    # Bokeh and Matplotlib take a second to import.
    from hydrorel.report.page import as_html

    mapped = subject.water is not None and not subject.drawing.is_blank
    names = _names(tables, mapped)
    earlier = manifest.unchanged_results(folder)
    left = {name: digest for name, digest in earlier.items() if name not in names}
    # They are not ours to delete, but must not pass for part of this result.
    warning = f"{folder} also holds {', '.join(left)}, from an earlier analysis. Give each its own --out."
    warnings = [warning] if left else []
    # No checksum vouches for a file of the first release, or for one that was saved during the run.
    unknown = [folder / name for name in names if name not in earlier and holds_something(folder / name)]
    copies = {_spare_name(path): read_bytes(path) for path in unknown if path.is_file()}
    if copies:
        warnings.append(
            f"{folder} held files that no checksum shows to be unedited, so they are kept as "
            f"{', '.join(path.name for path in copies)}. Delete those if you do not need them."
        )
    document = subject.document
    document["warnings"].extend(warnings)
    contents = {OPTIONS: options}
    for stem, (key, table) in tables.items():
        contents[f"{stem}.csv"] = as_csv(table)
        if mapped and stem in _MAPPED:
            contents[f"{stem}.geojson"] = as_geojson(subject, _MAPPED[stem], document[key])
    contents[SUMMARY] = as_json(document).encode()
    checksums = left | {name: checksum(content) for name, content in contents.items()}
    contents[REPORT] = manifest.sealed(as_html(subject, names, manifest.as_text(checksums)))
    write_exactly(copies | {folder / name: content for name, content in contents.items()})
    return warnings


def _spare_name(path: Path) -> Path:
    spares = (path.with_stem(f"{path.stem}.earlier{number}") for number in itertools.count(1))
    return next(spare for spare in spares if not os.path.lexists(spare))


def _names(stems: Collection[str], mapped: bool) -> list[str]:
    layers = [f"{stem}.geojson" for stem in stems if mapped and stem in _MAPPED]
    return [SUMMARY, *(f"{stem}.csv" for stem in stems), *layers, OPTIONS, REPORT]
