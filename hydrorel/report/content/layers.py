"""The classes and colours of a map's layers.

The scales darken steadily and their marks grow, so they read without colour vision and in a grey print.
"""

import itertools
import math
from collections.abc import Callable, Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex
from matplotlib.ticker import MaxNLocator

from hydrorel.arrays import Flags, Floats
from hydrorel.report.content.parts import Layer, Shade
from hydrorel.report.sketch import PLAIN

CALM, APART, ORANGE, DARK = "#b9cee0", "#0072b2", "#e69f00", "#3b0f70"
# Each scale's colour map, and the part of it that shows on white.
HARM, GOOD = ("inferno", 0.79, 0.1), ("viridis", 0.72, 0.02)
# Fixed, so that two maps compare, and a trifling loss does not look grave.
SHARE_BREAKS = (0.25, 0.5, 0.75, 0.9, 0.95, 0.99)
_MOST_BREAKS = 5


def as_percent(share: float) -> str:
    return f"{as_number(100 * share)}%"


def as_number(value: float) -> str:
    return f"{value:z,.8f}".rstrip("0").removesuffix(".")


def graded(
    values: Floats,
    show: Callable[[float], str] = as_number,
    breaks: Sequence[float] | None = None,
    scale: tuple[str, float, float] = HARM,
    *,
    low_is_heavy: bool = False,
) -> list[Shade]:
    """Classes from the heaviest down. A value on a break is in the class above it, and NaN is in none."""
    known = ~np.isnan(values)
    if not known.any():
        return []
    breaks = _round_breaks(values[known]) if breaks is None else breaks
    if not breaks:
        value = float(f"{values[known][0]:.3g}")
        return [marked(show(value), known, ORANGE if value else CALM, 0.3)]
    # "Under 12%" would make light of values that all lie between 10% and 12%.
    floor = 2 * breaks[0] - breaks[1] if breaks[1:] else 0
    labels = [
        f"{show(floor)} to {show(breaks[0])}"
        if 0 < floor <= values[known].min()
        else f"under {show(breaks[0])}",
        *(f"{show(low)} to {show(high)}" for low, high in itertools.pairwise(breaks)),
        f"{show(breaks[-1])} or more",
    ]
    classes, (name, light, dark) = np.digitize(values, breaks), scale
    colours = [CALM, *map(to_hex, colormaps[name](np.linspace(light, dark, len(breaks))))]
    lightest_first = range(len(labels))[:: -1 if low_is_heavy else 1]
    return [
        marked(labels[place], known & (classes == place), colours[rank], rank / len(breaks))
        for rank, place in enumerate(lightest_first)
    ][::-1]


def marked(label: str, members: Flags, colour: str, weight: float) -> Shade:
    return Shade(label, colour, weight, np.flatnonzero(members))


def no_demand(members: Flags) -> Shade:
    return marked("no demand", members, PLAIN, -0.6)


def layer(name: str, title: str, kind: str, shades: Sequence[Shade], note: str = "") -> Layer:
    return Layer(name, title, kind, [shade for shade in shades if len(shade.members)], note)


def only(values: Floats, where: Flags) -> Floats:
    return np.where(where, values, np.nan)


def _round_breaks(values: Floats) -> list[float]:
    """In steps of 1, 2, 5 where the values span a wide range, and otherwise even. None if all are alike."""
    low, high = float(values.min()), float(values.max())
    if high - low <= 1e-4 * abs(high):
        return []
    if high > 0 and high > 8 * np.quantile(values[values > 0], 0.25, method="lower"):
        top = math.floor(math.log10(high))
        steps = [step * 10.0**power for power in range(top - 2, top + 1) for step in (1, 2, 5)]
    else:
        steps = list(MaxNLocator(_MOST_BREAKS, steps=[1, 2, 5, 10]).tick_values(low, high))
    exact = (float(f"{step:.10g}") for step in steps)
    return [step for step in exact if low < step <= high][-_MOST_BREAKS:]
