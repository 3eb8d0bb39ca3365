"""Paths in an options file, which start from the file's own folder."""

import os
from pathlib import Path

from hydrorel.options.kinds import Option


def is_word(option: Option, text: str, *folders: Path) -> bool:
    """An option whose default is a word takes others too in place of a file, as --valves n."""
    is_bare = isinstance(option.default, str) and Path(text).stem == text
    return is_bare and (text == option.default or not any(os.path.isfile(f / text) for f in folders))  # noqa: PTH113


def from_folder(folder: Path, text: str) -> str:
    """The path as it would be typed in the working folder."""
    path = os.fspath(folder / os.path.expanduser(text))  # noqa: PTH111, since Path's can raise
    short = os.path.normpath(path)
    # Behind a link, ".." leads somewhere else.
    return short if _same_place(short, path) else path


def seen_from(folder: Path, path: Path) -> str:
    """Relative, so that a project can move as a whole, unless the two share no folder. Both are absolute."""
    for start, end in ((folder, path), (folder.resolve(), path.parent.resolve() / path.name)):
        if start.parts[:2] == end.parts[:2]:
            way = os.path.relpath(end, start)
            if _same_place(folder / way, path):
                # Lest it be read as a home folder, or as a word.
                return ("./" if way.startswith("~") or way.isalnum() else "") + Path(way).as_posix()
    return path.as_posix()


def _same_place(one: str | Path, other: str | Path) -> bool:
    return os.path.realpath(one) == os.path.realpath(other)
