"""The result of a model's check."""

from dataclasses import dataclass

import pandas as pd

from hydrorel.report.content.parts import Content
from hydrorel.report.subject import Subject
from hydrorel.report.text import Document, count
from hydrorel.studies.check.summary import check_summary
from hydrorel.studies.common.result import NetworkResult


@dataclass(frozen=True, eq=False, repr=False)
class CheckResult(NetworkResult):
    """A model's size and state. `serviceability` is None if there is no demand or no solution.

    `materials` has the pipes and their length by material and decade. With a pipe table, `unmatched_rows` has
    its IDs that the model lacks, and `unmatched_pipes` the model's that it lacks.
    """

    pipes: int
    junctions: int
    reservoirs: int
    tanks: int
    pumps: int
    valves: int
    pipe_length_m: float
    flow_units: str
    pressure_units: str
    headloss: str
    encoding: str
    nodes_with_coordinates: int
    coordinates: str
    sources: dict[str, str]
    demand_m3s: float
    serviceability: float | None
    short_nodes: pd.DataFrame
    materials: pd.DataFrame
    unmatched_rows: list[str] | None
    unmatched_pipes: list[str] | None

    def __str__(self) -> str:
        return check_summary(self.to_dict(), self._network.units)

    def _in_brief(self, document: Document) -> str:
        return f"{count(self.pipes, 'pipe')}, {count(self.junctions, 'junction')}"

    def _page(self, subject: Subject) -> Content:
        from hydrorel.studies.check.page import check_page

        return check_page(subject)
