"""TOML as people save it, and values as TOML."""

import json
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from hydrorel.errors import InputError

# A list of every node of a city takes 0.2 MB.
_LARGEST_MB = 5
_BARE_KEY = re.compile(r"[A-Za-z_][A-Za-z0-9_-]*")
_LONGEST_QUOTE = 80


def read_text(path: Path) -> str:
    """A byte that is not UTF-8 becomes a surrogate, which harms no remark."""
    limit = _LARGEST_MB * 10**6
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file. Check the name and the folder.") from None
    except OSError as error:
        cause = "this is a folder. Name a file in it" if path.is_dir() else error.strerror
        raise InputError(f"{path}: {cause}.") from None
    if len(data) > limit:
        raise InputError(f"{path} is over the limit of {_LARGEST_MB} MB for options. Is it the right file?")
    try:
        # Notepad and PowerShell write byte-order marks and UTF-16.
        text = data.decode(json.detect_encoding(data), "surrogateescape")
    except UnicodeError:
        raise InputError(f"{path} is not text. Options are a TOML file, saved as UTF-8.") from None
    return re.sub(r"\r+\n?", "\n", text).rstrip("\x1a")


def parse(path: Path, text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        cause, _, place = str(error).partition(" (at ")
        lines, numbered = text.rstrip("\n").split("\n"), re.match(r"line (\d+)", place)
        number = min(int(numbered[1]), len(lines)) if numbered else len(lines)
        line = lines[number - 1].strip()[:_LONGEST_QUOTE]
        raise InputError(
            f"{path}, line {number}, is not TOML ({cause}): {line} ... {_remedy(cause, line)}"
        ) from None


def _remedy(cause: str, line: str) -> str:
    if "overwrite" in cause or "twice" in cause:
        return "Give each option once."
    if "\\" in line:
        return "Write a path with / between its folders, or in 'single quotes'."
    if re.search("[\u2018-\u201e\xa0]", line):
        return "Use straight quotes and plain spaces, not those of a word processor."
    if re.search(r"=\s*[-+\d.]+\s*,", line):
        return "A decimal takes a point, as 7.5, and a list takes brackets, as [6, 7]."
    if re.search(r"=\s*(true|false|yes|no)\b", line, re.IGNORECASE):
        return "A switch is true or false, in small letters."
    return 'Write name = value, with words, times and units in quotes, as pgv = "0.4m/s".'


def as_toml(value: Any) -> str:
    """On one line. A [table] would have to follow all plain keys, and their order is a sweep's order."""
    if isinstance(value, str):
        return '"' + "".join(map(_escaped, value)) + '"'
    if isinstance(value, Mapping):
        pairs = (
            f"{key if _BARE_KEY.fullmatch(key) else as_toml(key)} = {as_toml(item)}"
            for key, item in value.items()
        )
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(as_toml, value))}]"
    return repr(value).lower()


def _escaped(letter: str) -> str:
    if letter in '"\\':
        return "\\" + letter
    if letter.isprintable():
        return letter
    return f"\\u{ord(letter):04x}" if ord(letter) <= 0xFFFF else f"\\U{ord(letter):08x}"


def is_unicode(text: str) -> bool:
    """A file's name may be any bytes, which TOML cannot hold."""
    return not re.search("[\ud800-\udfff]", text)
