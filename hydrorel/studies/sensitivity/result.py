"""The result of a sensitivity study."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from hydrorel.report.content.parts import Content
from hydrorel.report.subject import Subject
from hydrorel.report.text import Document, percent
from hydrorel.studies.common.result import SolvedByEngine
from hydrorel.studies.sensitivity.summary import sensitivity_summary


@dataclass(frozen=True)
class Baseline:
    """The expected share delivered under the options as given. The interval is at 95%."""

    mean: float
    standard_error: float
    interval_low: float
    interval_high: float
    intact: float
    states_unsolved: int


@dataclass(frozen=True, eq=False, repr=False)
class SensitivityResult(SolvedByEngine):
    """`ranges` has a row for each assumption, the weightiest first, and `factors` one for each value tried.

    `lowest` and `highest` are the ends of the expected share delivered, over all of them.
    """

    method: str
    seed: int
    states_solved: int
    baseline: Baseline
    lowest: float
    highest: float
    ranges: pd.DataFrame
    factors: pd.DataFrame
    left_out: pd.DataFrame
    _baseline_options: Mapping[str, Any]

    _CSV_TABLES = ("ranges", "factors")

    def __str__(self) -> str:
        return sensitivity_summary(self.to_dict())

    def _in_brief(self, document: Document) -> str:
        span = f"{percent(self.lowest)} to {percent(self.highest)}"
        return f"{percent(self.baseline.mean)} delivered, and {span} under other assumptions"

    def _page(self, subject: Subject) -> Content:
        from hydrorel.studies.sensitivity.page import sensitivity_page

        return sensitivity_page(subject, self._baseline_options)
