"""From a repair rate to the chances of a leak and of a break: P(damage) = 1 - exp(-rate * length)."""

import numpy as np

from hydrorel.arrays import Floats

# Of the damage that shaking causes. The rest are breaks.
LEAK_SHARE = 0.8


def leak_and_break(repair_rate_per_km: Floats, length_m: Floats) -> tuple[Floats, Floats]:
    damaged = -np.expm1(-repair_rate_per_km * length_m / 1000)
    leak = LEAK_SHARE * damaged
    return leak, damaged - leak
