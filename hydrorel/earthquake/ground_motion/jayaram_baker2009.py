"""Within-event residuals, correlated as exp(-3 h / b) over h km (Jayaram and Baker 2009).

Places are drawn in turn, coarse to fine, each given its nearest neighbours among those before it
(Vecchia's approximation). That needs a sparse matrix, where the exact field needs a dense one.
"""

import numpy as np
from scipy.sparse import csr_array, eye_array
from scipy.sparse.linalg import spsolve_triangular
from scipy.spatial import KDTree

from hydrorel.arrays import Floats, Ints

RANGE_KM = 25.7  # b, for PGV
_NEIGHBOURS = 40
_SPREAD_OUT_PLACES = 512
_ROWS_AT_ONCE = 512
# Places closer than a metre are one, or their correlations could not be inverted.
_DECIMALS_OF_KM = 3


class Field:
    def __init__(self, points_km: Floats) -> None:
        places, place_of_point = np.unique(points_km.round(_DECIMALS_OF_KM), axis=0, return_inverse=True)
        order = _coarse_to_fine(places)
        self.places = len(places)
        self._place_of_point = np.argsort(order)[place_of_point.ravel()]
        self._matrix, self._spread = _conditionals(places[order])

    def residuals(self, normals: Floats) -> Floats:
        """From independent normals, a column per place and the weightiest first, to a column per point."""
        values = spsolve_triangular(self._matrix, (normals * self._spread).T, lower=True, unit_diagonal=True)
        return np.asarray(values, dtype=float).T[:, self._place_of_point]


def _coarse_to_fine(places: Floats) -> Ints:
    """From the centre to the farthest place from all chosen so far, and after some of those at random."""
    chosen = [int(np.linalg.norm(places - places.mean(axis=0), axis=1).argmin())]
    gaps = np.full(len(places), np.inf)
    while len(chosen) < min(_SPREAD_OUT_PLACES, len(places)):
        gaps = np.minimum(gaps, np.linalg.norm(places - places[chosen[-1]], axis=1))
        chosen.append(int(gaps.argmax()))
    rest = np.random.default_rng(0).permutation(np.setdiff1d(np.arange(len(places)), chosen))
    return np.concatenate([chosen, rest])


def _conditionals(places: Floats) -> tuple[csr_array, Floats]:
    """I - W and s, such that each residual is W times those before it, plus s times a new normal."""
    neighbours = _earlier_neighbours(places)
    weights, spread = np.zeros(neighbours.shape), np.ones(len(places))
    for first in range(0, len(places), _ROWS_AT_ONCE):
        rows = slice(first, first + _ROWS_AT_ONCE)
        points, real = places[neighbours[rows]], neighbours[rows] >= 0
        among = _correlation(points[:, :, None] - points[:, None, :])
        among = np.where(real[:, :, None] & real[:, None, :], among, np.eye(_NEIGHBOURS))
        with_place = _correlation(points - places[rows, None]) * real
        weights[rows] = np.linalg.solve(among, with_place[..., None])[..., 0]
        spread[rows] = np.sqrt(1 - (weights[rows] * with_place).sum(axis=1))
    row, column = np.nonzero(neighbours >= 0)
    size = len(places)
    earlier = csr_array((weights[row, column], (row, neighbours[row, column])), shape=(size, size))
    matrix = csr_array(eye_array(size) - earlier)
    matrix.indices, matrix.indptr = matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32)
    return matrix, spread


def _earlier_neighbours(places: Floats) -> Ints:
    """Padded with -1. Each is sought among a few more places than came before it, and the later dropped."""
    neighbours = np.full((len(places), _NEIGHBOURS), -1)
    start = 1
    while start < len(places):
        stop = min(max(start * 5 // 4, start + 1), len(places))
        sought = list(range(1, min(3 * _NEIGHBOURS, stop) + 1))
        found = np.asarray(KDTree(places[:stop]).query(places[start:stop], sought)[1])
        found = np.where(found < np.arange(start, stop)[:, None], found, -1)
        nearest = np.take_along_axis(found, np.argsort(found < 0, axis=1, kind="stable"), 1)[:, :_NEIGHBOURS]
        neighbours[start:stop, : nearest.shape[1]] = nearest
        start = stop
    return neighbours


def _correlation(offsets_km: Floats) -> Floats:
    correlation: Floats = np.exp(-3 * np.linalg.norm(offsets_km, axis=-1) / RANGE_KM)
    return correlation
