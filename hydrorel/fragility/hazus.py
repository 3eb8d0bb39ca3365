"""The HAZUS repair rate of brittle pipes under shaking: 0.0001 PGV^2.25 per km, with PGV in cm/s."""

from hydrorel.arrays import Floats


def repair_rate_per_km(pgv_cms: Floats) -> Floats:
    return 1e-4 * pgv_cms**2.25
