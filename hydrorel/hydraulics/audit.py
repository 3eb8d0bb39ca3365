"""Holding the native engine to EPANET, on states that a run has solved."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hydrorel.arrays import Floats, States
from hydrorel.hydraulics.evaluator import HydraulicEvaluator
from hydrorel.reliability.batch import Batch, Job
from hydrorel.reliability.witnesses import Witnesses
from hydrorel.reliability.workers.processes import Workers, run_batches

AUDITED_STATES = 32
LARGEST_DIFFERENCE = 0.002
_STATES_AT_ONCE = 2


@dataclass(frozen=True)
class Audit:
    """The states that both engines solved, and how far apart their serviceability is at most."""

    states: int = 0
    largest_difference: float = math.nan

    @classmethod
    def of(cls, differences: Floats) -> "Audit":
        """NaN stands for a state that one engine could not solve."""
        compared = np.abs(differences[~np.isnan(differences)])
        return cls(len(compared), float(compared.max())) if len(compared) else cls()

    @classmethod
    def of_all(cls, audits: Iterable["Audit"]) -> "Audit":
        done = [each for each in audits if each.states]
        largest = max((each.largest_difference for each in done), default=math.nan)
        return cls(sum(each.states for each in done), largest)

    @property
    def failed(self) -> bool:
        return self.largest_difference > LARGEST_DIFFERENCE

    @property
    def warnings(self) -> list[str]:
        if not self.failed:
            return []
        return [
            f"The native engine's serviceability differs from EPANET's by {self.largest_difference:.2g} "
            f"in its audit, over the limit of {LARGEST_DIFFERENCE:g}, so this result is all EPANET's. Some "
            "damaged states may have two sound solutions. --engine epanet saves the detour."
        ]


def audit(evaluator: HydraulicEvaluator, intact: Floats, witnesses: Witnesses, workers: Workers) -> Audit:
    if evaluator.native is None:
        return Audit()
    # Of two junctions with nearly the same pressure either may go first, so EPANET follows the same choice.
    by_epanet = replace(
        evaluator, native=None, remover=evaluator.native if evaluator.settings.removes else None
    )
    job, states = Job.watching(by_epanet, intact), witnesses.states()
    differences = np.empty(0)
    # A state that EPANET cannot solve says nothing, so another takes its place.
    while more := states[len(differences) : AUDITED_STATES + int(np.isnan(differences).sum())]:
        ours = evaluator.evaluate(np.array(more)).values[:, 0]
        differences = np.concatenate([differences, ours - _serviceability(job, more, workers)])
    return Audit.of(differences)


def _serviceability(job: Job, states: Sequence[States], workers: Workers) -> Floats:
    groups = (np.array(states[i : i + _STATES_AT_ONCE]) for i in range(0, len(states), _STATES_AT_ONCE))
    outcomes = run_batches(job, (Batch(group, np.ones(len(group))) for group in groups), workers)
    return np.concatenate([np.where(o.solved, o.performance.values[:, 0], np.nan) for _, o in outcomes])
