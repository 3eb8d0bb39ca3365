"""What it takes to repeat a run: the command, the inputs' hashes and the versions."""

import contextlib
import hashlib
import importlib.metadata
import os
import platform
import shlex
import subprocess
from collections.abc import Mapping
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hydrorel.errors import flag
from hydrorel.options.units import Given
from hydrorel.tables.files import LARGEST_FILE_MB
from hydrorel.tables.gis_files import files_of

_SEVERAL = (list, tuple, set, range, np.ndarray, pd.Index, pd.Series)
_POSITIONAL = ("model", "net", "trips")
# These change where and how fast, but not what. The values from an options file are among the others.
WITHOUT_EFFECT = ("options", "out", "write_inp", "progress", "workers", "scheduler")
_PACKAGES = ("hydrorel", "owa-epanet", "epyt", "wntr", "numpy", "scipy", "numba", "pyproj")


def input_hashes(arguments: Mapping[str, Any]) -> dict[str, str]:
    """The SHA-256 of each file that an argument names. The study itself reports any that it cannot read."""
    hashes = {}
    for value in _effective(arguments).values():
        parts = list(value.values()) if isinstance(value, Mapping) else _several(value)
        for source in (os.fspath(part) for part in parts if isinstance(part, str | os.PathLike)):
            with contextlib.suppress(OSError, ValueError):
                for path in files_of(source):
                    if path.is_file() and path.stat().st_size <= LARGEST_FILE_MB * 10**6:
                        name = source if path == Path(source) else os.fspath(path)
                        hashes[name] = hashlib.sha256(path.read_bytes()).hexdigest()
    return hashes


def command_line(command: str, arguments: Mapping[str, Any]) -> str | None:
    """Defaults are spelt out. None if an argument is a Python object, which no command can give."""
    given = _effective(arguments)
    if not all(map(_can_be_typed, given.values())):
        return None
    files = [str(file) for name in _POSITIONAL if name in given for file in _several(given.pop(name))]
    words = ["hydrorel", *command.split(), *files]
    for name, value in given.items():
        option, values = flag(name), _several(value)
        texts = list(map(_typed, values))
        if all(isinstance(each, bool) for each in values):
            words += [option if each else flag(f"no_{name}") for each in values]
        elif any("," in text for text in texts):
            words += [word for text in texts for word in (option, text)]
        else:
            words += [option, ",".join(texts)]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


def python_call(command: str, arguments: Mapping[str, Any]) -> str:
    def shown(value: Any) -> str:
        if isinstance(value, _SEVERAL):
            return f"[{', '.join(map(shown, value))}]"
        if isinstance(value, Mapping):
            return f"{{{', '.join(f'{shown(key)}: {shown(item)}' for key, item in value.items())}}}"
        if isinstance(value, Given):
            return repr(value.text)
        if isinstance(value, str | os.PathLike):
            return repr(str(value))
        return (
            str(value)
            if isinstance(value, Real | None)
            else f"<{getattr(value, '__name__', type(value).__name__)}>"
        )

    listed = ", ".join(f"{name}={shown(value)}" for name, value in _effective(arguments).items())
    return f"hydrorel.{command.replace(' ', '.')}({listed})"


def versions() -> dict[str, str]:
    found = {}
    for package in _PACKAGES:
        with contextlib.suppress(importlib.metadata.PackageNotFoundError):
            found[package] = importlib.metadata.version(package)
    return found | {"Python": f"{platform.python_version()} on {platform.system()} {platform.machine()}"}


def _effective(arguments: Mapping[str, Any]) -> dict[str, Any]:
    return {
        name: value
        for name, value in arguments.items()
        if name not in WITHOUT_EFFECT and value is not None and value is not False
    }


def _several(value: Any) -> list[Any]:
    return list(value) if isinstance(value, _SEVERAL) else [value]


def _typed(value: Any) -> str:
    if isinstance(value, _SEVERAL):
        return ",".join(map(_typed, value))
    if isinstance(value, Given):
        return value.text
    if isinstance(value, float):
        return str(value).removesuffix(".0")
    return "none" if value is None else str(value)


def _can_be_typed(value: Any) -> bool:
    if isinstance(value, _SEVERAL):
        return all(map(_can_be_typed, value))
    return isinstance(value, str | os.PathLike | Real | None)
