"""The result of a retrofit study."""

from dataclasses import dataclass
from typing import ClassVar

import pandas as pd

from hydrorel.report.content.parts import Content
from hydrorel.report.subject import Subject
from hydrorel.report.text import Document, count, percent
from hydrorel.studies.pipe_benefits.result import Decision, Mean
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
    _FILE_STEMS: ClassVar = {"candidates": "pipes"}

    def __str__(self) -> str:
        return retrofit_summary(self.to_dict(), self._network.units)

    def _in_brief(self, document: Document) -> str:
        before, after = percent(self.before.mean, 2), percent(self.after.mean, 2)
        return f"{count(len(self.pipes), 'pipe')}, from {before} to {after}"

    def _page(self, subject: Subject) -> Content:
        from hydrorel.studies.retrofit.page import retrofit_page

        return retrofit_page(subject)
