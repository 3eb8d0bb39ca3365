"""A table of the JSON document, as columns in the model's own units."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from hydrorel.arrays import Flags, Floats, Ints
from hydrorel.network.units import Units
from hydrorel.report import text
from hydrorel.report.content.parts import Column
from hydrorel.report.text import Z_95, Document

NONE = "\N{EN DASH}"


@dataclass(frozen=True)
class Records:
    rows: Sequence[Document]
    ids: Sequence[str] = ()

    @classmethod
    def by_id(cls, table: Mapping[str, Document], ids: Iterable[str] | None = None) -> "Records":
        """In the order of `ids`, as the map needs. One that the table lacks has no values."""
        order = list(table if ids is None else ids)
        return cls([table.get(name, {}) for name in order], order)

    def __getitem__(self, key: str) -> Floats:
        return np.array([row.get(key) for row in self.rows], dtype=float)

    def adding(self, **columns: Floats) -> "Records":
        added = zip(*(values.tolist() for values in columns.values()), strict=True)
        rows = [
            {**row, **dict(zip(columns, new, strict=True))} for row, new in zip(self.rows, added, strict=True)
        ]
        return Records(rows, self.ids)

    def has(self, key: str) -> bool:
        return any(row.get(key) is not None for row in self.rows)

    def interval(self, key: str, error: str) -> tuple[Floats, Floats]:
        return self[key] - Z_95 * self[error], self[key] + Z_95 * self[error]

    def names(self, title: str) -> Column:
        return Column(title, self.ids)

    def words(self, title: str, key: str) -> Column:
        return Column(title, [str(row[key]) for row in self.rows])

    def numbers(self, title: str, key: str, show: Callable[[float], str] = text.number) -> Column:
        return column(title, self[key], show)

    def chances(self, title: str, key: str) -> Column:
        return column(title, self[key], chance)

    def flows(self, title: str, key: str, units: Units) -> Column:
        return flow_column(title, self[key], units)

    def consumptions(self, title: str, key: str, units: Units) -> Column:
        return flow_column(title, self[key], units, text.consumption)

    def pressures(self, title: str, key: str, units: Units) -> Column:
        return column(f"{title}, {units.pressure_name}", self[key] / units.pressure_m, "{:z,.1f}".format)

    def shares(self, title: str, key: str, error: str, decimals: int = 1) -> Column:
        return self.estimates(title, key, error, lambda share, spread: share_text(share, spread, decimals))

    def points(self, title: str, key: str, error: str) -> Column:
        return self.estimates(f"{title}, points", key, error, points_text)

    def estimates(
        self, title: str, key: str, error: str, show: Callable[[float, float], str] | None = None
    ) -> Column:
        show = show or estimate_text
        pairs = zip(self[key].tolist(), np.nan_to_num(self[error]).tolist(), strict=True)
        return Column(title, [NONE if math.isnan(v) else show(v, spread) for v, spread in pairs], self[key])


def column(title: str, values: Floats, show: Callable[[float], str] = text.number) -> Column:
    return Column(title, [NONE if math.isnan(value) else show(value) for value in values.tolist()], values)


def flow_column(
    title: str, flows_m3s: Floats, units: Units, show: Callable[[float, Units], str] = text.flow
) -> Column:
    return column(f"{title}, {units.flow_name}", flows_m3s, lambda value: show(value, units))


def falling(values: Floats, among: Flags | None = None) -> Ints:
    """The rows from the greatest value down."""
    order = np.argsort(-values, kind="stable")
    return order if among is None else order[among[order]]


def chance(probability: float) -> str:
    """Unlike the terminal's, a small one stays a percentage, so that a column reads in one unit."""
    if 0 < probability < 1e-6:
        return "under 0.0001%"
    return f"{text.number(100 * probability, 2)}%" if probability < 1e-3 else text.chance(probability)


def share_text(share: float, standard_error: float, decimals: int = 1) -> str:
    return text.with_error(share, standard_error, decimals).replace("+/-", "±")


def points_text(change: float, standard_error: float) -> str:
    """A change of a share, in percentage points."""
    return estimate_text(100 * change, 100 * standard_error)


def estimate_text(value: float, standard_error: float) -> str:
    """To the second digit of its 95% half-width, which is rounded up."""
    if (half_width := Z_95 * standard_error) < 1e-9:
        return text.amount(value)
    decimals = min(max(1 - math.floor(math.log10(half_width)), 0), 5)
    return f"{value:z,.{decimals}f} ± {math.ceil(half_width * 10**decimals) / 10**decimals:,.{decimals}f}"
