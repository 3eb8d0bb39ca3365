"""The values of an option that a sweep varies, as they are typed."""

from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any

from hydrorel.errors import InputError, flag
from hydrorel.options.kinds import File, Option, Pair, Quantity
from hydrorel.options.units import split_unit

_MOST_STEPS = 1000


def values_of(name: str, option: Option, text: str) -> list[Any]:
    # A pair has a comma of its own, and so may a file's name. Such options are repeated instead.
    whole = isinstance(option, Pair) or (isinstance(option, File) and Path(text).exists())
    values: list[Any] = []
    for word in [text] if whole else map(str.strip, text.split(",")):
        if word.lower() == "none" and option.default is None:
            values.append(None)
        elif isinstance(option, Quantity) and ":" in word:
            values += _steps(name, word)
        else:
            values.append(option.read(word))
    return values


def _steps(name: str, text: str) -> list[float | str]:
    """In decimals, so that 0.1:0.3:0.1 ends at 0.3. A unit is that of the whole range."""
    numbers, units = zip(*map(split_unit, text.split(":")), strict=True)
    try:
        first, last, step = map(Decimal, numbers)
        (unit,) = {unit.lower() for unit in units if unit} or {""}
        if 0 < (steps := (last - first) / step) < _MOST_STEPS:
            values = (first + place * step for place in range(int(steps) + 1))
            return [f"{value}{unit}" if unit else float(value) for value in values]
    except (ValueError, InvalidOperation, ZeroDivisionError):
        pass
    raise InputError(
        f"{flag(name)} {text} is no range. Write FIRST:LAST:STEP, as 6:8:0.5, in one unit and with fewer "
        f"than {_MOST_STEPS:,} steps."
    )
