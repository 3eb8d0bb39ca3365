"""A Sobol sequence under a linear matrix scramble and a digital shift.

One generator gives the very points of `scipy.stats.qmc.Sobol`, on which stored runs rely. SciPy takes longer
to import, and to scramble a sequence, than a small study takes to solve.
"""

import functools

import numpy as np
from numpy.typing import NDArray

from hydrorel.arrays import Floats

# Joe and Kuo's (2008) primitive polynomial and first direction numbers, for each dimension after the first.
_POLYNOMIALS = {
    3: [1],
    7: [1, 3],
    11: [1, 3, 1],
    13: [1, 1, 1],
    19: [1, 1, 3, 3],
    25: [1, 3, 5, 13],
    37: [1, 1, 5, 5, 17],
    41: [1, 1, 5, 5, 5],
    47: [1, 1, 7, 11, 19],
    55: [1, 1, 5, 1, 1],
    59: [1, 1, 1, 3, 11],
    61: [1, 3, 5, 5, 31],
    67: [1, 3, 3, 9, 7, 49],
    91: [1, 1, 1, 15, 21, 21],
    97: [1, 3, 1, 13, 27, 49],
    103: [1, 1, 1, 15, 7, 5],
    109: [1, 3, 1, 15, 13, 25],
    115: [1, 1, 5, 5, 19, 61],
    131: [1, 3, 7, 11, 23, 15, 103],
    137: [1, 3, 7, 13, 13, 15, 69],
    143: [1, 1, 3, 13, 7, 35, 63],
    145: [1, 3, 5, 9, 1, 25, 53],
    157: [1, 3, 1, 13, 9, 35, 107],
    167: [1, 3, 1, 5, 27, 61, 31],
    171: [1, 1, 5, 11, 19, 41, 61],
    185: [1, 3, 5, 3, 3, 13, 69],
    191: [1, 1, 7, 13, 1, 19, 1],
    193: [1, 3, 7, 5, 13, 19, 59],
    203: [1, 1, 3, 9, 25, 29, 41],
    211: [1, 3, 5, 13, 23, 1, 55],
    213: [1, 3, 7, 3, 13, 59, 17],
}
DIMENSIONS = 1 + len(_POLYNOMIALS)
_BITS = 30
_PLACE_VALUES = 1 << np.arange(_BITS, dtype=np.uint32)
_BELOW_DIAGONAL, _DIAGONAL = np.tri(_BITS, k=-1, dtype=np.uint32), np.eye(_BITS, dtype=np.uint32)


class Sobol:
    def __init__(self, rng: np.random.Generator) -> None:
        (own,) = rng.spawn(1)
        self._point = own.integers(2, size=(DIMENSIONS, _BITS), dtype=np.uint32) @ _PLACE_VALUES
        random_bits = own.integers(2, size=(DIMENSIONS, _BITS, _BITS), dtype=np.uint32)
        # Floats multiply faster, and sums this small are exact.
        scramble = (random_bits & _BELOW_DIAGONAL | _DIAGONAL).astype(np.float32)
        bits = (scramble @ _direction_bits()).astype(np.uint32) & 1
        self._directions = np.einsum("dbn,b->nd", bits, _PLACE_VALUES[::-1])
        self._drawn = 0

    def draw(self, count: int) -> Floats:
        """The next points. A count that is no power of 2 loses some balance, but adds no bias."""
        # In Gray code order, a point's lowest zero bit names the direction that leads to the next.
        places = np.arange(self._drawn, self._drawn + count)
        steps = self._directions[np.bitwise_count(places & ~(places + 1))]
        points = np.bitwise_xor.accumulate(np.vstack([self._point, steps]))
        self._point, self._drawn = points[-1].copy(), self._drawn + count
        return np.asarray(points[:-1] * 0.5**_BITS)


@functools.cache
def _direction_bits() -> NDArray[np.float32]:
    """By dimension, bit and direction number. The highest bit comes first."""
    rows = [[1] * _BITS]
    for polynomial, first in _POLYNOMIALS.items():
        numbers, degree = list(first), len(first)
        while len(numbers) < _BITS:
            number = numbers[-degree]
            for back in range(1, degree + 1):
                if polynomial >> (degree - back) & 1:
                    number ^= numbers[-back] << back
            numbers.append(number)
        rows.append(numbers)
    fractions = np.array(rows) * _PLACE_VALUES[::-1]
    return np.asarray(fractions[:, None, :] & _PLACE_VALUES[::-1, None] > 0, np.float32)
