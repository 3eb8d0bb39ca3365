"""The values of an option that a sweep varies, as they are typed."""

from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any

from hydrorel.errors import InputError, flag
from hydrorel.options.kinds import File, Option, Pair, Quantity

_MOST_STEPS = 1000


def values_of(name: str, option: Option, text: str) -> list[Any]:
    # A pair has a comma of its own, and so may a file's name. Such options are repeated instead.
    whole = isinstance(option, Pair) or (isinstance(option, File) and Path(text).exists())
    values: list[Any] = []
    for word in [text] if whole else map(str.strip, text.split(",")):
        if word == "none" and option.default is None:
            values.append(None)
        elif isinstance(option, Quantity) and ":" in word:
            values += _steps(name, word)
        else:
            values.append(option.read(word))
    return values


def _steps(name: str, text: str) -> list[float]:
    """In decimals, so that 0.1:0.3:0.1 ends at 0.3."""
    try:
        first, last, step = map(Decimal, text.split(":"))
        if 0 < (steps := (last - first) / step) < _MOST_STEPS:
            return [float(first + place * step) for place in range(int(steps) + 1)]
    except (ValueError, InvalidOperation, ZeroDivisionError):
        pass
    raise InputError(
        f"{flag(name)} {text} is no range. Write FIRST:LAST:STEP, as 6:8:0.5, with fewer than "
        f"{_MOST_STEPS:,} steps."
    )
