"""The options.toml of a result, with which --options repeats its run."""

import os
import textwrap
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hydrorel.options.command import Command
from hydrorel.options.declared import Declared
from hydrorel.options.file_paths import is_word, seen_from
from hydrorel.options.file_reader import PYTHON_OBJECT
from hydrorel.options.kinds import Switch
from hydrorel.options.toml_text import as_toml, is_unicode
from hydrorel.options.units import Given
from hydrorel.report.repeat import WITHOUT_EFFECT

OPTIONS = "options.toml"


def as_options_file(
    command: Command, arguments: Mapping[str, Any], *, ran_in: Path, folder: Path, is_part: bool = False
) -> bytes:
    """Defaults are spelt out. `is_part` marks one case of a larger run."""
    lines, missing = [], []
    for name, value in arguments.items():
        declared = command.parameters.get(name)
        if declared is None or name in WITHOUT_EFFECT or _goes_without_saying(declared, value):
            continue
        writer, key = _Values(declared, ran_in, folder.absolute()), name.strip("_")
        lines.append(f"{key} = {as_toml(writer.plain(value))}")
        if writer.objects:
            missing.append(key)
    remarks = []
    if missing:
        remarks.append(
            f"This file cannot repeat the run by itself: no file can hold what Python gave for "
            f"{' and '.join(missing)}. Give that again beside the file, or put a value in its place."
        )
    if is_part:
        remarks.append(
            "This was one case of a larger run, whose cases shared their states. Run alone, it may differ "
            "within its error bars."
        )
    heading = [
        f"hydrorel {command.name} --options {OPTIONS}",
        "Paths start from this file's folder.",
        *(line for remark in remarks for line in textwrap.wrap(remark, 100)),
    ]
    return "\n".join([*(f"# {line}" for line in heading), "", *lines, ""]).encode()


def _goes_without_saying(declared: Declared, value: Any) -> bool:
    if isinstance(declared.option, Switch):
        return (value is None or value is False) and not declared.option.default
    return value is None and declared.option.default is None


@dataclass(frozen=True)
class _Values:
    """Turns one option's value into TOML's types."""

    declared: Declared
    ran_in: Path
    folder: Path
    objects: list[str] = field(default_factory=list)  # met so far

    def plain(self, value: Any) -> Any:
        if value is None:
            return False if isinstance(self.declared.option, Switch) else "none"
        if isinstance(value, Given):
            return value.text
        if isinstance(value, str | os.PathLike):
            text = self._path(value) if self.declared.is_path else str(value)
            return text if is_unicode(text) else self._object("name that is not Unicode")
        if isinstance(value, Real | np.bool_):
            return self._number(value)
        if isinstance(value, Mapping):
            return {str(key): self.plain(item) for key, item in value.items()}
        # An iterator is no Collection, and the run has used it up.
        if isinstance(value, Collection) and not isinstance(value, pd.DataFrame | bytes):
            return list(map(self.plain, value))
        return self._object("function" if callable(value) else type(value).__name__)

    def _number(self, value: Any) -> Any:
        if isinstance(self.declared.option, Switch):
            return bool(value)
        if not self.declared.takes_numbers:
            return str(value)
        return int(value) if isinstance(value, Integral) else float(value)

    def _path(self, value: str | os.PathLike[str]) -> str:
        if isinstance(value, str) and is_word(self.declared.option, value, self.ran_in):
            return value
        return seen_from(self.folder, self.ran_in / value)

    def _object(self, kind: str) -> str:
        self.objects.append(kind)
        return f"{PYTHON_OBJECT}{kind}>"
