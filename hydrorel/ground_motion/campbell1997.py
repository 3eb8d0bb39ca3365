"""Campbell (1997), without the erratum of 2000, for a strike-slip fault and firm soil.

A is in g, V in cm/s, the distance R and the depth to bedrock D in km.

    ln A = -3.512 + 0.904 M - 1.328 ln sqrt(R^2 + (0.149 e^(0.647 M))^2)
    ln V = ln A + 0.26 + 0.29 M - 1.44 ln(R + 0.0203 e^(0.958 M)) + 1.89 ln(R + 0.361 e^(0.576 M))
           + (0.0001 - 0.000565 M) R + 0.75 tanh(0.51 D) - 0.30 max(1 - D, 0)
"""

import numpy as np

from hydrorel.arrays import Floats

# As in Kang, Lee and Zhang (2017).
BEDROCK_DEPTH_KM = 0.45
FITTED_MAGNITUDES = (5.0, 8.0)
FITTED_DISTANCES_KM = (3.0, 60.0)


def pga_g(magnitude: float, distance_km: Floats) -> Floats:
    near_field = 0.149 * np.exp(0.647 * magnitude)
    pga: Floats = np.exp(-3.512 + 0.904 * magnitude - 1.328 * np.log(np.hypot(distance_km, near_field)))
    return pga


def pgv_cms(magnitude: float, distance_km: Floats) -> Floats:
    log_ratio = (
        0.26
        + 0.29 * magnitude
        - 1.44 * np.log(distance_km + 0.0203 * np.exp(0.958 * magnitude))
        + 1.89 * np.log(distance_km + 0.361 * np.exp(0.576 * magnitude))
        + (0.0001 - 0.000565 * magnitude) * distance_km
        + 0.75 * np.tanh(0.51 * BEDROCK_DEPTH_KM)
        - 0.30 * max(1 - BEDROCK_DEPTH_KM, 0)
    )
    pgv: Floats = pga_g(magnitude, distance_km) * np.exp(log_ratio)
    return pgv
