"""A tornado chart: how far each of several things moves one figure from its baseline."""

from collections.abc import Sequence
from dataclasses import dataclass

from hydrorel.report.content.parts import Chart


@dataclass(frozen=True)
class Mark:
    label: str
    value: float
    half_width: float


@dataclass(frozen=True)
class Bar:
    label: str
    marks: Sequence[Mark]


@dataclass(frozen=True, kw_only=True)
class Tornado(Chart):
    """Of a share. It has bars, from the top down, in place of series."""

    baseline: float
    bars: Sequence[Bar]
