"""Hydraulics at any hour of a day: a state's last components say when the earthquake strikes."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from hydrorel.arrays import Flags, Floats, Ints, States
from hydrorel.hydraulics.evaluator import HydraulicEvaluator, served_share
from hydrorel.network.moment import format_time
from hydrorel.reliability.evaluator import Evaluation
from hydrorel.reliability.states.any_hour import DIGITS, HOURS, every_hour, hours_of

if TYPE_CHECKING:
    from hydrorel.hydraulics.native.hourly import HourlySolver
    from hydrorel.hydraulics.native.solver import NativeSolver


@dataclass(frozen=True)
class HourlyEvaluator(HydraulicEvaluator):
    """Its network is a whole day's, with `hours`. A row of values ends with its hour."""

    @cached_property
    def columns(self) -> dict[str, slice]:
        end = max(span.stop for span in super().columns.values())
        return {**super().columns, "hour": slice(end, end + 1)}

    @cached_property
    def moments(self) -> tuple[HydraulicEvaluator, ...]:
        def by_hour(solver: "NativeSolver | None") -> "tuple[NativeSolver | None, ...]":
            return cast("HourlySolver", solver).by_hour if solver else (None,) * HOURS

        return tuple(
            HydraulicEvaluator(hour, self.settings, self.theta, self.outages, native, remover, outages_open=1)
            for hour, native, remover in zip(
                self.network.hours, by_hour(self.native), by_hour(self.remover), strict=True
            )
        )

    def hours(self, states: States) -> Ints:
        """They count from the hour of most demand, so that damage which is tried alone is tried then."""
        return np.asarray((hours_of(states) + self.network.peak_hour) % HOURS)

    def no_damage(self) -> States:
        digits = np.roll(every_hour(), self.network.peak_hour, axis=0)
        return np.pad(digits, ((0, 0), (len(self.damage.sections) + len(self.outages), 0)))

    def describe(self, state: States) -> dict[str, Any]:
        hour = self.network.hours[self.hours(state[None])[0]]
        return {**super().describe(state), "time": format_time(hour.time_s)}

    def severity(self) -> Floats:
        """The hour comes first, as it changes what all damage does."""
        own = super().severity()
        digits = np.zeros((DIGITS, own.shape[1]))
        digits[:, 1:] = own.max() + np.arange(DIGITS, 0, -1)[:, None]
        return np.vstack([own, digits])

    def _natively(self, states: States) -> tuple[Floats, Flags]:
        hours, outages = self.hours(states), self.outages_in(states) if self.failures(states).any() else None
        values, solved = cast("HourlySolver", self.native).solve_at(
            hours, self.damage.holes(states), outages, served_share(self.theta)
        )
        values[:, -1] = hours
        return values, solved

    def by_epanet(self, states: States) -> Evaluation:
        hours = self.hours(states)
        whole = Evaluation(np.empty((len(states), self.columns["hour"].stop)), np.empty(len(states), bool))
        for hour in np.unique(hours).tolist():
            part = self.moments[hour].by_epanet(states[rows := hours == hour])
            whole.values[rows, :-1], whole.solved[rows] = part.values, part.solved
        whole.values[:, -1] = hours
        return whole

    @cached_property
    def _limits(self) -> dict[str, tuple[Floats, Floats]]:
        return {**super()._limits, "hour": (np.zeros(1), np.full(1, float(HOURS)))}
