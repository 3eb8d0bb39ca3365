"""Ground motion at a set of sites."""

from dataclasses import dataclass

import numpy as np

from hydrorel.arrays import Floats

MEASURES = ("pgv_cms", "pga_g")


@dataclass(frozen=True)
class Intensity:
    """One measure of shaking: its median, and the standard deviations of its natural logarithm."""

    median: Floats
    between_event: Floats
    within_event: Floats

    @classmethod
    def of(cls, median: Floats, between_event: Floats | float, within_event: Floats | float) -> "Intensity":
        return cls(*np.broadcast_arrays(median, between_event, within_event))


# By the name of the measure. One that a source does not give is left out.
Motion = dict[str, Intensity]
