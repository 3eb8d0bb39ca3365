"""The HAZUS model of liquefaction.

P      = clip(slope PGA - intercept, 0, 1) share / (Km Kw)
Km     = 0.0027 M^3 - 0.0267 M^2 - 0.2055 M + 2.9188
Kw     = 0.022 (depth to groundwater in feet) + 0.93
spread = Kd (0 to x = 1; 12 x - 12 to 2; 18 x - 24 to 3; 70 x - 180 to 4) inches,  x = PGA / threshold
Kd     = 0.0086 M^3 - 0.0914 M^2 + 0.4698 M - 0.9835

Ground that liquefies moves by the greater of its lateral spread and its settlement.
"""

from typing import NamedTuple

import numpy as np

from hydrorel.arrays import Floats
from hydrorel.network.units import FOOT_M

_INCH_CM = 2.54
# The curve ends here, and is held there.
LAST_RATIO = 4
_RATIOS, _SPREAD_INCHES = (1, 2, 3, LAST_RATIO), (0, 12, 30, 100)


class Susceptibility(NamedTuple):
    slope: float
    intercept: float
    share: float  # of the mapped area that can liquefy
    threshold_g: float
    settlement_inches: float

    def probability(self, pga_g: Floats, magnitude: Floats, groundwater_m: float) -> Floats:
        km = np.polyval((0.0027, -0.0267, -0.2055, 2.9188), magnitude)
        kw = 0.022 * groundwater_m / FOOT_M + 0.93
        return np.asarray(np.clip(self.slope * pga_g - self.intercept, 0, 1) * self.share / (km * kw))

    def deformation_cm(self, pga_g: Floats, magnitude: Floats) -> Floats:
        kd = np.polyval((0.0086, -0.0914, 0.4698, -0.9835), magnitude)
        spread = kd * np.interp(pga_g / self.threshold_g, _RATIOS, _SPREAD_INCHES)
        return np.asarray(_INCH_CM * np.maximum(spread, self.settlement_inches))


CLASSES = {
    "very high": Susceptibility(9.09, 0.82, 0.25, 0.09, 12),
    "high": Susceptibility(7.67, 0.92, 0.20, 0.12, 6),
    "moderate": Susceptibility(6.67, 1.00, 0.10, 0.15, 2),
    "low": Susceptibility(5.57, 1.18, 0.05, 0.21, 1),
    "very low": Susceptibility(4.16, 1.08, 0.02, 0.26, 0),
}
