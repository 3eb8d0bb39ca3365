"""What was assumed on the way to the probabilities, and what needs care."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from hydrorel.arrays import Flags, Floats
from hydrorel.errors import some_of


@dataclass(frozen=True)
class Notes:
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def count_pipes(pipes: Flags) -> str:
    return "1 pipe" if pipes.sum() == 1 else f"{pipes.sum():,} pipes"


def named(names: Sequence[str], which: Flags) -> str:
    return some_of([names[place] for place in np.flatnonzero(which).tolist()])


def span(values: Floats) -> str:
    low, high = (f"{float(f'{value:.3g}'):g}" for value in (np.nanmin(values), np.nanmax(values)))
    return low if low == high else f"{low} to {high}"
