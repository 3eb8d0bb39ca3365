"""An option that is pairs of words, as in pipe=ASSET_ID,material=MAT."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from hydrorel.errors import InputError, flag
from hydrorel.options.kinds import Option


@dataclass(frozen=True, kw_only=True)
class Pairs(Option):
    """The command line may repeat it, and a script may give a dict."""

    # Whether the user's own word, which may hold a comma, is the first of a pair.
    theirs_first: bool = False

    typed_as = list[str]

    def convert(self, name: str, value: Any) -> Any:
        """As one text, so that a report can say how to type it."""
        if isinstance(value, Mapping):
            text = ",".join(f"{first}={second}" for first, second in value.items())
            return (text or None) if text.count("=") == len(value) else value
        if isinstance(value, Iterable) and not isinstance(value, str):
            return ",".join(map(str, value)) or None
        return value

    def check(self, name: str, value: Any) -> None:
        self.pairs(name, value)

    def pairs(self, name: str, value: Any) -> dict[str, str]:
        if value is None or isinstance(value, Mapping):
            return {str(first): str(second) for first, second in (value or {}).items()}
        first, *middles = str(self.convert(name, value)).strip(", ").split("=")
        words = [first]
        for middle in middles[:-1]:
            words += middle.split(",", 1) if self.theirs_first else middle.rsplit(",", 1)
        words = [word.strip() for word in (*words, *middles[-1:])]
        if len(words) != 2 * len(middles) or not all(words):
            raise InputError(f"{flag(name)} must be {self.unit}, with commas between them, not {value!r}.")
        pairs: dict[str, str] = {}
        for first, second in zip(words[::2], words[1::2], strict=True):
            if any(first.casefold() == earlier.casefold() for earlier in pairs):
                raise InputError(f"{flag(name)} has {first!r} twice. Give it once.")
            pairs[first] = second
        return pairs
