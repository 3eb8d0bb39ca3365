"""Copying the bundled models."""

import os
from pathlib import Path

from hydrorel.errors import InputError
from hydrorel.report.files import check_writable, write_exactly
from hydrorel.tables.files import read_bytes


def examples(folder: str | os.PathLike[str]) -> list[Path]:
    """Copy the bundled models and their tables into a folder, and return the copies' paths.

    A file there that has been edited is never overwritten.
    """
    package = Path(__file__).parents[1]
    # A wheel has them in the package, and a checkout beside it.
    bundle = next(path for path in (package / "inp_models", package.parent / "inp_models") if path.is_dir())
    originals = sorted(path for path in bundle.iterdir() if path.suffix in (".inp", ".csv"))
    contents = {Path(folder, path.name): path.read_bytes() for path in originals}
    check_writable(contents, ours=[path.name for path in contents])  # compared below
    for path, content in contents.items():
        if path.exists() and read_bytes(path) != content:
            raise InputError(f"{path} exists, and differs from the example. Move it, or name another folder.")
    write_exactly({path: content for path, content in contents.items() if not path.exists()})
    return list(contents)
