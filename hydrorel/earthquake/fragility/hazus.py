"""The HAZUS repair rates of pipes, per km.

shaking:      K * 0.0001 * PGV[cm/s]^2.25
deformation:  K * P(ground failure) * PGD[inch]^0.56
"""

from hydrorel.arrays import Floats
from hydrorel.earthquake.fragility.materials import (
    ASBESTOS_CEMENT,
    CAST_IRON,
    CONCRETE,
    DUCTILE_IRON,
    PVC,
    STEEL,
)

_BRITTLE, _DUCTILE = 1.0, 0.3
_K = {
    CAST_IRON: _BRITTLE,
    ASBESTOS_CEMENT: _BRITTLE,
    CONCRETE: _BRITTLE,
    DUCTILE_IRON: _DUCTILE,
    PVC: _DUCTILE,
}
DUCTILE_STEEL_FROM = 1935
MATERIALS = (*_K, STEEL)


def k(material: str, year: float) -> float:
    """Steel with no year, which is NaN, is brittle."""
    return _K[material] if material != STEEL else _DUCTILE if year >= DUCTILE_STEEL_FROM else _BRITTLE


def is_ductile(material: str, year: float) -> bool:
    return material in MATERIALS and k(material, year) == _DUCTILE


def shaking_rate_per_km(pgv_cms: Floats) -> Floats:
    return 1e-4 * pgv_cms**2.25


def deformation_rate_per_km(pgd_cm: Floats, p_ground_failure: Floats) -> Floats:
    return p_ground_failure * (pgd_cm / 2.54) ** 0.56
