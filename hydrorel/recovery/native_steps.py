"""Solving instants in the native engine's lanes, each from its scenario's last solution."""

from dataclasses import dataclass

import numpy as np

from hydrorel.arrays import Flags, Ints
from hydrorel.hydraulics.native import records
from hydrorel.hydraulics.native.conditions import for_solver
from hydrorel.hydraulics.native.records import Conditions, Starts
from hydrorel.hydraulics.native.solver import NativeSolver
from hydrorel.hydraulics.solutions import Solutions
from hydrorel.recovery.epanet_steps import EpanetSteps
from hydrorel.recovery.instants import Instants


@dataclass(frozen=True, eq=False)
class NativeSteps:
    solver: NativeSolver
    fallback: EpanetSteps

    @classmethod
    def of(cls, epanet: EpanetSteps) -> "NativeSteps":
        return cls(NativeSolver.of(epanet.network, epanet.settings, None, epanet.spared), epanet)

    def memory(self, scenarios: int) -> Starts:
        return Starts._make(np.repeat(part, scenarios, axis=0) for part in self.solver.intact)

    def solve(
        self, instants: Instants, memory: Starts, scenarios: Ints, remember: bool = True
    ) -> tuple[Solutions, Flags]:
        conditions, rows = self._conditions(instants), np.arange(len(instants))
        results = self.solver.solve(instants.holes, (conditions, rows), (memory, scenarios), keep=True)
        solutions, referred = self.solver.as_solutions(results), results.trials < 0
        if remember:
            for name in Starts._fields:
                kept, new, usual = (
                    getattr(each, name) for each in (memory, results.kept, self.solver.intact)
                )
                kept[scenarios] = new
                kept[scenarios[referred]] = usual
        if len(rows := np.flatnonzero(referred)):  # from the intact solution, and failing that by EPANET
            again = self.solver.solve(instants.holes.take(rows), (conditions, rows), keep=True)
            solutions.put(rows, self.solver.as_solutions(again))
            referred[rows] = again.trials < 0
        if len(rows := np.flatnonzero(referred)):
            solutions.put(rows, self.fallback.solve(instants.take(rows), None, rows)[0])
        return solutions, referred

    def _conditions(self, instants: Instants) -> Conditions:
        tank = np.where(
            instants.drained, records.DRAINED, np.where(instants.full, records.FULL, records.FREE)
        )
        own = Conditions(
            instants.demand_m3s, instants.shut_in, instants.head_m, tank.astype(np.int8), *instants.commands
        )
        return for_solver(self.solver.equipment, own)
