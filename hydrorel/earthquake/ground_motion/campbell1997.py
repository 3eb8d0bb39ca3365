"""Campbell (1997), without the erratum of 2000.

A is in g, V in cm/s, the distance R and the depth to bedrock D in km. F is 1 for a reverse fault, and
SR and HR are 1 on soft and on hard rock.

    ln A = -3.512 + 0.904 M - 1.328 ln sqrt(R^2 + (0.149 e^(0.647 M))^2)
           + (1.125 - 0.112 ln R - 0.0957 M) F + (0.440 - 0.171 ln R) SR + (0.405 - 0.222 ln R) HR
    ln V = ln A + 0.26 + 0.29 M - 1.44 ln(R + 0.0203 e^(0.958 M)) + 1.89 ln(R + 0.361 e^(0.576 M))
           + (0.0001 - 0.000565 M) R - 0.12 F - 0.15 SR - 0.30 HR + 0.75 tanh(0.51 D) (1 - HR)
           - (0.30 (1 - HR) + 0.15 SR) max(1 - D, 0)
"""

import math

import numpy as np

from hydrorel.arrays import Floats
from hydrorel.earthquake.ground_motion.motion import Intensity, Motion

FAULTS = ("strike-slip", "reverse")
FITTED = {"magnitude": (5.0, 8.0), "distance_km": (3.0, 60.0)}
# The paper gives only the total variance. This is the share between events in Boore et al. (2014), for PGV.
BETWEEN_EVENT_SHARE = 0.28
# The terms in ln R have no limit at the epicentre.
NEAREST_KM = 1.0


def motion(magnitude: float, distance_km: Floats, fault: str, site: str, bedrock_depth_km: float) -> Motion:
    reverse, soft_rock, hard_rock = fault == "reverse", site == "soft-rock", site == "hard-rock"
    log_distance = np.log(np.maximum(distance_km, NEAREST_KM))
    log_pga = (
        -3.512
        + 0.904 * magnitude
        - 1.328 * np.log(np.hypot(distance_km, 0.149 * math.exp(0.647 * magnitude)))
        + (1.125 - 0.112 * log_distance - 0.0957 * magnitude) * reverse
        + (0.440 - 0.171 * log_distance) * soft_rock
        + (0.405 - 0.222 * log_distance) * hard_rock
    )
    log_pgv = (
        log_pga
        + 0.26
        + 0.29 * magnitude
        - 1.44 * np.log(distance_km + 0.0203 * math.exp(0.958 * magnitude))
        + 1.89 * np.log(distance_km + 0.361 * math.exp(0.576 * magnitude))
        + (0.0001 - 0.000565 * magnitude) * distance_km
        - 0.12 * reverse
        - 0.15 * soft_rock
        - 0.30 * hard_rock
        + 0.75 * math.tanh(0.51 * bedrock_depth_km) * (1 - hard_rock)
        - (0.30 * (1 - hard_rock) + 0.15 * soft_rock) * max(1 - bedrock_depth_km, 0)
    )
    sigma_pga = 0.889 - 0.0691 * magnitude if magnitude < 7.4 else 0.38
    return {"pgv_cms": _split(log_pgv, math.hypot(sigma_pga, 0.06)), "pga_g": _split(log_pga, sigma_pga)}


def _split(log_median: Floats, sigma: float) -> Intensity:
    between, within = (sigma * math.sqrt(share) for share in (BETWEEN_EVENT_SHARE, 1 - BETWEEN_EVENT_SHARE))
    return Intensity.of(np.exp(log_median), between, within)
