"""Campbell (1997) with the erratum of 2000, which changes the terms for bedrock less than 1 km deep.

In the symbols of `campbell1997`, for D <= 1:

    ln A gains                (0.405 - 0.222 ln R - (0.440 - 0.171 ln R) SR) (1 - D) (1 - HR)
    ln V's last term becomes  -0.30 (1 - D) (1 - 0.5 SR) (1 - HR)
"""

from dataclasses import replace

import numpy as np

from hydrorel.arrays import Floats
from hydrorel.earthquake.ground_motion import campbell1997
from hydrorel.earthquake.ground_motion.motion import Motion


def motion(magnitude: float, distance_km: Floats, fault: str, site: str, bedrock_depth_km: float) -> Motion:
    soft_rock = site == "soft-rock"
    shallowness = 0 if site == "hard-rock" else max(1 - bedrock_depth_km, 0)
    log_distance = np.log(np.maximum(distance_km, campbell1997.NEAREST_KM))
    pga_gain = (0.405 - 0.222 * log_distance - (0.440 - 0.171 * log_distance) * soft_rock) * shallowness
    old_term = -(0.30 + 0.15 * soft_rock) * shallowness
    new_term = -0.30 * (1 - 0.5 * soft_rock) * shallowness
    gains = {"pga_g": pga_gain, "pgv_cms": pga_gain - old_term + new_term}
    original = campbell1997.motion(magnitude, distance_km, fault, site, bedrock_depth_km)
    return {
        measure: replace(shake, median=shake.median * np.exp(gains[measure]))
        for measure, shake in original.items()
    }
