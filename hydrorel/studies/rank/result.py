"""The result of a ranking."""

from dataclasses import dataclass

import pandas as pd

from hydrorel.studies.pipe_benefits.setting import Decision
from hydrorel.studies.retrofit.summary import rank_summary


@dataclass(frozen=True, eq=False, repr=False)
class RankResult(Decision):
    """`pipes` is indexed by ID, with the best first. A benefit is a share of the target's demand."""

    by: str
    pipes: pd.DataFrame

    _CSV_TABLES = ("pipes",)

    def __str__(self) -> str:
        return rank_summary(self.to_dict(), self._network.units)
