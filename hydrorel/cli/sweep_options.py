"""The options of `sweep`: those of `msr`, each of which may hold several values."""

import copy
import inspect
from collections.abc import Callable, Mapping
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Annotated, Any, TypeVar, get_args

import typer

from hydrorel.cli.damage_options import OPTIONS, number_or_word
from hydrorel.errors import InputError, flag

_Command = TypeVar("_Command", bound=Callable[..., Any])

_VARIED = (*OPTIONS, "theta", "leak_ratio", "required_pressure", "time", "tanks", "engine")
# One value of these has a comma in it, so they are repeated instead.
_PAIRS = ("epicenter", "magnitude_range")
_FILES = ("pipes", "facilities", "shakemap", "shakemap_uncertainty")
_WORDS = (*_PAIRS, *_FILES, "crs", "time")
_MOST_STEPS = 1000


def takes_several_values(command: _Command) -> _Command:
    signature = inspect.signature(command)
    parameters = [_repeatable(p) if p.name in _VARIED else p for p in signature.parameters.values()]
    command.__dict__["__signature__"] = signature.replace(parameters=parameters)
    return command


def _repeatable(parameter: inspect.Parameter) -> inspect.Parameter:
    option = copy.copy(get_args(parameter.annotation)[1])
    if parameter.name == "scatter":
        panel, text = option.rich_help_panel, f"{option.help} Give both to compare them."
        switch = typer.Option("--scatter/--no-scatter", help=text, rich_help_panel=panel)
        return parameter.replace(annotation=Annotated[list[bool] | None, switch], default=None)
    option.parser = None
    if parameter.default is not None and option.show_default:
        option.show_default = str(parameter.default)
    return parameter.replace(annotation=Annotated[list[str] | None, option], default=None)


def split_values(arguments: Mapping[str, Any]) -> dict[str, Any]:
    given = dict(arguments)
    for name in _VARIED:
        if given[name] and name != "scatter":
            given[name] = [value for text in given[name] for value in _values(name, text)]
    return given


def _values(name: str, text: str) -> list[Any]:
    whole = name in _PAIRS or (name in _FILES and Path(text).exists())
    values: list[Any] = []
    for word in [text] if whole else map(str.strip, text.split(",")):
        if word == "none" and (name in OPTIONS or name == "required_pressure"):
            values.append(None)
        elif name in _WORDS:
            values.append(word)
        else:
            values += _steps(name, word) if ":" in word else [number_or_word(word)]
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
