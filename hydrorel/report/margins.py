"""Shares and their differences as text, with 95% margins that are rounded up."""

import math
from statistics import NormalDist

from hydrorel.report.text import percent

Z_95 = NormalDist().inv_cdf(0.975)


def with_margin(share: float, standard_error: float, decimals: int = 2) -> str:
    margin = _margin(standard_error, decimals)
    return percent(share, decimals) + (f" +/- {percent(margin, decimals)}" if margin else "")


def points(difference: float, standard_error: float, decimals: int = 2) -> str:
    """In percentage points."""
    margin = _margin(standard_error, decimals)
    return f"{100 * difference:+z.{decimals}f}" + (f" +/- {100 * margin:.{decimals}f}" if margin else "")


def _margin(standard_error: float, decimals: int) -> float:
    steps: float = 10.0 ** (decimals + 2)
    return math.ceil(Z_95 * standard_error * steps) / steps
