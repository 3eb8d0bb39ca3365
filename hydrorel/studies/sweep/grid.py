"""The cases of a sweep, from options that hold several values."""

import itertools
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from hydrorel.errors import InputError, flag
from hydrorel.options.kinds import Pair
from hydrorel.options.units import unit_of
from hydrorel.studies.sweep.options import SWEEP

MOST_CASES = 1000


@dataclass(frozen=True)
class Point:
    options: dict[str, Any]
    labels: dict[str, Any]  # of the options that vary: numbers or words

    def __str__(self) -> str:
        return ", ".join(
            f"{name} {'none' if label is None else label}" for name, label in self.labels.items()
        )


def grid(options: Mapping[str, Any]) -> list[Point]:
    """Every combination. The last option varies fastest."""
    varied = {name: values for name, given in options.items() if len(values := _values(name, given)) > 1}
    fixed = {name: _values(name, given)[0][1] for name, given in options.items() if name not in varied}
    if not varied:
        raise InputError("A sweep needs several values of some option, as --magnitude 6,7,8. Or use msr.")
    if (count := np.prod([float(len(values)) for values in varied.values()])) > MOST_CASES:
        raise InputError(f"This grid has {count:,.0f} cases, over the limit of {MOST_CASES:,}. Vary less.")
    return [
        Point(
            fixed | {name: value for name, (_, value) in zip(varied, chosen, strict=True)},
            {name: label for name, (label, _) in zip(varied, chosen, strict=True)},
        )
        for chosen in itertools.product(*varied.values())
    ]


def _values(name: str, given: Any) -> list[tuple[Any, Any]]:
    """Each value with its label. A mapping names its own."""
    if isinstance(given, Mapping):
        values = [(str(label), SWEEP.convert(name, value)) for label, value in given.items()]
    elif isinstance(given, str | bytes | pd.DataFrame) or not isinstance(given, Iterable):
        return [(None, SWEEP.convert(name, given))]
    else:
        items = [SWEEP.convert(name, item.item() if isinstance(item, np.generic) else item) for item in given]
        if (
            isinstance(SWEEP.options[name].option, Pair)
            and items
            and all(isinstance(item, Real) for item in items)
        ):
            return [(None, items)]
        values = [(_label(item, place), item) for place, item in enumerate(items)]
    labels = [label for label, _ in values]
    if not values:
        raise InputError(f"{flag(name)} has no values. Give some, or leave it out.")
    if twice := [label for place, label in enumerate(labels) if label in labels[:place]]:
        raise InputError(f"{flag(name)} has the value {twice[0]} twice. Give each once.")
    return values


def _label(value: Any, place: int) -> Any:
    if isinstance(value, float):
        return float(f"{value:.6g}") if unit_of(value) else value
    if value is None or isinstance(value, str | Real):
        return value
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if callable(value):
        name = getattr(value, "__name__", "")
        return name if name.isidentifier() else f"function {place + 1}"
    if isinstance(value, pd.DataFrame) or not isinstance(value, Iterable):
        return f"table {place + 1}"
    return ",".join(map(str, value))
