"""The repair rates of the American Lifelines Alliance (2001), per km.

shaking:      K1 * 0.00241542 * PGV[cm/s]
deformation:  K2 * 2.58315 * PGD[cm]^0.319
"""

from hydrorel.arrays import Floats
from hydrorel.earthquake.fragility.materials import (
    ASBESTOS_CEMENT,
    CAST_IRON,
    CONCRETE,
    DUCTILE_IRON,
    GASKET,
    PVC,
    RIVETED,
    STEEL,
    WELDED,
)

# K1 and K2. No joint stands for any that is not listed, and a K2 that the source lacks is 1.
_K = {
    (CAST_IRON, ""): (1.0, 1.0),
    (CAST_IRON, GASKET): (0.8, 0.8),
    (STEEL, ""): (0.6, 1.0),  # welded, and under 16 inches
    (STEEL, GASKET): (0.7, 0.7),
    (STEEL, RIVETED): (1.3, 1.0),
    (ASBESTOS_CEMENT, ""): (1.0, 1.0),
    (ASBESTOS_CEMENT, GASKET): (0.5, 0.8),
    (CONCRETE, ""): (1.0, 1.0),
    (CONCRETE, WELDED): (0.7, 0.6),
    (CONCRETE, GASKET): (0.8, 0.7),
    (PVC, ""): (0.5, 0.8),
    (DUCTILE_IRON, ""): (0.5, 0.5),
}
_LARGE_WELDED_STEEL = (0.15, 0.15)
_LARGE_FROM_MM = 406.4  # 16 inches
MATERIALS = tuple(material for material, joint in _K if not joint)


def k1_k2(material: str, joint: str, diameter_mm: float) -> tuple[float, float]:
    if material == STEEL and joint not in (GASKET, RIVETED) and diameter_mm >= _LARGE_FROM_MM:
        return _LARGE_WELDED_STEEL
    return _K.get((material, joint), _K[material, ""])


def shaking_rate_per_km(pgv_cms: Floats) -> Floats:
    return 0.00241542 * pgv_cms


def deformation_rate_per_km(pgd_cm: Floats) -> Floats:
    return 2.58315 * pgd_cm**0.319
