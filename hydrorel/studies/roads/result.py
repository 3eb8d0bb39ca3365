"""The results of the road studies. Times are in the network's own unit, and flows in that of the trips."""

from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from hydrorel.report.content.parts import Content
from hydrorel.report.subject import Subject
from hydrorel.report.text import Document
from hydrorel.studies.common.result import Result
from hydrorel.studies.common.weighed_result import WeighedResult
from hydrorel.studies.roads.summary import assignment_summary, cancelled_in_brief, reliability_summary


@dataclass(frozen=True, eq=False, repr=False)
class RoadResult(Result):
    """`pairs` is indexed by origin and destination."""

    beta: float
    detour_limit: float
    increments: int
    total_trips: float
    intrazonal_trips: float
    unroutable_trips: float
    normal_cancelled_trips: float
    normal_cancelled_standard_error: float
    cancelled_trips: float
    cancelled_standard_error: float
    added_cancelled_trips: float
    added_cancelled_standard_error: float
    pairs: pd.DataFrame

    def to_dict(self) -> dict[str, Any]:
        """The JSON document, in which each table is a list of rows. A value that does not exist is None."""
        tables: dict[str, Any] = {name: getattr(self, name).reset_index() for name in self._CSV_TABLES}
        return Result.to_dict(replace(self, **tables))


@dataclass(frozen=True, eq=False, repr=False)
class AssignResult(RoadResult):
    """Where the traffic of a degraded network goes. `links` and `counts` are indexed by link ID."""

    seed: int
    assigned_trips: float
    diverted_trips: float
    diverted_standard_error: float
    waited_trips: float
    waited_standard_error: float
    mean_time: float
    normal_mean_time: float
    time_ratio: float
    time_ratio_standard_error: float
    count_correlation: float
    links: pd.DataFrame
    counts: pd.DataFrame

    _CSV_TABLES = ("links", "pairs", "counts")

    def __str__(self) -> str:
        return assignment_summary(self.to_dict())

    def _in_brief(self, document: Document) -> str:
        return cancelled_in_brief(document)

    def _page(self, subject: Subject) -> Content:
        from hydrorel.studies.roads.page import assignment_page

        return assignment_page(subject)


@dataclass(frozen=True, eq=False, repr=False)
class ReliabilityResult(RoadResult, WeighedResult):
    """How surely each pair stays connected. `pairs` has a row for each pair and theta."""

    cancelled_lower_bound: float
    cancelled_upper_bound: float
    thetas: pd.DataFrame
    worst_pairs: pd.DataFrame
    states: pd.DataFrame

    _CSV_TABLES = ("pairs", "worst_pairs", "thetas", "states")

    def __str__(self) -> str:
        return reliability_summary(self.to_dict())

    def _in_brief(self, document: Document) -> str:
        return cancelled_in_brief(document)

    def _page(self, subject: Subject) -> Content:
        from hydrorel.studies.roads.page import reliability_page

        return reliability_page(subject)
