"""A script's own model: a plain function, whose parameters name the inputs that it wants."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from hydrorel.arrays import Floats
from hydrorel.errors import InputError, describe_range


def wanted_inputs(option: str, function: Callable[..., Any], offered: Sequence[str]) -> list[str]:
    parameters = inspect.signature(function).parameters.values()
    for parameter in parameters:
        if parameter.name not in offered and parameter.default is parameter.empty:
            raise InputError(
                f"The {option} function asks for {parameter.name!r}. Name its parameters from: "
                f"{', '.join(offered)}."
            )
    return [parameter.name for parameter in parameters if parameter.name in offered]


def outputs(option: str, returned: Any, limits: Mapping[str, float], size: int) -> dict[str, Floats]:
    """What the function returned: values of the first name, or a dict by any of the names.

    `limits` has the greatest value of each name.
    """
    names = list(limits)
    by_name = returned if isinstance(returned, dict) else {names[0]: returned}
    if not by_name or by_name.keys() - names:
        raise InputError(f"The {option} function must return {names[0]}, or a dict of {', '.join(names)}.")
    checked = {}
    for name, values in by_name.items():
        try:
            checked[name] = np.broadcast_to(np.asarray(values, dtype=float), size)
        except (TypeError, ValueError):
            raise InputError(
                f"The {option} function must return one {name} for each of its inputs."
            ) from None
        if not (
            valid := np.isfinite(checked[name]) & (checked[name] >= 0) & (checked[name] <= limits[name])
        ).all():
            raise InputError(
                f"The {option} function returned a {name} of {checked[name][valid.argmin()]}. "
                f"It must be a number {describe_range(0, limits[name])}."
            )
    return checked
