"""Hydraulics as an evaluator for the reliability layer."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property, lru_cache
from itertools import compress
from typing import TYPE_CHECKING, Any

import numpy as np

from hydrorel.arrays import Flags, Floats, Ints, States
from hydrorel.hydraulics.damage import FAILED, DamageModel
from hydrorel.hydraulics.quantities import columns_of
from hydrorel.hydraulics.settings import HydraulicSettings
from hydrorel.hydraulics.severity import guess_severity
from hydrorel.hydraulics.solutions import Solutions
from hydrorel.hydraulics.solver import Solver
from hydrorel.network.model import Network
from hydrorel.network.outages import Outage, with_outage
from hydrorel.reliability.evaluator import Evaluation

if TYPE_CHECKING:
    from hydrorel.hydraulics.native.solver import NativeSolver

# Under theta = 0, a shortfall within the solver's noise must still count as none.
_SHORTFALL_NOISE = 1e-6
_TYPICAL_VELOCITY_MS = 1.0


def served_share(theta: float) -> float:
    return 1 - theta - _SHORTFALL_NOISE


def is_served(demand_m3s: Floats, delivered_m3s: Floats, theta: float) -> Flags:
    return (delivered_m3s >= served_share(theta) * demand_m3s) | (demand_m3s <= 0)


@dataclass(frozen=True)
class HydraulicEvaluator:
    network: Network
    settings: HydraulicSettings
    theta: float
    # The facilities that can fail, by name. They follow the pipes' sections among a state's components.
    outages: Mapping[str, Outage] = field(default_factory=dict)
    # With one, EPANET gets only the states that it cannot solve.
    native: "NativeSolver | None" = None
    # With this one, EPANET starts with those junctions out that it has removed.
    remover: "NativeSolver | None" = None
    outages_open: int = 6  # how many of their models EPANET keeps

    @property
    def quick(self) -> bool:
        return self.native is not None

    @property
    def size(self) -> int:
        return len(self.network.pipe_ids) + len(self.outages)

    @cached_property
    def damage(self) -> DamageModel:
        return DamageModel.of(self.network, self.settings)

    @cached_property
    def solver(self) -> Solver:
        return Solver(self.network, self.settings)

    @cached_property
    def _solver_under(self) -> Callable[[Outage], Solver]:
        """Each outage is a model of its own, so that nothing of it can be left for a later state."""
        network, settings = self.network, self.settings
        return lru_cache(self.outages_open)(lambda outage: Solver(with_outage(network, outage), settings))

    def __getstate__(self) -> dict[str, object]:
        # The solver holds EPANET's memory, so each process opens its own.
        return {each.name: getattr(self, each.name) for each in fields(self)}

    @cached_property
    def columns(self) -> dict[str, slice]:
        """Where each quantity stands among the columns."""
        return columns_of(self.network)

    @cached_property
    def moments(self) -> "tuple[HydraulicEvaluator, ...]":
        """The evaluator of each moment at which the earthquake can strike."""
        return (self,)

    def hours(self, states: States) -> Ints:
        """Each state's place among the moments."""
        return np.zeros(len(states), np.int64)

    def no_damage(self) -> States:
        """A state for each moment."""
        return np.zeros((1, len(self.damage.sections) + len(self.outages)), np.uint8)

    def evaluate(self, states: States) -> Evaluation:
        if self.native is None:
            return self.by_epanet(states)
        values, solved = self._natively(states)
        whole = Evaluation(values, solved, ~solved)
        if len(rows := np.flatnonzero(~whole.solved)):
            theirs = self.by_epanet(states[rows])
            whole.values[rows], whole.solved[rows] = theirs.values, theirs.solved
        return whole

    def _natively(self, states: States) -> tuple[Floats, Flags]:
        assert self.native
        conditions = self.native.conditions(self.outages_in(states)) if self.failures(states).any() else None
        results = self.native.solve(
            self.damage.holes(states), conditions, served_share=served_share(self.theta)
        )
        return results.values, results.trials > 0

    def solutions(self, states: States) -> Iterator[Solutions]:
        """In full, and for one state at a time. Here the native engine refers none to EPANET."""
        holes, outages = self.damage.holes(states), self.outages_in(states)
        together = self.native.solutions(holes, outages) if self.native else None
        for row in np.arange(len(states))[:, None]:
            if together:
                yield together.take(row)
            else:
                yield self._solver_for(outages[row[0]]).solve_holes(holes.take(row))

    def _solver_for(self, outage: Outage) -> Solver:
        return self.solver if outage == Outage() else self._solver_under(outage)

    def failures(self, states: States) -> States:
        return states[..., len(self.damage.sections) :][..., : len(self.outages)]

    def outages_in(self, states: States) -> list[Outage]:
        outages, failures = list(self.outages.values()), self.failures(states).tolist()
        return [Outage.of_all(list(compress(outages, failed))) for failed in failures]

    def by_epanet(self, states: States) -> Evaluation:
        holes, removed = (
            self.damage.holes(states),
            np.zeros((len(states), len(self.network.junction_ids)), bool),
        )
        if self.remover:
            removed = self.remover.solutions(holes, self.outages_in(states)).removed
        if not self.failures(states).any():
            solutions = self.solver.solve_holes(holes, removed)
            return Evaluation(self.values(solutions), solutions.solved)
        rows_under = defaultdict(list)
        for row, outage in enumerate(self.outages_in(states)):
            rows_under[outage].append(row)
        whole = Evaluation(np.empty((len(states), len(self.limits()[0]))), np.empty(len(states), dtype=bool))
        for outage, rows in rows_under.items():
            solutions = self._solver_for(outage).solve_holes(holes.take(np.array(rows)), removed[rows])
            whole.values[rows], whole.solved[rows] = self.values(solutions), solutions.solved
        return whole

    def describe(self, state: States) -> dict[str, Any]:
        """The IDs of a state's leaks and breaks, and the names of its failed facilities."""
        failures = list(compress(self.outages, self.failures(state)))
        return {**self.damage.damaged_pipes(state), "failures": failures}

    def values(self, solutions: Solutions) -> Floats:
        quantities = {
            "serviceability": solutions.serviceability,
            "water_lost": solutions.water_lost_m3s,
            "negative_pressure": solutions.relies_on_negative_pressure,
            "flow": solutions.flow_m3s,
            "delivered": solutions.delivered_m3s,
            "pressure": solutions.pressure_m,
            "isolated": solutions.isolated,
            "served": is_served(self.network.demand_m3s, solutions.delivered_m3s, self.theta),
        }
        return np.column_stack([quantities[name] for name in self.columns])

    def limits(self) -> tuple[Floats, Floats]:
        low, high = zip(*self._limits.values(), strict=True)
        return np.concatenate(low), np.concatenate(high)

    def scales(self) -> Floats:
        scales, columns = np.zeros_like(self.limits()[0]), self.columns
        scales[columns["water_lost"]] = self.network.total_demand_m3s
        scales[columns["flow"]] = np.pi / 4 * self.network.diameter_m**2 * _TYPICAL_VELOCITY_MS
        scales[columns["pressure"]] = self.settings.pressure_demand.required_m
        return scales

    def severity(self) -> Floats:
        pipes = guess_severity(self.network, self.damage.openings)[self.damage.sections.pipe]
        facilities = np.zeros((len(self.outages), pipes.shape[1]))
        # Before any pipe, and those that take most with them first.
        facilities[:, FAILED] = [pipes.max() + len(o.tanks) + len(o.pumps) for o in self.outages.values()]
        return np.vstack([pipes, facilities])

    @cached_property
    def _limits(self) -> dict[str, tuple[Floats, Floats]]:
        least, most = self.network.demands_m3s.min(axis=0), self.network.demands_m3s.max(axis=0)
        any_flow, any_pressure = np.full(len(self.network.pipe_ids), np.inf), np.full(len(most), np.inf)
        return {
            "serviceability": (np.zeros(1), np.ones(1)),
            "water_lost": (np.zeros(1), np.full(1, np.inf)),
            "negative_pressure": (np.zeros(1), np.ones(1)),
            "flow": (-any_flow, any_flow),
            "delivered": (np.minimum(least, 0), np.maximum(most, 0)),
            "pressure": (-any_pressure, any_pressure),
            "isolated": (np.zeros(len(most)), np.ones(len(most))),
            "served": (np.where(most > 0, 0.0, 1.0), np.ones(len(most))),
        }
