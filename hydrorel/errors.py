"""The errors and warnings that users see, and the checks that raise them."""

import difflib
import math
from collections.abc import Iterable, Sequence
from numbers import Integral, Real


class InputError(ValueError):
    """A file, ID or option cannot be used. The message names the cause and the remedy."""


class SolveError(RuntimeError):
    """No solver setting gave a usable hydraulic solution, so there is no result to report."""


class HydrorelWarning(UserWarning):
    """A result needs care. The same text is in the result's `warnings`."""


def check_number(
    name: str, value: float, low: float, high: float = math.inf, *, exclude_low: bool = False
) -> None:
    is_number = isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)
    if not (is_number and low <= value <= high) or (exclude_low and value == low):
        raise InputError(f"{name} must be a number {describe_range(low, high, exclude_low)}, not {value!r}.")


def check_count(name: str, value: int, low: int) -> None:
    if not isinstance(value, Integral) or isinstance(value, bool) or value < low:
        raise InputError(f"{name} must be a whole number of at least {low}, not {value!r}.")


def check_choice(name: str, value: str, choices: Sequence[str]) -> None:
    if value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}.")


def flag(option: str) -> str:
    """As typed, from its name in Python."""
    return "--" + option.strip("_").replace("_", "-")


def describe_range(low: float, high: float, exclude_low: bool = False) -> str:
    if high == math.inf:
        return f"above {low:g}" if exclude_low else f"of at least {low:g}"
    return f"above {low:g} and at most {high:g}" if exclude_low else f"from {low:g} to {high:g}"


def closest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    by_folded = {name.casefold(): name for name in known}
    matches = difflib.get_close_matches(word.casefold(), by_folded, n=1, cutoff=cutoff)
    return by_folded[matches[0]] if matches else None


def some_of(names: Sequence[str], most: int = 3) -> str:
    """As in "a, b, c and 7 more"."""
    listed = ", ".join(names[:most])
    return f"{listed} and {len(names) - most:,} more" if len(names) > most else listed
