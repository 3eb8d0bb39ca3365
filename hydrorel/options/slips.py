"""Bare numbers that an option takes, but that were likely meant in another unit or sense."""

import math
from collections.abc import Mapping
from numbers import Real
from typing import Any, NamedTuple

from hydrorel.errors import flag
from hydrorel.options.units import unit_of

# No pipe is harmed below the first, nor beyond the second. Tables keep to them too.
LEAST_LIKELY_PGV_CMS, MOST_LIKELY_DISTANCE_KM = 2, 1000


class _Slip(NamedTuple):
    above: float
    up_to: float
    meaning: str  # of {value}, which is {percent} as a share, and leaves the {rest}


_SLIPS = {
    "pgv": _Slip(
        0,
        LEAST_LIKELY_PGV_CMS,
        "is in cm/s, which is too weak to harm a pipe. If you mean m/s, write {value}m/s",
    ),
    "distance": _Slip(
        MOST_LIKELY_DISTANCE_KM,
        math.inf,
        "is in km, which is too far to harm a pipe. If you mean metres, write {value}m",
    ),
    "bedrock_depth": _Slip(
        10, math.inf, "is in km, which is deeper than any basin. If you mean metres, write {value}m"
    ),
    "theta": _Slip(
        0.5,
        1,
        "lets a node that lacks {percent} of its demand count as served. If you mean that it must get that "
        "much, write {rest}; if you mean per cent, {value}%",
    ),
    "tolerance": _Slip(
        0.09, 1, "allows an error of {percent} of the demand. If you mean per cent, write {value}%"
    ),
}


def slip_warnings(options: Mapping[str, Any], *names: str) -> list[str]:
    """A value that carries its unit is taken at its word."""
    warnings = []
    for name in names:
        value, slip = options.get(name), _SLIPS[name]
        if isinstance(value, Real) and not unit_of(value) and slip.above < float(value) <= slip.up_to:
            number = float(value)
            words = {"value": f"{number:g}", "percent": f"{100 * number:g}%", "rest": f"{1 - number:g}"}
            warnings.append(f"{flag(name)} {number:g} {slip.meaning.format(**words)}.")
    return warnings
