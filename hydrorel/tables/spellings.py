"""Names in a user's table that may be one name, spelled in several ways."""

import re
import unicodedata
from collections.abc import Iterable

from hydrorel.errors import some_of


def folded(name: str) -> str:
    """Without case, width, spaces, leading zeros, or a last point or ".0"."""
    return re.sub(r"\s|^0+(?=\d)|\.0?$", "", unicodedata.normalize("NFKC", name).casefold())


def lookalike_warnings(source: str, kinds: str, names: Iterable[str]) -> list[str]:
    groups: dict[str, list[str]] = {}
    for name in names:
        groups.setdefault(folded(name), []).append(name)
    alike = [" and ".join(map(repr, group)) for group in groups.values() if len(group) > 1]
    if not alike:
        return []
    return [
        f"{source}: these count as different {kinds}: {some_of(alike)}. If they are one, spell it one way."
    ]
