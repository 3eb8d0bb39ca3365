"""The adjoint's losses as an evaluator, so that the workers share the screen of a large network."""

from dataclasses import dataclass

import numpy as np

from hydrorel.arrays import Floats, States
from hydrorel.errors import SolveError
from hydrorel.hydraulics.adjoint import Adjoint
from hydrorel.hydraulics.evaluator import HydraulicEvaluator
from hydrorel.reliability.batch import Batch, Job
from hydrorel.reliability.evaluator import Evaluation
from hydrorel.reliability.workers.processes import Workers, run_batches

_STATES_AT_ONCE = 16


@dataclass(frozen=True, eq=False)
class RoughLosses:
    """Its columns are by pipe and damaged state, as shares of the target's demand."""

    hydraulics: HydraulicEvaluator
    weights: Floats

    def of(self, states: States, candidates: int, workers: Workers) -> Floats:
        """As a shortlist takes them. The candidates after the pipes have none."""
        pipes, kinds = self._openings.shape
        job = Job(self, np.zeros(pipes * kinds), np.arange(pipes * kinds))
        parts = np.array_split(states, -(-len(states) // _STATES_AT_ONCE))
        outcomes = [o for _, o in run_batches(job, (Batch(p, np.ones(len(p))) for p in parts), workers)]
        solved = np.concatenate([outcome.solved for outcome in outcomes])
        if solved.mean() < 0.5:
            raise SolveError(
                f"Only {solved.sum()} of {len(states)} damaged states converged, too few to choose the pipes "
                "to try. Try --engine epanet."
            )
        losses = np.full((len(states), candidates, kinds), np.nan)
        losses[solved, :pipes] = np.concatenate([o.watched for o in outcomes]).reshape(-1, pipes, kinds)
        return losses

    def evaluate(self, states: States) -> Evaluation:
        whole = Evaluation(np.zeros((len(states), self._openings.size)), np.zeros(len(states), bool))
        hours, damage = self.hydraulics.hours(states), self.hydraulics.damage
        for hour in np.unique(hours).tolist():
            moment, rows = self.hydraulics.moments[hour], np.flatnonzero(hours == hour)
            adjoint = Adjoint(moment.network, moment.settings.pressure_demand, self.weights)
            demand = np.maximum(moment.network.demand_m3s, 0) @ self.weights
            each = zip(rows, moment.solutions(states[rows]), moment.outages_in(states[rows]), strict=True)
            for row, solution, outage in each:
                whole.solved[row] = solution.solved[0]
                if solution.solved[0] and demand:
                    holes = damage.as_fallen(states[row, None])
                    broken = holes.pipe[np.isinf(holes.opening)]
                    whole.values[row] = (
                        adjoint.losses(solution, broken, outage, self._openings).ravel() / demand
                    )
        return whole

    def limits(self) -> tuple[Floats, Floats]:
        return np.zeros(self._openings.size), np.ones(self._openings.size)

    def scales(self) -> Floats:
        return np.zeros(self._openings.size)

    def severity(self) -> Floats:
        return self.hydraulics.severity()

    @property
    def _openings(self) -> Floats:
        return self.hydraulics.damage.openings[:, 1:]
