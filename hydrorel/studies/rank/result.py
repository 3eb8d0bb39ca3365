"""The result of a ranking."""

from dataclasses import dataclass

import pandas as pd

from hydrorel.errors import some_of
from hydrorel.report.content.parts import Content
from hydrorel.report.subject import Subject
from hydrorel.report.text import Document
from hydrorel.studies.pipe_benefits.result import Decision
from hydrorel.studies.rank.summary import rank_summary


@dataclass(frozen=True, eq=False, repr=False)
class RankResult(Decision):
    """`pipes` is indexed by ID, with the best first. A benefit is a share of the target's demand."""

    by: str
    pipes: pd.DataFrame

    _CSV_TABLES = ("pipes", "earthquakes", "facilities")

    def __str__(self) -> str:
        return rank_summary(self.to_dict(), self._network.units)

    def _in_brief(self, document: Document) -> str:
        return f"{some_of(list(self.pipes.index[:3]))} rank first"

    def _page(self, subject: Subject) -> Content:
        from hydrorel.studies.rank.page import rank_page

        return rank_page(subject)
