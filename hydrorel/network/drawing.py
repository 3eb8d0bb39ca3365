"""Where things lie on the model's map."""

from collections.abc import Sequence

import numpy as np

Point = tuple[float, float]


def halve_path(path: Sequence[Point]) -> tuple[list[Point], Point, list[Point]]:
    """A drawn link's vertices before its midpoint, the midpoint, and the vertices after it."""
    points = np.array(path, dtype=float)
    along = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(points, axis=0).T))])
    half = along[-1] / 2
    x, y = (float(np.interp(half, along, axis)) for axis in points.T)
    before = int((along[1:-1] < half).sum())
    return list(path[1 : 1 + before]), (x, y), list(path[1 + before : -1])
