"""The result of a screen under an earthquake, and the tables that every screen's result has."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from hydrorel.arrays import Floats
from hydrorel.report.content.parts import Content
from hydrorel.report.subject import Subject
from hydrorel.report.text import Document, percent
from hydrorel.screens.evaluator import ScreenEvaluator
from hydrorel.studies.common.cdfs import Cdfs
from hydrorel.studies.common.result import NetworkResult, by_id
from hydrorel.studies.common.service_figures import Figures, Serviceability
from hydrorel.studies.common.weighed_result import WeighedResult
from hydrorel.studies.msr.summary import service_in_brief
from hydrorel.studies.screens.setting import Screen, ScreenSettings
from hydrorel.studies.screens.summary import screen_summary

_FIGURES = ("intact", "mean", "std", "standard_error")
# The limits deserve a warning if they cost more than this, and more than the nodes that are cut off.
_LOSS_TO_LIMITS = 0.01


@dataclass(frozen=True, eq=False, repr=False)
class Screened(NetworkResult):
    """What every screen's result holds. `screened` fills these fields."""

    screen: str
    theta: float
    hydraulic_intact_serviceability: float
    sources: pd.DataFrame
    nodes: pd.DataFrame
    pipes: pd.DataFrame


@dataclass(frozen=True, eq=False, repr=False)
class ScreenResult(WeighedResult, Screened):
    """What a screen makes of an earthquake, in SI. The tables are indexed by ID or by name."""

    serviceability: Serviceability
    connected_mean: float
    connected_standard_error: float
    regions: pd.DataFrame
    supply_cases: pd.DataFrame
    facilities: pd.DataFrame
    likeliest_states: pd.DataFrame
    costliest_states: pd.DataFrame
    worst_states: pd.DataFrame
    unsolved_states: pd.DataFrame
    cdfs: dict[str, "pd.Series[float]"]
    _cdfs: Cdfs

    _CSV_TABLES = ("pipes", "nodes")

    def cdf(self, name: str = "serviceability") -> "pd.Series[float]":
        """P(X <= x) by x, for serviceability or delivered:NODE."""
        return self._cdfs.whole(name)

    def __str__(self) -> str:
        return screen_summary(self.to_dict(), self._network.units)

    def _in_brief(self, document: Document) -> str:
        return service_in_brief(document)

    def _page(self, subject: Subject) -> Content:
        from hydrorel.studies.screens.page import screen_page

        return screen_page(subject)


def screened(name: str, screen: Screen, figures: Figures, of_pipes: dict[str, Any]) -> dict[str, Any]:
    evaluator, network = screen.evaluator, screen.evaluator.network
    regions = np.full(len(network.junction_ids), None)
    for region, junctions in evaluator.regions.items():
        regions[junctions] = region
    if evaluator.rule.finds_cuts:
        of_pipes = of_pipes | {
            "cut_probability": figures.of("in_cut", "mean"),
            "cut_standard_error": figures.of("in_cut", "standard_error"),
            "cut_when_intact": figures.of("in_cut", "intact") > 0,
            "shortfall_behind_mean_m3s": figures.of("behind_cut", "mean"),
            "shortfall_behind_standard_error_m3s": figures.of("behind_cut", "standard_error"),
        }
    sources = np.flatnonzero(evaluator.holds_water)
    supplies = {"supply_m3s": unlimited_as_nan(evaluator.supply_m3s[sources])}
    return {
        "model": network.name,
        "screen": name,
        "theta": evaluator.theta,
        "hydraulic_intact_serviceability": screen.hydraulic_intact,
        "sources": by_id("node", tuple(network.node_ids[node] for node in sources), supplies),
        "nodes": figures.nodes().assign(region=regions),
        "pipes": by_id("pipe", network.pipe_ids, of_pipes),
        "_network": network,
    }


def limit_warnings(options: ScreenSettings, figures: Figures, when: str = "") -> list[str]:
    """A warning if the loss mostly rests on supplies and capacities that nobody measured."""
    covered, connected = (figures.one(quantity, "mean") for quantity in ("serviceability", "connected"))
    loss = figures.one("serviceability", "intact") - covered
    cut_off = figures.one("connected", "intact") - connected
    if not options.limits or loss - cut_off <= max(cut_off, _LOSS_TO_LIMITS):
        return []
    return [
        f"Most of the loss comes from limits on the flow, and not from nodes being cut off: {when}"
        f"{options.screen} delivers "
        f"{percent(covered)}, while {percent(connected)} of the demand stays connected to a source. Check "
        f"{' and '.join(options.limits)} against what the network can do, and confirm with msr."
    ]


def region_table(
    evaluator: ScreenEvaluator, figures: Figures, names: tuple[str, ...] = _FIGURES
) -> pd.DataFrame:
    demands = [evaluator.network.demand_m3s[junctions].sum() for junctions in evaluator.regions.values()]
    columns = {"demand_m3s": demands, **{figure: figures.of("regions", figure) for figure in names}}
    return by_id("region", tuple(evaluator.regions), columns)


def supply_case_table(evaluator: ScreenEvaluator, figures: Figures) -> pd.DataFrame:
    cases = evaluator.supply_cases
    values = {
        f: figures.of("supply_cases", f).reshape(len(cases), 1 + len(evaluator.regions)) for f in _FIGURES
    }
    columns = {
        "supply_m3s": unlimited_as_nan(np.array([supply.sum() for supply in cases.values()])),
        **{figure: values[figure][:, 0] for figure in _FIGURES},
        "regions": [by_region(evaluator, row[1:]) for row in values["mean"]],
        "regions_standard_error": [by_region(evaluator, row[1:]) for row in values["standard_error"]],
    }
    return by_id("case", tuple(cases), columns)


def by_region(evaluator: ScreenEvaluator, values: Floats) -> dict[str, float]:
    return dict(zip(evaluator.regions, values.tolist(), strict=True))


def unlimited_as_nan(supply_m3s: Floats) -> Floats:
    """JSON has no infinity."""
    return np.where(np.isinf(supply_m3s), np.nan, supply_m3s)
