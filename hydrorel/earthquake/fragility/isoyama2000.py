"""The repair rates of Isoyama and others (2000), per km. Each is zero below its threshold.

Cp Cd Cg Cl * 3.11e-3 * (PGV[cm/s] - 15)^1.30
Cp Cd Cg Cl * 2.88e-6 * (PGA[cm/s2] - 100)^1.97
"""

import numpy as np

from hydrorel.arrays import Floats
from hydrorel.earthquake.fragility.materials import ASBESTOS_CEMENT, CAST_IRON, DUCTILE_IRON, PE, PVC, STEEL

CP = {ASBESTOS_CEMENT: 1.2, CAST_IRON: 1.0, PVC: 1.0, PE: 0.8, STEEL: 0.3, DUCTILE_IRON: 0.3}
CG = {"narrow valley": 3.2, "terrace": 1.5, "disturbed hill": 1.1, "alluvial": 1.0, "stiff alluvial": 0.4}
CL = {"none": 1.0, "partial": 2.0, "total": 2.4}
MATERIALS = tuple(CP)
_GRAVITY_CMS2 = 980.665


def cd(diameter_mm: Floats) -> Floats:
    return np.select([diameter_mm < 100, diameter_mm < 200, diameter_mm < 500], [1.6, 1.0, 0.8], 0.5)


def rate_per_km_by_pgv(pgv_cms: Floats) -> Floats:
    return 3.11e-3 * np.maximum(pgv_cms - 15, 0) ** 1.30


def rate_per_km_by_pga(pga_g: Floats) -> Floats:
    return 2.88e-6 * np.maximum(pga_g * _GRAVITY_CMS2 - 100, 0) ** 1.97
