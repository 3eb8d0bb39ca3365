"""A study's figures by region and in people."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from hydrorel.arrays import Floats
from hydrorel.network.regions import Regions
from hydrorel.studies.common.result import by_id
from hydrorel.studies.common.service_figures import Figures

_ERROR = {"mean": "", "standard_error": "_standard_error"}


@dataclass(frozen=True)
class People:
    """Those without water get half their demand or less. Those who are short include them."""

    population: float
    without_water: float
    without_water_standard_error: float
    without_water_intact: float
    without_water_p90: float
    short: float
    short_standard_error: float


def people_assumption(share: float = 0.5) -> str:
    return (
        f"People are without water while their junction gets {share:.0%} of its demand or less. Where it has "
        "none at that moment, its pressure decides."
    )


def with_regions(nodes: pd.DataFrame, regions: Regions | None) -> pd.DataFrame:
    columns: dict[str, Any] = {}
    if regions and regions.names:
        columns["region"] = [(*regions.names, "")[place] for place in regions.of_junction.tolist()]
    if regions and regions.population is not None:
        columns["population"] = regions.population
    return nodes.assign(**columns)


def region_table(
    regions: Regions | None, demand_m3s: Floats, shares: Mapping[str, Floats], people: Mapping[str, Floats]
) -> pd.DataFrame:
    """`shares` has columns by region, and `people` as `Regions.people` orders them."""
    if regions is None:
        return by_id("region", (), {"demand_m3s": [], "intact": [], "mean": [], "standard_error": []})
    demand = regions.sums(demand_m3s.clip(min=0))
    columns = {name: np.where(demand > 0, values.clip(0, 1), np.nan) for name, values in shares.items()}
    if regions.population is not None:
        columns |= {
            name: values[1:] for name, values in {"population": regions.populations, **people}.items()
        }
    return by_id("region", regions.names, {"demand_m3s": demand, **columns})


def service_by_region(figures: Figures, regions: Regions | None) -> pd.DataFrame:
    shares, people = {}, {}
    if regions:
        shares = {name: figures.of("region_share", name) for name in ("intact", "mean", "standard_error")}
        shares["under_half_probability"] = figures.of("region_under_half", "mean")
        shares["under_half_standard_error"] = figures.of("region_under_half", "standard_error")
        people = {f"people_{name}": values for name, values in _people(figures).items()}
    return region_table(regions, figures.evaluator.network.demand_m3s, shares, people)


def people_in_all(figures: Figures, regions: Regions, cdf: tuple[Floats, Floats]) -> People:
    """`cdf` is that of those without water."""
    values, below = cdf
    return People(
        population=float(regions.populations[0]),
        without_water_p90=float(values[np.searchsorted(below, 0.9)]),
        **{name: float(each[0]) for name, each in _people(figures).items()},
    )


def _people(figures: Figures) -> dict[str, Floats]:
    return {
        **{f"without_water{end}": figures.of("without_water", figure) for figure, end in _ERROR.items()},
        "without_water_intact": figures.of("without_water", "intact"),
        **{f"short{end}": figures.of("short", figure) for figure, end in _ERROR.items()},
    }
