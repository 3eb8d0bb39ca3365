"""An uncertain magnitude, with a density proportional to exp(-slope * m) between two bounds."""

from collections.abc import Sequence

import numpy as np

from hydrorel.arrays import Floats

# Several short rules and not one long one, because some models have a kink or a threshold.
_PANELS, _POINTS_PER_PANEL = 8, 4


def quadrature(low: float, high: float, slope: float, kinks: Sequence[float] = ()) -> tuple[Floats, Floats]:
    """Rising magnitudes and their weights, by Gauss-Legendre rules."""
    points, weights = np.polynomial.legendre.leggauss(_POINTS_PER_PANEL)
    edges = np.union1d(np.linspace(low, high, _PANELS + 1), np.clip(kinks, low, high))
    widths = np.diff(edges)[:, None]
    magnitudes = (edges[:-1, None] + widths * (points + 1) / 2).ravel()
    density = (widths * weights).ravel() * np.exp(-slope * (magnitudes - low))
    return magnitudes, density / density.sum()
