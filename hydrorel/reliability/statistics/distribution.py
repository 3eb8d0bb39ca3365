"""Cumulative distributions of a few quantities, in bounded memory."""

from collections.abc import Iterable

import numpy as np

from hydrorel.arrays import Floats

_MOST_VALUES = 2**22
_MOST_ROWS = 2**18


class Distribution:
    """Weighted rows of values. Exact until full, when the rows are replaced by evenly spaced quantiles.

    Each such thinning moves a CDF by at most 2 / capacity.
    """

    def __init__(self, columns: int, capacity: int | None = None) -> None:
        self._capacity = capacity or max(min(_MOST_VALUES // columns, _MOST_ROWS), 2**12)
        self._values = [np.empty((0, columns))]
        self._weights = [np.empty(0)]
        self._rows = 0

    def add(self, values: Floats, weights: Floats) -> None:
        self._values.append(values)
        self._weights.append(weights)
        self._rows += len(weights)
        if self._rows > self._capacity:
            self._thin()

    def column(self, column: int) -> tuple[Floats, Floats]:
        return np.concatenate([values[:, column] for values in self._values]), np.concatenate(self._weights)

    def _thin(self) -> None:
        rows = self._capacity // 4
        levels = (np.arange(rows) + 0.5) / rows
        thinned = np.empty((rows, self._values[0].shape[1]))
        for column in range(thinned.shape[1]):
            values, cumulative = cdf([(self, 1.0)], column)
            thinned[:, column] = values[np.searchsorted(cumulative, levels)]
        total = np.concatenate(self._weights).sum()
        self._values, self._weights, self._rows = [thinned], [np.full(rows, total / rows)], rows


def cdf(parts: Iterable[tuple[Distribution, float]], column: int) -> tuple[Floats, Floats]:
    """Rising values x and P(X <= x), from distributions with a factor on each one's weights."""
    columns = [(*part.column(column), factor) for part, factor in parts]
    values, places = np.unique(np.concatenate([values for values, _, _ in columns]), return_inverse=True)
    weights = np.concatenate([weights * factor for _, weights, factor in columns])
    cumulative = np.cumsum(np.bincount(places, weights))
    return values, cumulative / cumulative[-1]
