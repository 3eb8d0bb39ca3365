"""The kinds of option. Each knows how it is typed on a command line, and which values it takes."""

import contextlib
import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from fractions import Fraction
from typing import Any, ClassVar

from hydrorel.errors import InputError, check_choice, check_count, check_number, flag

REQUIRED: Any = ...


@dataclass(frozen=True)
class Option:
    """Text, which the code that uses it checks."""

    unit: str  # or what else stands for the value in --help
    help: str
    _: KW_ONLY
    default: Any = None
    # What holds where a default of None shows that the option was not given: a value, or words.
    otherwise: Any = None

    typed_as: ClassVar[Any] = str

    def check(self, name: str, value: Any) -> None:
        pass

    def read(self, text: str) -> Any:
        """One value, as it is typed."""
        return text

    @property
    def meaning(self) -> str:
        return self.help

    @property
    def default_in_words(self) -> str:
        return _in_words(self.otherwise if self.default in (None, REQUIRED) else self.default)


class File(Option):
    """The path of an input. A table may also be a DataFrame."""


class Ids(Option):
    """The command line may repeat it."""

    typed_as = list[str]


class Pair(Option):
    """Two numbers with a comma between them."""

    def check(self, name: str, value: Any) -> None:
        as_pair(name, value)


class Quantity(Option):
    """A number or a word, which the code that uses it checks."""

    def read(self, text: str) -> float | str:
        with contextlib.suppress(ValueError):
            return float(text)
        return text


@dataclass(frozen=True, kw_only=True)
class Number(Quantity):
    low: float = 0
    high: float = math.inf
    above_low: bool = False
    word: str = ""  # that may stand in place of a number

    def check(self, name: str, value: Any) -> None:
        if not (self.word and isinstance(value, str)):
            check_number(flag(name), value, self.low, self.high, exclude_low=self.above_low)
        elif value != self.word:
            raise InputError(f"{flag(name)} must be a number or {self.word!r}, not {value!r}.")


@dataclass(frozen=True, kw_only=True)
class Count(Option):
    low: int
    high: float = math.inf

    typed_as = int

    def check(self, name: str, value: Any) -> None:
        check_count(flag(name), value, self.low)
        if value > self.high:
            raise InputError(f"{flag(name)} must be at most {self.high:,}, not {value:,}.")


@dataclass(frozen=True, kw_only=True)
class Choice(Option):
    words: Sequence[str]
    or_function: bool = False

    def check(self, name: str, value: Any) -> None:
        if not (self.or_function and callable(value)):
            check_choice(flag(name), value, self.words)

    @property
    def meaning(self) -> str:
        if all(word in self.help for word in self.words):
            return self.help
        return f"{self.help.removesuffix('.')}: {', '.join(self.words[:-1])} or {self.words[-1]}."


class Switch(Option):
    typed_as = bool

    def __init__(self, help: str, *, unit: str = "", default: bool = False, otherwise: None = None) -> None:
        super().__init__(unit, help, default=default)

    def check(self, name: str, value: Any) -> None:
        if value not in (True, False, None):
            raise InputError(f"{name} must be True or False, not {value!r}.")

    @property
    def default_in_words(self) -> str:
        return ""


def as_pair(name: str, value: Any) -> tuple[float, float]:
    try:
        first, second = map(float, value.split(",") if isinstance(value, str) else value)
    except (TypeError, ValueError):
        first = second = math.nan
    if not math.isfinite(first + second):
        raise InputError(f"{flag(name)} must be two numbers with a comma between them, not {value!r}.")
    return first, second


def _in_words(value: Any) -> str:
    if isinstance(value, tuple):
        return ",".join(map(_in_words, value))
    if isinstance(value, float) and value != round(value, 6):
        return str(Fraction(value).limit_denominator(100))
    if isinstance(value, float | int):
        return f"{value:,g}"
    return value or ""
