"""The result of a reliability study."""

from dataclasses import dataclass

import pandas as pd

from hydrorel.report.content.parts import Content
from hydrorel.report.subject import Subject
from hydrorel.report.text import Document
from hydrorel.studies.common.cdfs import Cdfs
from hydrorel.studies.common.people import People
from hydrorel.studies.common.result import SolvedByEngine
from hydrorel.studies.common.service_figures import Serviceability
from hydrorel.studies.common.weighed_result import StoredResult
from hydrorel.studies.msr.summary import msr_summary, service_in_brief


@dataclass(frozen=True, eq=False, repr=False)
class MsrResult(StoredResult, SolvedByEngine):
    """What the earthquake does to the network, in SI. `pipes`, `nodes` and `regions` are indexed by ID."""

    theta: float
    serviceability: Serviceability
    under_half_probability: float
    under_half_standard_error: float
    people: People | None
    regions: pd.DataFrame
    water_lost_mean_m3s: float
    water_lost_std_m3s: float
    water_lost_standard_error_m3s: float
    damage_model: str
    leak_model: str
    negative_pressure: str
    expected_leaks: float
    expected_breaks: float
    negative_pressure_probability: float
    negative_pressure_standard_error: float
    pipes: pd.DataFrame
    nodes: pd.DataFrame
    facilities: pd.DataFrame
    likeliest_states: pd.DataFrame
    costliest_states: pd.DataFrame
    worst_states: pd.DataFrame
    unsolved_states: pd.DataFrame
    cdfs: dict[str, "pd.Series[float]"]
    _cdfs: Cdfs

    _CSV_TABLES = ("pipes", "nodes", "regions")

    def cdf(self, name: str = "serviceability") -> "pd.Series[float]":
        """P(X <= x) by x, for serviceability, water_lost, flow:PIPE, delivered:NODE or pressure:NODE.

        On a large network, one that was not named in `msr(cdf=...)` solves the same states again.
        """
        return self._cdfs.whole(name)

    def __str__(self) -> str:
        return msr_summary(self.to_dict(), self._network.units)

    def _in_brief(self, document: Document) -> str:
        return service_in_brief(document)

    def _page(self, subject: Subject) -> Content:
        from hydrorel.studies.msr.page import msr_page

        return msr_page(subject)
