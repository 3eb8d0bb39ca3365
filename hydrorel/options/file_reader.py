"""The values in an --options file, as a study takes them. The declarations say what each key may hold."""

import contextlib
import datetime
import os
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hydrorel.errors import InputError, closest, flag
from hydrorel.options import toml_text
from hydrorel.options.declared import Declared
from hydrorel.options.file_paths import from_folder, is_word
from hydrorel.options.kinds import Choice, Pair, Switch
from hydrorel.options.sweep_values import values_of

if TYPE_CHECKING:
    from hydrorel.options.command import Command

# Stands for a value that no file can hold, so that the run is not repeated without it.
PYTHON_OBJECT = "<given in Python: "
# TOML reads each of these as another ID than was typed: 1_0 is 10.
_RESPELT_INTEGER = re.compile(r"(?<![\w\"'.])(\+\d+|-0|[-+]?\d+(?:_\d+)+|0[xob][\da-fA-F_]+)(?![\w\"'.])")


def read_options(command: "Command", file: Any, overridden: Collection[str]) -> dict[str, Any]:
    """In the file's order. An overridden key keeps its place, with None."""
    if not isinstance(file, str | os.PathLike):
        raise InputError(f"--options must be the path of a TOML file, not a {type(file).__name__}.")
    path = Path(file)
    text = toml_text.read_text(path)
    respelt, values = _respelt_integers(text), dict[str, Any]()
    for key, value in toml_text.parse(path, text).items():
        name = _name_of(command, path, key, value)
        if name in values:
            raise InputError(f"{path} gives {flag(name)} twice, in two spellings. Give it once.")
        values[name] = None if name in overridden else _Key(command, name, key, path, respelt).read(value)
    return values


@contextlib.contextmanager
def naming_the_file(file: Any, names: Collection[str]) -> Iterator[None]:
    """A message speaks of flags, which the user may never have typed."""
    try:
        yield
    except InputError as error:
        said = set(re.findall(r"--[a-z0-9-]+", str(error)))
        if keys := [name.strip("_") for name in names if flag(name) in said]:
            error.args = (f"{error} ({file} sets {' and '.join(keys)}.)",)
        raise


def _name_of(command: "Command", path: Path, key: str, value: Any) -> str:
    """A key is spelt as in Python, or as on the command line."""
    names = {flag(name): name for name in command.parameters if name != "options"}
    if (typed := flag(key.lstrip("-"))) in names:
        return names[typed]
    if typed in ("--options", "--json"):
        raise InputError(f"{path} cannot hold {key}. Give {typed} on the command line.")
    keys = [name.strip("_") for name in names.values()]
    if isinstance(value, dict) and any(flag(inner) in names for inner in value):
        hint = f"Delete the heading [{key}], since options stand under none."
    elif match := closest(key.replace("-", "_"), keys):
        hint = f"Did you mean {match!r}?"
    else:
        hint = f"hydrorel {command.name} --help lists them."
    raise InputError(f"{path}: {command.name} has no option {key!r}. {hint}")


def _respelt_integers(text: str) -> set[int]:
    found = set()
    for spelling in _RESPELT_INTEGER.findall(text):
        with contextlib.suppress(ValueError):
            found.add(int(spelling, 0))
    return found


