"""The native solver at each hour of a day. Hours that share a layout share its lanes."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hydrorel.arrays import Flags, Floats, Ints
from hydrorel.hydraulics.holes import Holes
from hydrorel.hydraulics.native.conditions import conditions_under, joined
from hydrorel.hydraulics.native.records import Conditions, Layout, Starts
from hydrorel.hydraulics.native.solver import NativeSolver
from hydrorel.hydraulics.settings import HydraulicSettings
from hydrorel.hydraulics.solutions import Solutions
from hydrorel.network.model import Network
from hydrorel.network.outages import Outage


@dataclass(frozen=True, eq=False)
class HourlySolver(NativeSolver):
    """Its own fields are those of the first hour."""

    by_hour: tuple[NativeSolver, ...]

    @classmethod
    def of_day(cls, day: Network, settings: HydraulicSettings, intact: Sequence[Solutions]) -> "HourlySolver":
        layouts: dict[str, Layout] = {}
        solvers = [
            NativeSolver.of(hour, settings, solution, layouts=layouts)
            for hour, solution in zip(day.hours, intact, strict=True)
        ]
        return cls(solvers[0].equipment, solvers[0].layout, solvers[0].intact, tuple(solvers))

    def solve_at(
        self, hours: Ints, holes: Holes, outages: Sequence[Outage] | None, served_share: float
    ) -> tuple[Floats, Flags]:
        """Each state's values, with a last column to spare, and whether it has a sound solution."""
        table, rows = (self._usual, hours) if outages is None else self._conditions(hours, outages)
        groups, parts = self._groups[hours], []
        for group in np.unique(groups).tolist():
            own = np.flatnonzero(groups == group)
            results = self.by_hour[group].solve(
                holes.take(own),
                (table, rows[own]),
                (self._starts, hours[own]),
                served_share=served_share,
                spare_columns=1,
            )
            parts.append((results.values, results.trials > 0))
        if len(parts) == 1:
            return parts[0]
        places = np.argsort(np.argsort(groups, kind="stable"))
        values, solved = (np.concatenate(each)[places] for each in zip(*parts, strict=True))
        return values, solved

    def _conditions(self, hours: Ints, outages: Sequence[Outage]) -> tuple[Conditions, Ints]:
        cases = list(zip(hours.tolist(), outages, strict=True))
        rows = {case: row for row, case in enumerate(dict.fromkeys(cases))}
        parts = [
            self.by_hour[hour].usual_conditions
            if outage == Outage()
            else conditions_under(self.by_hour[hour].equipment, outage)
            for hour, outage in rows
        ]
        # With every hour's taps, so that a state's sums do not depend on the other hours in its batch.
        return joined([*parts, self._usual]), np.array([rows[case] for case in cases])

    @cached_property
    def _groups(self) -> Ints:
        """By hour, the first that has its layout."""
        layouts = [id(solver.layout) for solver in self.by_hour]
        return np.array([layouts.index(layout) for layout in layouts])

    @cached_property
    def _usual(self) -> Conditions:
        return joined([solver.usual_conditions for solver in self.by_hour])

    @cached_property
    def _starts(self) -> Starts:
        return Starts(*map(np.concatenate, zip(*(solver.intact for solver in self.by_hour), strict=True)))
