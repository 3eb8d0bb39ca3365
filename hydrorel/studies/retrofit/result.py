"""The result of a retrofit study."""

from dataclasses import dataclass

import pandas as pd

from hydrorel.studies.pipe_benefits.setting import Decision, Mean
from hydrorel.studies.retrofit.summary import retrofit_summary


@dataclass(frozen=True, eq=False, repr=False)
class RetrofitResult(Decision):
    """`pipes` is the plan, in the order to do it. `candidates` has a row for every pipe, by ID."""

    after: Mean
    gain: Mean
    budget: float
    cost: float
    rate_factor: float
    pipes: list[str]
    curve: pd.DataFrame
    candidates: pd.DataFrame

    _CSV_TABLES = ("candidates", "curve")

    def __str__(self) -> str:
        return retrofit_summary(self.to_dict(), self._network.units)
