"""From repair rates to the chances of a leak and of a break: P(damage) = 1 - exp(-rate * length).

Shaking and ground deformation are independent causes, and the worse outcome holds.
"""

import numpy as np

from hydrorel.arrays import Floats

# Of the damage from each cause. The rest are breaks.
SHAKING_LEAK_SHARE = 0.8
DEFORMATION_LEAK_SHARE = 0.2


def leak_and_break(
    shaking_per_km: Floats, length_m: Floats, deformation_per_km: Floats | float = 0.0
) -> tuple[Floats, Floats]:
    shaken, deformed = (-np.expm1(-rate * length_m / 1000) for rate in (shaking_per_km, deformation_per_km))
    broken = _either((1 - SHAKING_LEAK_SHARE) * shaken, (1 - DEFORMATION_LEAK_SHARE) * deformed)
    return _either(shaken, deformed) - broken, broken


def _either(first: Floats, second: Floats) -> Floats:
    return first + second * (1 - first)
