"""What the results of a ranking and of a plan share."""

from dataclasses import dataclass
from typing import ClassVar

import pandas as pd

from hydrorel.studies.common.result import SolvedByEngine


@dataclass(frozen=True)
class Mean:
    mean: float
    standard_error: float


@dataclass(frozen=True, eq=False, repr=False)
class Decision(SolvedByEngine):
    """Service is the share of `target` that is delivered. `before` is its mean with no retrofit.

    `earthquakes` has a row for each in the table of that name, and `facilities` for each that has a cost.
    """

    method: str
    seed: int
    target: str
    cost_unit: str
    currency: str
    states_solved: int
    states_unsolved: int
    states_reused: int
    intact: float
    before: Mean
    earthquakes: pd.DataFrame
    facilities: pd.DataFrame

    _FILE_STEMS: ClassVar = {"earthquakes": "by_earthquake", "facilities": "facility_benefits"}
    _ONLY_WITH: ClassVar = {"earthquakes": {"earthquakes"}, "facilities": {"facilities", "earthquakes"}}
