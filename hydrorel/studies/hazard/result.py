"""The result of a hazard study."""

from dataclasses import dataclass

import pandas as pd

from hydrorel.report.content.parts import Content
from hydrorel.report.subject import Subject
from hydrorel.report.text import Document, number
from hydrorel.studies.common.result import NetworkResult
from hydrorel.studies.hazard.summary import hazard_summary


@dataclass(frozen=True, eq=False, repr=False)
class HazardResult(NetworkResult):
    """What the earthquake does to each pipe and facility. Motion is the median, and the rest are means."""

    expected_repairs: float
    expected_leaks: float
    expected_breaks: float
    pipes: pd.DataFrame
    facilities: pd.DataFrame

    _CSV_TABLES = ("pipes", "facilities")

    def __str__(self) -> str:
        return hazard_summary(self.to_dict(), self._network.units)

    def _in_brief(self, document: Document) -> str:
        return f"{number(self.expected_leaks)} leaks and {number(self.expected_breaks)} breaks expected"

    def _page(self, subject: Subject) -> Content:
        from hydrorel.studies.hazard.page import hazard_page

        return hazard_page(subject)
