"""The result of a recovery."""

from dataclasses import dataclass

import pandas as pd

from hydrorel.report.content.parts import Content
from hydrorel.report.subject import Subject
from hydrorel.report.text import Document, amount, percent
from hydrorel.studies.common.result import SolvedByEngine
from hydrorel.studies.pipe_benefits.result import Mean
from hydrorel.studies.recover.summary import recover_summary


@dataclass(frozen=True)
class PeopleOut:
    """`without_water` is the most at one time."""

    population: float
    without_water: float
    without_water_standard_error: float
    without_water_intact: float
    person_hours: float
    person_hours_standard_error: float


@dataclass(frozen=True, eq=False, repr=False)
class RecoverResult(SolvedByEngine):
    """Figures are of the first of `cases`, and volumes over the first `hours`. A state is a scenario."""

    method: str
    seed: int
    states_solved: int
    states_unsolved: int
    unsolved_probability: float
    hours: float
    delivered_share: Mean
    intact_delivered_share: float
    hours_to_95: Mean
    hours_to_repair: Mean
    delivered_m3: Mean
    undelivered_m3: Mean
    lost_m3: Mean
    under_half_probability: float
    under_half_standard_error: float
    people: PeopleOut | None
    regions: pd.DataFrame
    cut_short_probability: float
    water_imbalance: float
    curve: pd.DataFrame
    cases: pd.DataFrame
    jobs: pd.DataFrame
    nodes: pd.DataFrame
    tanks: pd.DataFrame
    unsolved_states: pd.DataFrame

    _CSV_TABLES = ("curve", "cases", "jobs", "nodes", "tanks", "regions")

    def __str__(self) -> str:
        return recover_summary(self.to_dict(), self._network.units)

    def _in_brief(self, document: Document) -> str:
        return f"{percent(self.delivered_share.mean, 2)} delivered in {amount(self.hours)} hours"

    def _page(self, subject: Subject) -> Content:
        from hydrorel.studies.recover.page import recover_page

        return recover_page(subject)
