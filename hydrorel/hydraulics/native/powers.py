"""Powers and logarithms of positive singles, by polynomials. The C library's take ten times as long."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

from hydrorel.arrays import Floats
from hydrorel.compiled import inlined, inner
from hydrorel.hydraulics.native.lanes import (
    SHIFT,
    Lanes,
    between,
    mantissa,
    shifted_exponent,
    singles,
    two_to_shifted,
)


def _fit(function: Callable[[Floats], Floats], degree: int) -> Floats:
    """On -0.5 to 0.5, the highest power first."""
    series = Chebyshev.interpolate(function, degree, [-0.5, 0.5])
    return np.array(series.convert(kind=Polynomial, domain=[-1, 1], window=[-1, 1]).coef[::-1], dtype=float)


_MANTISSA_TO_852 = _fit(lambda m: (m + 1.5) ** 0.852, 5)
_LOG2_OF_MANTISSA = _fit(lambda m: np.log2(m + 1.5), 8)
_TWO_TO = _fit(np.exp2, 5)


@inlined
def _polynomial(x: Lanes, coefficients: Floats) -> Lanes:
    value = singles(coefficients[0])
    for place in range(1, len(coefficients)):
        value = value * x + coefficients[place]
    return value


@inlined
def _exp2(y: Lanes) -> Lanes:
    whole = y + SHIFT
    return _polynomial(y - (whole - SHIFT), _TWO_TO) * two_to_shifted(whole)


@inlined
def log2(x: Lanes) -> Lanes:
    """To 2e-7, or to a single's last digit."""
    return _polynomial(mantissa(x) - 1.5, _LOG2_OF_MANTISSA) + (shifted_exponent(x) - SHIFT)


@inner
def power(x: Lanes, exponent: float) -> Lanes:
    """To 1e-5 of its size, and between 1e-30 and 1e30."""
    return _exp2(between(log2(x) * exponent, -100.0, 100.0))


@inlined
def power_852(x: Lanes) -> Lanes:
    """x ** 0.852, as Hazen-Williams needs it, to 3e-6 of its size."""
    return _polynomial(mantissa(x) - 1.5, _MANTISSA_TO_852) * _exp2((shifted_exponent(x) - SHIFT) * 0.852)
