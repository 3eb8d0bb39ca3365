"""Longitudes as GeoJSON has them: from -180 to 180, with no line across that meridian (RFC 7946, 3.1.9)."""

from itertools import pairwise

import numpy as np

from hydrorel.arrays import Floats


def wrapped(points: Floats) -> Floats:
    lon, lat = points.T
    return np.column_stack([np.where(np.abs(lon) > 180, (lon + 180) % 360 - 180, lon), lat])


def cut(path: Floats) -> list[Floats]:
    """The parts of a wrapped line. Each step takes the short way round."""
    if (np.abs(np.diff(path[:, 0])) <= 180).all():
        return [path]
    parts = [[path[0]]]
    for start, end in pairwise(path):
        if abs(end[0] - start[0]) > 180:
            edge = np.copysign(180, start[0])
            across = end[0] + 2 * edge - start[0]
            lat = start[1] + (end[1] - start[1]) * ((edge - start[0]) / across if across else 0)
            if start[0] != edge:
                parts[-1].append(np.array([edge, lat]))
            parts.append([np.array([-edge, lat])])
        if (end != parts[-1][-1]).any():
            parts[-1].append(end)
    # An end on the meridian itself leaves a part of one point.
    return [np.array(part) for part in parts if len(part) > 1] or [path[[0, 0]]]