@dataclass(frozen=True)
class _Key:
    command: "Command"
    name: str
    key: str  # as the file spells it
    path: Path
    respelt: Collection[int]

    @property
    def _declared(self) -> Declared:
        return self.command.parameters[self.name]

    def read(self, value: Any) -> Any:
        several = self._declared.option.several
        if not (several or (self.name in self.command.options and self.command.varies(self.name))):
            return self._one(value)
        if isinstance(value, dict) and self.command.sweeps and not self._declared.takes_mapping:
            self._check_keys(value)
            return {label: self._one_of_several(item) for label, item in value.items()}
        if isinstance(value, list):
            return [each for item in value for each in self._spread(item)]
        values = self._spread(value)
        return values[0] if len(values) == 1 else values

    def _spread(self, value: Any) -> list[Any]:
        """Text may hold several values, as on the command line."""
        declared = self._declared
        if isinstance(value, str) and not isinstance(declared.option, Pair):
            self._check_text(value)
            if declared.takes_numbers or isinstance(declared.option, Choice):
                return values_of(self.name, declared.option, value)
        return [self._one_of_several(value)]

    def _one_of_several(self, value: Any) -> Any:
        if isinstance(value, str) and value.lower() == "none" and self._declared.option.default is None:
            return None
        return self._one(value)

    def _one(self, value: Any) -> Any:
        declared = self._declared
        if isinstance(value, dict) and declared.takes_mapping:
            self._check_keys(value)
            return {key: self._plain(item) for key, item in value.items()}
        if isinstance(value, list) and declared.takes_list:
            return list(map(self._plain, value))
        value = self._plain(value)
        if isinstance(value, str) and declared.option.typed_as is int:
            with contextlib.suppress(ValueError):
                return int(value)
        return declared.option.read(value) if isinstance(value, str) else value

    def _plain(self, value: Any) -> Any:
        declared = self._declared
        if isinstance(value, dict):
            raise self._error("takes a value after =, not a [table] or { names }.")
        if isinstance(value, list):
            hint = " sweep compares several." if declared.can_vary and not self.command.sweeps else ""
            raise self._error(f"has a list where it takes one value.{hint}")
        if isinstance(declared.option, Switch):
            if not isinstance(value, bool):
                raise self._error(f"must be true or false, without quotes, not {value!r}.")
            return value
        if isinstance(value, datetime.time) and declared.option.unit == "H:MM":
            return value.isoformat()
        if isinstance(value, bool | datetime.date | datetime.time):
            raise self._error(f"cannot be {str(value).lower()}. If that is a name, put it in quotes.")
        if not isinstance(value, str):
            if declared.takes_numbers:
                return value
            if isinstance(value, float) or value in self.respelt:
                raise self._error(f"takes text, and this one reads as the number {value}. Put it in quotes.")
        self._check_text(text := str(value))
        return self._path(text) if declared.is_path else text

    def _path(self, text: str) -> str:
        folder = self.path.parent
        if not text.strip():
            raise self._error("is empty. Name a file, or delete the line.")
        if re.search(r"[\0\b\t\n\f\r]", text) and not os.path.lexists(folder / text):
            raise self._error(
                f"reads as {text!r}, since a \\ in double quotes starts an escape. Write / between folders."
            )
        try:
            os.fsencode(text)
        except UnicodeError:
            raise self._error(
                "has letters that no file's name can have in this locale. Use a UTF-8 one."
            ) from None
        return text if is_word(self._declared.option, text, folder, Path()) else from_folder(folder, text)

    def _check_keys(self, table: dict[str, Any]) -> None:
        for key in table:
            self._check_text(key)
        # TOML puts all that follows a [heading] under it, where an option would pass for a name.
        if len(table) > 1 and not self._declared.takes_mapping:
            for key in table:
                if flag(key) in map(flag, self.command.parameters):
                    raise self._error(
                        f"has a value named {key!r}, like the option. Move that line above [{self.key}], "
                        "or choose another name."
                    )

    def _check_text(self, text: str) -> None:
        if text.startswith(PYTHON_OBJECT):
            raise self._error(
                f"was a Python object ({text.removeprefix(PYTHON_OBJECT).removesuffix('>')}), which no file "
                "can hold. Give it again beside the file, or put a value in its place."
            )
        if not toml_text.is_unicode(text):
            raise self._error("has letters that are not in UTF-8. Save the file as UTF-8.")

    def _error(self, fault: str) -> InputError:
        return InputError(f"{self.path}: {self.key} {fault}")
