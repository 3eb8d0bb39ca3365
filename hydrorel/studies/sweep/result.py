"""The result of a sweep."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from hydrorel.report.content.parts import Content
from hydrorel.report.subject import Subject
from hydrorel.report.text import Document, count
from hydrorel.studies.common.result import SolvedByEngine
from hydrorel.studies.msr.result import MsrResult
from hydrorel.studies.sweep.designs import can_be_drawn_on
from hydrorel.studies.sweep.summary import sweep_summary


@dataclass(frozen=True, eq=False, repr=False)
class SweepCase(MsrResult):
    parameters: dict[str, Any]


@dataclass(frozen=True, eq=False, repr=False)
class SweepResult(SolvedByEngine):
    """`table` has a row per case. Each of `cases` is an `MsrResult` that also has its `parameters`."""

    method: str
    seed: int
    parameters: list[str]
    states_solved: int
    table: pd.DataFrame
    cases: list[SweepCase]

    _CSV_TABLES = ("table",)

    def to_dict(self) -> dict[str, Any]:
        document = super().to_dict()
        return document | {"cases": [{"format": document["format"], **case} for case in document["cases"]]}

    def __str__(self) -> str:
        return sweep_summary(self.to_dict())

    def _in_brief(self, document: Document) -> str:
        return f"{count(len(self.cases), 'case')} of {', '.join(self.parameters)}"

    def _page(self, subject: Subject) -> Content:
        from hydrorel.studies.sweep.page import sweep_page

        networks = [case._network for case in self.cases]
        fits = {network: can_be_drawn_on(self._network, network) for network in set(networks)}
        return sweep_page(subject, [fits[network] for network in networks])
