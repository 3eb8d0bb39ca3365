"""The cases of a sweep, from models and options that hold several values."""

import itertools
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from hydrorel.errors import InputError, flag
from hydrorel.options.command import declared_in
from hydrorel.options.earthquake import Earthquake
from hydrorel.options.kinds import Pair
from hydrorel.options.types import Model
from hydrorel.options.units import unit_of
from hydrorel.studies.sweep.options import SWEEP
from hydrorel.studies.sweep.words import word

MOST_CASES = 1000


@dataclass(frozen=True)
class Point:
    model: Model
    options: dict[str, Any]
    labels: dict[str, Any]  # of the options that vary, and of the model if that does: numbers or words

    def __str__(self) -> str:
        return ", ".join(
            f"{name.replace('_', ' ')} {label if isinstance(label, float) else word(label)}"
            for name, label in self.labels.items()
        )


def grid(models: Any, options: Mapping[str, Any]) -> list[Point]:
    """Every combination. The last option varies fastest, and the model faster still."""
    every = {name: labelled_values(name, given) for name, given in options.items()}
    every["model"] = _labelled_models(models)
    varied = [name for name, values in every.items() if len(values) > 1]
    if not varied:
        raise InputError(
            "A sweep needs several values of some option, as --magnitude 6,7,8, or several models. "
            "Or use msr."
        )
    if (count := np.prod([float(len(values)) for values in every.values()])) > MOST_CASES:
        raise InputError(f"This grid has {count:,.0f} cases, over the limit of {MOST_CASES:,}. Vary less.")
    cases = (dict(zip(every, chosen, strict=True)) for chosen in itertools.product(*every.values()))
    return [
        Point(
            case["model"][1],
            {name: case[name][1] for name in options},
            {name: case[name][0] for name in varied},
        )
        for case in cases
    ]


def of_a_case(options: Mapping[str, Any]) -> list[str]:
    """The options that a point holds: all that can vary, and the rest of the earthquake's, as --columns."""
    earthquake = declared_in(Earthquake)
    return [name for name in options if name in earthquake or (name in SWEEP.options and SWEEP.varies(name))]


def is_several(given: Any) -> bool:
    return isinstance(given, Iterable) and not isinstance(given, str | bytes | pd.DataFrame)


def labelled_values(name: str, given: Any) -> list[tuple[Any, Any]]:
    """Each value of an option, after its label. A mapping names its own."""
    if not SWEEP.varies(name):
        return [(None, given)]
    if isinstance(given, Mapping):
        values = [(str(label), SWEEP.convert(name, value)) for label, value in given.items()]
    else:
        several = given if is_several(given) else [given]
        items = [SWEEP.convert(name, one.item() if isinstance(one, np.generic) else one) for one in several]
        is_pair = isinstance(SWEEP.options[name].option, Pair) and is_several(given)
        if is_pair and items and all(isinstance(item, Real) for item in items):
            items = [items]
        values = [(_label(item, place), item) for place, item in enumerate(items)]
    if not values:
        raise InputError(f"{flag(name)} has no values. Give some, or leave it out.")
    if twice := _repeated(values):
        raise InputError(f"{flag(name)} has the value {twice[0]} twice. Give each once.")
    return values


def _labelled_models(given: Any) -> list[tuple[Any, Any]]:
    if isinstance(given, Mapping):
        models = [(str(label), model) for label, model in given.items()]
    else:
        models = [
            (os.fspath(model) if isinstance(model, str | os.PathLike) else f"model {place + 1}", model)
            for place, model in enumerate(given if is_several(given) else [given])
        ]
    if not models:
        raise InputError("The list of models is empty. Give one or more.")
    if twice := _repeated(models):
        raise InputError(f"The model {twice[0]} is given twice. Give each once.")
    return models


def _repeated(values: list[tuple[Any, Any]]) -> list[Any]:
    labels = [label for label, _ in values]
    return [label for place, label in enumerate(labels) if label in labels[:place]]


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
