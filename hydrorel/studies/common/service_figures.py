"""The statistics of a network's service, as figures and tables."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hydrorel.arrays import Floats, States
from hydrorel.reliability.statistics.error_bars import Z_95, Statistics
from hydrorel.reliability.statistics.notable import NotableStates, StateList
from hydrorel.studies.common.quantities import Quantities
from hydrorel.studies.common.result import by_id


@dataclass(frozen=True)
class Serviceability:
    """The share of the demand that is delivered. The interval is at 95%, and the bounds are certain."""

    intact: float
    mean: float
    std: float
    cov: float
    standard_error: float
    interval_low: float
    interval_high: float
    lower_bound: float
    upper_bound: float
    unnormalised_mean: float


@dataclass(frozen=True)
class Figures:
    """The statistics of an analysis, by quantity."""

    evaluator: Quantities
    intact: Floats
    statistics: Statistics

    def of(self, quantity: str, figure: str) -> Floats:
        if figure == "cov":
            mean = np.abs(self.of(quantity, "mean"))
            return self.of(quantity, "std") / np.where(mean > 0, mean, np.nan)
        values: Floats = self.intact if figure == "intact" else getattr(self.statistics, figure)
        return values[self.evaluator.columns[quantity]]

    def one(self, quantity: str, figure: str) -> float:
        return float(self.of(quantity, figure)[0])

    def serviceability(self, bounds: Mapping[str, float] | None = None) -> Serviceability:
        names = "intact", "mean", "std", "cov", "standard_error", "lower_bound", "upper_bound"
        figures = {name: self.one("serviceability", name) for name in (*names, "unnormalised_mean")}
        figures |= bounds or {}
        half_width = Z_95 * figures["standard_error"]
        return Serviceability(
            interval_low=max(figures["mean"] - half_width, figures["lower_bound"]),
            interval_high=min(figures["mean"] + half_width, figures["upper_bound"]),
            **figures,
        )

    def pipes(self, hazard: pd.DataFrame) -> pd.DataFrame:
        columns = {"p_leak": hazard.p_leak, "p_break": hazard.p_break, **self._columns("flow", "_m3s")}
        return by_id("pipe", self.evaluator.network.pipe_ids, columns)

    def nodes(self) -> pd.DataFrame:
        columns = {
            "demand_m3s": self.evaluator.network.demand_m3s,
            "reliability": self.of("served", "mean"),
            "reliability_standard_error": self.of("served", "standard_error"),
            "short_when_intact": self.of("served", "intact") < 1,
            **self._columns("delivered", "_m3s"),
            **(self._columns("pressure", "_m") if "pressure" in self.evaluator.columns else {}),
            "isolated_probability": self.of("isolated", "mean"),
            "isolated_standard_error": self.of("isolated", "standard_error"),
        }
        return by_id("node", self.evaluator.network.junction_ids, columns)

    def states(self, states: StateList) -> pd.DataFrame:
        frame = _damage_table(self.evaluator, states.states)
        probability = np.exp(states.log_probability)
        return frame.assign(
            probability=probability,
            log10_probability=states.log_probability / math.log(10),
            serviceability=states.performance,
            expected_loss=probability * (self.intact[0] - states.performance),
        )

    def _columns(self, quantity: str, unit: str) -> dict[str, Floats]:
        return {
            f"{quantity}_{figure}{'' if figure == 'cov' else unit}": self.of(quantity, figure)
            for figure in ("intact", "mean", "std", "cov", "standard_error")
        }


def unsolved_table(evaluator: Quantities, notable: NotableStates) -> pd.DataFrame:
    frame = _damage_table(evaluator, [*notable.crashed.values(), *notable.not_converged.values()])
    return frame.assign(
        reason=["crashed"] * len(notable.crashed) + ["not converged"] * len(notable.not_converged)
    )


def _damage_table(evaluator: Quantities, states: Iterable[States]) -> pd.DataFrame:
    columns = ["leaks", "breaks", "failures", *(["time"] if evaluator.network.hours else [])]
    return pd.DataFrame(list(map(evaluator.describe, states)), columns=columns)
