"""Writing output files: whole or not at all, and never over a file of the user's."""

import hashlib
import json
import os
import re
import tempfile
import uuid
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hydrorel.errors import InputError
from hydrorel.tables.files import LARGEST_FILE_MB

if TYPE_CHECKING:
    import pandas as pd

# What a spreadsheet would run, in any width of letter. A signed number is harmless. Text that starts with
# the guard is guarded too, so that taking one away always gives the text back.
_FORMULA = re.compile(r"(?![-+][0-9]+(\.[0-9]+)?\Z)([\t\r']|\s*[-+=@\uff0d\uff0b\uff1d\uff20])")
_SEAL = b"; Written by hydrorel, which replaces this file only while it is unedited. SHA-256 %s\n"


def checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def check_writable(paths: Iterable[Path], inputs: Iterable[object] = (), ours: Collection[str] = ()) -> None:
    """Refuse before the work, not after it. Inputs that are not paths are passed over.

    A file may be replaced if it is empty, is named in `ours`, or is as `write_files` left it.
    """
    from hydrorel.tables.gis_files import files_of  # it needs NumPy, and --help imports this file

    read = [file for given in inputs if isinstance(given, str | os.PathLike) for file in files_of(given)]
    for path in paths:
        try:
            if path.is_dir():
                raise InputError(f"{path} is a folder. Name a file.")
            if path.exists() and any(other.exists() and path.samefile(other) for other in read):
                raise InputError(f"{path} is an input, and would be overwritten. Write somewhere else.")
            if holds_something(path) and path.name not in ours and not _is_sealed(path):
                raise InputError(
                    f"{path} would be overwritten, and it is not an earlier result as that was written: it "
                    "may be your own, or edited. Move it, or write somewhere else."
                )
            folder = next(parent for parent in path.absolute().parents if parent.exists())
            if not folder.is_dir():
                raise InputError(f"{folder} is a file, not a folder. Write somewhere else.")
            tempfile.TemporaryFile(dir=folder).close()
        except OSError as error:
            raise _cannot_write(path, error) from None


def holds_something(path: Path) -> bool:
    return os.path.lexists(path) and not (path.is_file() and path.stat().st_size == 0)


def write_files(models: Mapping[Path, bytes]) -> None:
    """Write .inp files, each with its checksum in a last remark, by which a later run knows it."""
    ended = {path: text if text.endswith(b"\n") else text + b"\n" for path, text in models.items()}
    write_exactly({path: text + _seal(text) for path, text in ended.items()})


def write_exactly(contents: Mapping[Path, bytes]) -> None:
    """Each is renamed into place once all are written, so a full disk leaves earlier results alone."""
    drafts = {path: path.with_name(f".hydrorel-{uuid.uuid4().hex}") for path in contents}
    try:
        for path, draft in drafts.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(contents[path])
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        raise _cannot_write(path, error) from None
    finally:
        for draft in filter(os.path.exists, drafts.values()):
            draft.unlink()


def as_json(document: Mapping[str, object]) -> str:
    return json.dumps(document, indent=2, allow_nan=False) + "\n"


def as_csv(table: "pd.DataFrame") -> bytes:
    """An index with no name is only the row's number, and is left out."""
    import numpy as np  # not at the top, since --help imports this file

    cells = table.reset_index(drop=not any(table.index.names)).rename(columns=_as_cell)
    for name in cells.select_dtypes(exclude=["number", "bool"]):
        # As objects, or whole numbers beside an empty cell would gain a decimal.
        cells[name] = np.array(list(map(_as_cell, cells[name])), dtype=object)
    text = cells.to_csv(index=False, lineterminator="\n")
    # Without the byte-order mark, Excel misreads letters outside ASCII.
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "backslashreplace")


def _seal(text: bytes) -> bytes:
    return _SEAL % checksum(text).encode()


def _is_sealed(path: Path) -> bool:
    if not path.is_file() or path.stat().st_size > LARGEST_FILE_MB * 10**6:
        return False
    content = path.read_bytes()
    return content.endswith(_seal(content[: -len(_seal(b""))]))


def _as_cell(value: Any) -> Any:
    if isinstance(value, list | tuple):
        value = " ".join(map(str, value))
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value


def _cannot_write(path: Path, error: OSError) -> InputError:
    return InputError(f"{path} cannot be written: {error.strerror}. Write somewhere else.")
