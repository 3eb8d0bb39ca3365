"""The result of a retrofit study."""

from dataclasses import dataclass
from typing import ClassVar

import pandas as pd

from hydrorel.report.content.parts import Content
from hydrorel.report.subject import Subject
from hydrorel.report.text import Document, percent
from hydrorel.studies.pipe_benefits.result import Decision, Mean
from hydrorel.studies.retrofit.summary import retrofit_summary, works


@dataclass(frozen=True)
class GivenPlan:
    """The user's own list. `difference` is the gain of the result's plan less its own, on the same states."""

    pipes: list[str]
    facilities: list[str]
    cost: float
    after: Mean
    gain: Mean
    difference: Mean


@dataclass(frozen=True, eq=False, repr=False)
class RetrofitResult(Decision):
    """`pipes` is the plan, in the order to do it, with the `facilities` that are chosen.

    `candidates` has a row for every pipe, by ID. Without a budget, the plan is the given one.
    """

    after: Mean
    gain: Mean
    budget: float
    cost: float
    rate_factor: float
    replace_with: str | None
    pipes: list[str]
    curve: pd.DataFrame
    candidates: pd.DataFrame
    given_plan: GivenPlan | None

    _CSV_TABLES = ("candidates", "curve", "earthquakes", "facilities")
    _FILE_STEMS: ClassVar = {**Decision._FILE_STEMS, "candidates": "pipes"}

    def __str__(self) -> str:
        return retrofit_summary(self.to_dict(), self._network.units)

    def _in_brief(self, document: Document) -> str:
        before, after = percent(self.before.mean, 2), percent(self.after.mean, 2)
        return f"{works(len(self.pipes), int(self.facilities.chosen.sum()))}, from {before} to {after}"

    def _page(self, subject: Subject) -> Content:
        from hydrorel.studies.retrofit.page import retrofit_page

        return retrofit_page(subject)
