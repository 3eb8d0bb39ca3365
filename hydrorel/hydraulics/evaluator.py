"""Hydraulics as an evaluator for the reliability layer."""

from dataclasses import dataclass, fields
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np

from hydrorel.arrays import Floats, States
from hydrorel.hydraulics.settings import HydraulicSettings
from hydrorel.hydraulics.severity import guess_severity
from hydrorel.hydraulics.solver import Solutions, Solver
from hydrorel.network.model import Network
from hydrorel.reliability.evaluator import Evaluation

# Under theta = 0, a shortfall within the solver's noise must still count as none.
_SHORTFALL_NOISE = 1e-6


@dataclass(frozen=True)
class HydraulicEvaluator:
    network: Network
    settings: HydraulicSettings
    theta: float

    @cached_property
    def solver(self) -> Solver:
        return Solver(self.network, self.settings)

    def __getstate__(self) -> dict[str, object]:
        # The solver holds EPANET's memory, so each process opens its own.
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @cached_property
    def columns(self) -> dict[str, slice]:
        """Where each quantity stands among the columns."""
        sizes = {name: len(low) for name, (low, _) in self._limits.items()}
        edges = pairwise(accumulate(sizes.values(), initial=0))
        return {name: slice(*edge) for name, edge in zip(sizes, edges, strict=True)}

    def evaluate(self, states: States) -> Evaluation:
        solutions = self.solver.solve(states)
        return Evaluation(self.values(solutions), solutions.solved)

    def values(self, solutions: Solutions) -> Floats:
        enough = (1 - self.theta - _SHORTFALL_NOISE) * self.network.demand_m3s
        quantities = {
            "serviceability": solutions.serviceability,
            "water_lost": solutions.water_lost_m3s,
            "negative_pressure": solutions.relies_on_negative_pressure,
            "flow": solutions.flow_m3s,
            "delivered": solutions.delivered_m3s,
            "pressure": solutions.pressure_m,
            "isolated": solutions.isolated,
            "served": (solutions.delivered_m3s >= enough) | ~self.network.consumers,
        }
        return np.column_stack([quantities[name] for name in self.columns])

    def limits(self) -> tuple[Floats, Floats]:
        low, high = zip(*self._limits.values(), strict=True)
        return np.concatenate(low), np.concatenate(high)

    def severity(self) -> Floats:
        return guess_severity(self.network, self.settings.leak_ratio)

    @cached_property
    def _limits(self) -> dict[str, tuple[Floats, Floats]]:
        demand = self.network.demand_m3s
        any_flow, any_pressure = np.full(len(self.network.pipe_ids), np.inf), np.full(len(demand), np.inf)
        return {
            "serviceability": (np.zeros(1), np.ones(1)),
            "water_lost": (np.zeros(1), np.full(1, np.inf)),
            "negative_pressure": (np.zeros(1), np.ones(1)),
            "flow": (-any_flow, any_flow),
            "delivered": (np.minimum(demand, 0), demand),
            "pressure": (-any_pressure, any_pressure),
            "isolated": (np.zeros(len(demand)), np.ones(len(demand))),
            "served": (np.where(demand > 0, 0.0, 1.0), np.ones(len(demand))),
        }
