"""Writing output files: whole or not at all, and never over an input."""

import json
import os
import tempfile
import uuid
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from hydrorel.errors import InputError

if TYPE_CHECKING:
    import pandas as pd


def check_writable(paths: Iterable[Path], inputs: Iterable[object] = ()) -> None:
    """Refuse before the work, not after it. Inputs that are not paths are passed over."""
    read = [Path(given) for given in inputs if isinstance(given, str | os.PathLike)]
    for path in paths:
        try:
            if path.is_dir():
                raise InputError(f"{path} is a folder. Name a file.")
            if path.exists() and any(other.exists() and path.samefile(other) for other in read):
                raise InputError(f"{path} is an input, and would be overwritten. Write somewhere else.")
            folder = next(parent for parent in path.absolute().parents if parent.exists())
            if not folder.is_dir():
                raise InputError(f"{folder} is a file, not a folder. Write somewhere else.")
            tempfile.TemporaryFile(dir=folder).close()
        except OSError as error:
            raise _cannot_write(path, error) from None


def write_files(contents: Mapping[Path, bytes]) -> None:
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
    lists = [name for name in table if len(table) and isinstance(table[name].iloc[0], list)]
    text = table.assign(**{str(name): table[name].str.join(" ") for name in lists}).to_csv(
        lineterminator="\n"
    )
    # Without the byte-order mark, Excel misreads letters outside ASCII.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _cannot_write(path: Path, error: OSError) -> InputError:
    return InputError(f"{path} cannot be written: {error.strerror}. Write somewhere else.")
