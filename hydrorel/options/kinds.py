"""The kinds of option. Each knows how it is typed on a command line, and which values it takes."""

import contextlib
import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from fractions import Fraction
from numbers import Real
from typing import Any, ClassVar

from hydrorel.errors import InputError, check_choice, check_count, check_number, flag
from hydrorel.options.units import HEADS_M, UNITS, Given, Units, read_number, split_unit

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
    several: bool = False  # a positional argument that may be typed more than once

    typed_as: ClassVar[Any] = str

    @property
    def units(self) -> Units:
        """Those that a value may carry."""
        return UNITS.get(self.unit, {})

    def convert(self, name: str, value: Any) -> Any:
        """As the studies take it: a number in the option's own unit, or a word as it is declared."""
        if not isinstance(value, str) or not self.units:
            return value
        number = read_number(value, self.units)
        return number if isinstance(number, Given) else value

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

    def convert(self, name: str, value: Any) -> Any:
        if not isinstance(value, str):
            return value
        if (number := read_number(value, self.units)) is not None:
            return number
        digits, unit = split_unit(value)
        if self.units and digits and unit[0].isalpha():
            raise InputError(
                f"{flag(name)} must be a number, bare or in {', '.join(self.units)}, not {value!r}."
            )
        return value.lower()


class Pressure(Quantity):
    """In metres of water."""

    @property
    def units(self) -> Units:
        return HEADS_M


@dataclass(frozen=True, kw_only=True)
class Number(Quantity):
    low: float = 0
    high: float = math.inf
    above_low: bool = False
    word: str = ""  # that may stand in place of a number

    def check(self, name: str, value: Any) -> None:
        if not (self.word and isinstance(value, str)):
            try:
                check_number(flag(name), value, self.low, self.high, exclude_low=self.above_low)
            except InputError as error:
                raise InputError(f"{error}{self._about_units(value)}") from None
        elif value != self.word:
            raise InputError(f"{flag(name)} must be a number or {self.word!r}, not {value!r}.")

    def _about_units(self, value: Any) -> str:
        if isinstance(value, Given):
            return f" That is what {value.text} comes to."
        if isinstance(value, Real) and float(value) > self.high:
            for unit, size in self.units.items():
                if self.low <= float(value) * float(size) <= self.high:
                    return f" A value may carry a unit, as {float(value):g}{unit}."
        return ""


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

    def convert(self, name: str, value: Any) -> Any:
        if not isinstance(value, str):
            return value
        return next((word for word in self.words if word.casefold() == value.casefold()), value)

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

    def __init__(self, help: str, *, unit: str = "", default: bool = False, **_unused: Any) -> None:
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
