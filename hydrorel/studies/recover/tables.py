"""A recovery's figures and tables, from the means of its quantities."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from hydrorel.arrays import Floats
from hydrorel.network.model import Network
from hydrorel.recovery.crews import Crews
from hydrorel.recovery.measures import Yardstick
from hydrorel.recovery.operation import HOUR_S
from hydrorel.recovery.quantities import COMPARED, LONG_OUTAGES_HOURS
from hydrorel.studies.common.people import region_table, with_regions
from hydrorel.studies.common.result import by_id
from hydrorel.studies.pipe_benefits.result import Mean
from hydrorel.studies.recover.responses import Case
from hydrorel.studies.recover.result import PeopleOut

JOB_COLUMNS = ("pipe", "action", "crew", "start_hours", "end_hours")


@dataclass(frozen=True)
class Figures:
    network: Network
    yardstick: Yardstick
    cases: Sequence[Case]
    columns: Mapping[str, slice]
    intact: Floats
    means: Floats
    errors: Floats
    quantile: Callable[[int, float], float]  # of a column

    def fields(self) -> dict[str, Any]:
        names = (
            "delivered_share",
            "hours_to_95",
            "hours_to_repair",
            "delivered_m3",
            "undelivered_m3",
            "lost_m3",
        )
        return {
            "hours": self.yardstick.hours,
            **{name: Mean(*(float(each[0]) for each in self._of(name))) for name in names},
            "intact_delivered_share": float(self.intact[0]),
            "under_half_probability": float(self._of("under_half")[0][0]),
            "under_half_standard_error": float(self._of("under_half")[1][0]),
            **self._people(),
            "cut_short_probability": float(self._of("cut_short")[0][0]),
            "water_imbalance": float(self._of("imbalance")[0][0]),
            "curve": self._curve(),
            "nodes": with_regions(self._nodes(), self.yardstick.regions),
            "tanks": self._tanks(),
            "cases": self._cases(),
        }

    def _of(self, name: str) -> tuple[Floats, Floats]:
        return self.means[self.columns[name]], self.errors[self.columns[name]]

    def _people(self) -> dict[str, Any]:
        regions, demand = self.yardstick.regions, self.network.demand_m3s
        if regions is None:
            return {"people": None, "regions": region_table(None, demand, {}, {})}
        shares, out, hours = {"intact": self.intact[self.columns["region_share"]]}, {}, {}
        shares["mean"], shares["standard_error"] = self._of("region_share")
        out["without_water"], out["without_water_standard_error"] = self._of("people_out")
        out["without_water_intact"] = self.intact[self.columns["people_out"]]
        hours["person_hours"], hours["person_hours_standard_error"] = self._of("person_hours")
        in_all = None
        if regions.population is not None:
            figures = {"population": regions.populations, **out, **hours}
            in_all = PeopleOut(**{name: float(values[0]) for name, values in figures.items()})
        people = {f"people_{name}": values for name, values in out.items()} | hours
        return {"people": in_all, "regions": region_table(regions, demand, shares, people)}

    def _curve(self) -> pd.DataFrame:
        hours = self.yardstick.curve_hours
        own = self.columns["curve"].start + np.arange(len(hours))
        tails = {
            f"p{level}": [self.quantile(int(column), level / 100) for column in own] for level in (10, 90)
        }
        people = {}
        if self.yardstick.regions and self.yardstick.regions.population is not None:
            names = "people_without_water", "people_without_water_standard_error"
            people = dict(zip(names, self._of("people_curve"), strict=True))
        return pd.DataFrame(
            {
                "hours": hours,
                "mean": self.means[own],
                "standard_error": self.errors[own],
                **tails,
                "intact": self.intact[own],
                **people,
            }
        )

    def _nodes(self) -> pd.DataFrame:
        columns = {
            "demand_m3s": self.network.demand_m3s,
            "outage_hours_intact": self.intact[self.columns["outage_hours"]],
        }
        for name in ("outage_hours", "restored_hours"):
            columns[f"{name}_mean"], columns[f"{name}_standard_error"] = self._of(name)
        for name in (f"outage_over_{hours}h" for hours in LONG_OUTAGES_HOURS):
            columns[f"{name}_probability"], columns[f"{name}_standard_error"] = self._of(name)
        return by_id("node", self.network.junction_ids, columns)

    def _tanks(self) -> pd.DataFrame:
        hours, names, (means, errors) = (
            self.yardstick.curve_hours,
            list(self.network.tanks),
            self._of("level_m"),
        )
        return pd.DataFrame(
            {
                "tank": pd.Series(np.repeat(names, len(hours)), dtype=str),
                "hours": np.tile(hours, len(names)),
                "level_mean_m": means,
                "level_standard_error_m": errors,
                "level_intact_m": self.intact[self.columns["level_m"]],
            }
        )

    def _cases(self) -> pd.DataFrame:
        columns: dict[str, Any] = {
            name: [getattr(case, name) for case in self.cases] for name in ("crews", "priority", "valves")
        }
        for name in (*COMPARED, *(f"{name}_difference" for name in COMPARED), "hours_to_repair"):
            columns[name], columns[f"{name}_standard_error"] = self._of(name)
        columns["cut_short_probability"] = self._of("cut_short")[0]
        columns["curve"] = self._of("curve")[0].reshape(len(self.cases), -1).tolist()
        return pd.DataFrame(columns)


def job_table(network: Network, crews: Crews, until_hours: float) -> pd.DataFrame:
    """Those that were begun. One may end after the run does."""
    rows = [
        (
            network.pipe_ids[crews.faults[job.fault].pipe],
            job.action,
            job.crew + 1,
            job.start_s / HOUR_S,
            job.end_s / HOUR_S,
        )
        for job in crews.jobs
        if job.start_s < until_hours * HOUR_S
    ]
    return pd.DataFrame(rows, columns=list(JOB_COLUMNS))
