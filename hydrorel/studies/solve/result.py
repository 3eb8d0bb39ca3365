"""The result of one damage state."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from hydrorel.hydraulics.holes import Holes
from hydrorel.hydraulics.outlets import named_sites
from hydrorel.hydraulics.removal import whole_links_at
from hydrorel.hydraulics.settings import (
    ATTEMPTS,
    HydraulicSettings,
)
from hydrorel.hydraulics.solutions import Solutions
from hydrorel.optional import require_wntr
from hydrorel.report.content.parts import Content
from hydrorel.report.subject import Subject
from hydrorel.report.text import Document, percent
from hydrorel.studies.common.result import SolvedByEngine
from hydrorel.studies.solve.summary import solve_summary

if TYPE_CHECKING:
    from wntr.network import WaterNetworkModel


@dataclass(frozen=True, eq=False, repr=False)
class SolveResult(SolvedByEngine):
    """One damage state, in SI. An isolated node's pressure is NaN."""

    leaks: list[str]
    breaks: list[str]
    failures: list[str]
    serviceability: float
    intact_serviceability: float
    water_lost_m3s: float
    relies_on_negative_pressure: bool
    removed: list[str]  # the junctions that were taken out for their negative pressure
    pipes: pd.DataFrame
    nodes: pd.DataFrame
    _settings: HydraulicSettings
    _holes: Holes
    _solution: Solutions

    _CSV_TABLES = ("pipes", "nodes")

    def to_wntr(self) -> "WaterNetworkModel":
        """The damaged network as a new WNTR model, set up for one steady state."""
        require_wntr("to_wntr()")
        # WNTR takes seconds to import.
        from hydrorel.hydraulics.wntr.damage import damaged_model, intact_model, set_attempt

        network, settings = self._solution.network_solved(self._network, self._settings), self._settings
        dry = np.flatnonzero(self._solution.shut_off[0])
        sites = named_sites(network, self._holes.sites()[0], dry)
        shut = whole_links_at(network, self._holes, dry)
        model = damaged_model(intact_model(network, settings), network, sites, shut)
        set_attempt(model, network, ATTEMPTS[self._solution.attempt[0]])
        return model

    def __str__(self) -> str:
        return solve_summary(self.to_dict(), self._network.units)

    def _in_brief(self, document: Document) -> str:
        return f"serviceability {percent(self.serviceability, 2)}"

    def _page(self, subject: Subject) -> Content:
        from hydrorel.studies.solve.page import solve_page

        return solve_page(subject)
