"""What a column may hold. `find` gives a cell's value, or None; `fault` and `remedy` then say why."""

import math
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from hydrorel.errors import InputError, closest, describe_range
from hydrorel.tables.sheet import column_name

_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?", re.ASCII)


@dataclass(frozen=True)
class Number:
    low: float = 0.0
    high: float = math.inf

    def find(self, text: str) -> float | None:
        percent = self.high == 1 and text.endswith("%")
        digits = text.removesuffix("%").rstrip() if percent else text
        if not _NUMBER.fullmatch(digits):
            return None
        return self.within(float(digits.replace(",", ".")) / (100 if percent else 1))

    def within(self, value: float) -> float | None:
        return value if self.low <= value <= self.high and value != math.inf else None

    def fault(self, column: str, text: str, required: bool = False) -> str:
        empty = "" if required else " or empty,"
        return f"{column} must be a number {describe_range(self.low, self.high)},{empty} not {text!r}."

    def remedy(self, required: bool = False) -> str:
        return ""


class NumberOrInfinity(Number):
    def find(self, text: str) -> float | None:
        return math.inf if is_infinity(text) else super().find(text)


def is_infinity(text: str) -> bool:
    return text.casefold().removeprefix("+") in ("inf", "infinity", "\u221e")


class Word:
    """One of some spellings, each of which stands for a name. Case, spaces and dashes do not matter.

    `codes` are the user's own spellings. They come first, and only their case does not matter.
    """

    def __init__(
        self,
        spellings: Mapping[str, str] | Collection[str],
        optional_ending: str = "",
        codes: Mapping[str, str] | None = None,
        hint: str = "",
    ) -> None:
        self._ending, self._hint = optional_ending, hint
        self._spellings = spellings if isinstance(spellings, Mapping) else {name: name for name in spellings}
        self._names = {self._folded(spelling): name for spelling, name in self._spellings.items()}
        self._codes = {code.casefold(): name for code, name in (codes or {}).items()}

    def find(self, text: str) -> str | None:
        if (name := self._codes.get(text.casefold())) is not None:
            return name
        return self._names.get(self._folded(text))

    def read(self, column: str, text: str) -> str:
        """For a word that stands alone, as in an option."""
        if (name := self.find(text)) is None:
            raise InputError(f"{self.fault(column, text)} {self.remedy()}")
        return name

    def fault(self, column: str, text: str, required: bool = False) -> str:
        match = closest(text, self._spellings, cutoff=0.7)
        return f"the {column} {text!r} is unknown." + (f" Did you mean {match!r}?" if match else "")

    def remedy(self, required: bool = False) -> str:
        empty = "" if required else ", or leave it empty"
        return f"Give one of {', '.join(self.names)}{empty}. {self._hint}".strip()

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(filter(None, self._spellings.values())))

    def _folded(self, text: str) -> str:
        return column_name(text).replace("_", "").removesuffix(self._ending)


@dataclass(frozen=True)
class Text:
    pass
