"""The HAZUS curves of tanks and pumping plants: P(damage state reached) = Phi(ln(PGA / median) / beta)."""

import numpy as np
from scipy.special import ndtr

from hydrorel.arrays import Floats
from hydrorel.options.earthquake import DAMAGE_STATES

# The medians in g, then the betas, for each damage state.
TANKS = {
    "concrete-anchored": ((0.25, 0.52, 0.95, 1.64), (0.55, 0.70, 0.60, 0.70)),
    "concrete-unanchored": ((0.18, 0.42, 0.70, 1.04), (0.60, 0.70, 0.55, 0.60)),
    "steel-anchored": ((0.30, 0.70, 1.25, 1.60), (0.60, 0.60, 0.65, 0.60)),
    "steel-unanchored": ((0.15, 0.35, 0.68, 0.95), (0.70, 0.75, 0.75, 0.70)),
}
PLANTS = {
    "small-anchored": ((0.15, 0.36, 0.66, 1.50), (0.70, 0.65, 0.65, 0.80)),
    "small-unanchored": ((0.13, 0.28, 0.66, 1.50), (0.60, 0.50, 0.65, 0.80)),
    "large-anchored": ((0.15, 0.36, 0.77, 1.50), (0.75, 0.65, 0.65, 0.80)),
    "large-unanchored": ((0.13, 0.28, 0.77, 1.50), (0.60, 0.50, 0.65, 0.80)),
}
# The mean days to restore one, for each damage state. Unconfirmed.
TANK_DAYS, PLANT_DAYS = (1.2, 3.1, 93, 155), (0.9, 3.1, 13.5, 35)


def curve(kind: str, damage_state: str) -> tuple[float, float]:
    medians_g, betas = (TANKS | PLANTS)[kind]
    return medians_g[DAMAGE_STATES.index(damage_state)], betas[DAMAGE_STATES.index(damage_state)]


def probability(pga_g: Floats, median_g: Floats, beta: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        reached: Floats = ndtr(np.log(pga_g / median_g) / beta)
    return reached
