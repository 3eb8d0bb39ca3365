"""An option as a TypedDict declares it, and what its type says of its values."""

import functools
import operator
import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, get_args, get_origin

from hydrorel.options.kinds import File, Option
from hydrorel.options.types import Several


@dataclass(frozen=True)
class Declared:
    option: Option
    type: Any
    group: str  # its heading in --help
    can_vary: bool

    @property
    def is_path(self) -> bool:
        """Of an input, or of something that is written."""
        return isinstance(self.option, File) or os.PathLike in _classes(self.type)

    @property
    def takes_numbers(self) -> bool:
        return not {int, float}.isdisjoint(_classes(self.type))

    @property
    def takes_mapping(self) -> bool:
        return any(issubclass(each, Mapping) for each in _classes(self.type))

    @property
    def takes_list(self) -> bool:
        classes = _classes(self.type)
        return any(issubclass(each, Iterable) and not issubclass(each, str | Mapping) for each in classes)


def declared_in(group: Any) -> dict[str, Declared]:
    """From a TypedDict. An option's heading is the first line of the docstring of the class that adds it."""
    found: dict[str, Declared] = {}
    for base in getattr(group, "__orig_bases__", ()):
        if hasattr(origin := get_origin(base) or base, "__total__"):
            found |= declared_in(origin)
    for name, annotation in group.__annotations__.items():
        if name not in found:
            kind, option = get_args(
                annotation if hasattr(annotation, "__metadata__") else get_args(annotation)[0]
            )
            members = [each for each in get_args(kind) if each is not Several]
            can_vary = Several in get_args(kind)
            kind = functools.reduce(operator.or_, members) if can_vary else kind
            found[name] = Declared(
                option, kind, (group.__doc__ or "").partition("\n")[0].strip("."), can_vary
            )
    return found


def _classes(annotation: Any) -> Iterator[type]:
    """All that it names, at any depth."""
    if isinstance(origin := get_origin(annotation) or annotation, type):
        yield origin
    for part in get_args(annotation):
        yield from _classes(part)
