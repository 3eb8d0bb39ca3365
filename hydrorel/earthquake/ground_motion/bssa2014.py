"""Boore, Stewart, Seyhan and Atkinson (2014), for the global region and with no basin term.

PGV is in cm/s, PGA in g, the Joyner-Boore distance Rjb in km and Vs30 in m/s.

    x = M - Mh;  r = sqrt(Rjb^2 + h^2)
    rock = e + (e4 x + e5 x^2 if x <= 0, else e6 x) + (c1 + c2 (M - 4.5)) ln r + c3 (r - 1)
    f2   = f4 (exp(f5 (min(Vs30, 760) - 360)) - exp(400 f5))
    ln Y = rock + c ln(min(Vs30, Vc) / 760) + f2 ln((PGAr + 0.1) / 0.1),  with PGAr = exp(rock for PGA)
"""

from typing import NamedTuple

import numpy as np

from hydrorel.arrays import Floats
from hydrorel.earthquake.ground_motion.motion import Intensity, Motion

FAULTS = ("unspecified", "strike-slip", "normal", "reverse")
FITTED = {"magnitude": (3.0, 8.5), "distance_km": (0.0, 300.0), "vs30": (150.0, 1500.0)}


class _Coefficients(NamedTuple):
    e: tuple[float, float, float, float]  # in the order of FAULTS
    source: tuple[float, float, float, float]  # e4, e5, e6, Mh
    path: tuple[float, float, float, float]  # c1, c2, c3, h
    site: tuple[float, float, float, float]  # c, Vc, f4, f5
    tau: tuple[float, float]  # up to M 4.5, and from M 5.5
    phi: tuple[float, float]
    phi_changes: tuple[float, float, float, float]  # dR, R1, R2, dV


_PGV = _Coefficients(
    e=(5.037, 5.078, 4.849, 5.033),
    source=(1.073, -0.1536, 0.2252, 6.2),
    path=(-1.243, 0.1489, -0.00344, 5.3),
    site=(-0.84, 1300, -0.1, -0.00844),
    tau=(0.401, 0.346),
    phi=(0.644, 0.552),
    phi_changes=(0.082, 105, 272, 0.08),
)
_PGA = _Coefficients(
    e=(0.4473, 0.4856, 0.2459, 0.4539),
    source=(1.431, 0.05053, -0.1662, 5.5),
    path=(-1.134, 0.1917, -0.008088, 4.5),
    site=(-0.6, 1500, -0.15, -0.00701),
    tau=(0.398, 0.348),
    phi=(0.695, 0.495),
    phi_changes=(0.1, 110, 270, 0.07),
)
HINGE_MAGNITUDES = (_PGA.source[-1], _PGV.source[-1])


def motion(magnitude: float, distance_km: Floats, fault: str, vs30: Floats) -> Motion:
    pga_on_rock = np.exp(_log_on_rock(_PGA, magnitude, distance_km, fault))
    return {
        name: Intensity.of(
            np.exp(_log_on_rock(table, magnitude, distance_km, fault) + _log_site(table, vs30, pga_on_rock)),
            float(np.interp(magnitude, (4.5, 5.5), table.tau)),
            _within_event(table, magnitude, distance_km, vs30),
        )
        for name, table in (("pgv_cms", _PGV), ("pga_g", _PGA))
    }


def _log_on_rock(table: _Coefficients, magnitude: float, distance_km: Floats, fault: str) -> Floats:
    (e4, e5, e6, hinge), (c1, c2, c3, h) = table.source, table.path
    x, r = magnitude - hinge, np.hypot(distance_km, h)
    source = table.e[FAULTS.index(fault)] + (e4 * x + e5 * x**2 if x <= 0 else e6 * x)
    log: Floats = source + (c1 + c2 * (magnitude - 4.5)) * np.log(r) + c3 * (r - 1)
    return log


def _log_site(table: _Coefficients, vs30: Floats, pga_on_rock: Floats) -> Floats:
    c, vc, f4, f5 = table.site
    f2 = f4 * (np.exp(f5 * (np.minimum(vs30, 760) - 360)) - np.exp(400 * f5))
    log: Floats = c * np.log(np.minimum(vs30, vc) / 760) + f2 * np.log((pga_on_rock + 0.1) / 0.1)
    return log


def _within_event(table: _Coefficients, magnitude: float, distance_km: Floats, vs30: Floats) -> Floats:
    far_gain, r1, r2, soft_loss = table.phi_changes
    far = np.log(np.clip(distance_km, r1, r2) / r1) / np.log(r2 / r1)
    soft = np.log(300 / np.clip(vs30, 225, 300)) / np.log(300 / 225)
    phi: Floats = np.interp(magnitude, (4.5, 5.5), table.phi) + far_gain * far - soft_loss * soft
    return phi
