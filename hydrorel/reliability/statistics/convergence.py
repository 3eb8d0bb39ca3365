"""How the estimate of the performance, column 0, narrowed as states were added."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hydrorel.arrays import Floats
from hydrorel.reliability.batch import Batch
from hydrorel.reliability.evaluator import Evaluation
from hydrorel.reliability.statistics.error_bars import Z_95, Evidence, summarise
from hydrorel.reliability.statistics.tally import Tally

_GROWTH = 2**0.5
_LIMITS = np.zeros(1), np.ones(1)


@dataclass(frozen=True)
class Checkpoint:
    states: int
    mean: float
    interval_low: float
    interval_high: float
    lower_bound: float
    upper_bound: float


class Prefixes:
    """The tallies of a sequence's first states, at counts that grow geometrically."""

    def __init__(self, reference: Floats) -> None:
        self._reference = reference[:1]
        self._next = 1
        self.total = Tally.empty(1)
        self.tallies: list[Tally] = []

    def add(self, performance: Evaluation, batch: Batch) -> None:
        first = 0
        while first < len(batch.weights):
            rows = slice(first, first + self._next - self.total.states)
            part = Evaluation(performance.values[rows], performance.solved[rows])
            control = None if batch.control is None else batch.control[rows]
            self.total += Tally.of(part, batch.weights[rows], self._reference, control)
            if self.total.states == self._next:
                self.tallies.append(self.total)
                self._next = max(self._next + 1, round(_GROWTH * self._next))
            first = rows.stop


def checkpoints(
    evidence: Evidence, enumerated: Prefixes, replicates: Sequence[Prefixes], reference: Floats
) -> list[Checkpoint]:
    """The last is the analysis itself."""
    listed = replace(evidence, enumerated=enumerated.total, replicates=())
    stages = [replace(listed, enumerated=tally, exhaustive=False) for tally in enumerated.tallies]
    stages.append(listed)
    if replicates:
        rounds = [*zip(*(each.tallies for each in replicates), strict=False), [r.total for r in replicates]]
        stages += [replace(listed, replicates=tallies) for tallies in rounds]
    solved = (s for s in stages if s.enumerated.solved_weight or any(r.solved for r in s.replicates))
    return list({point.states: point for point in (_checkpoint(s, reference[:1]) for s in solved)}.values())


def _checkpoint(evidence: Evidence, reference: Floats) -> Checkpoint:
    statistics = summarise(evidence, reference, _LIMITS, np.zeros(1))
    mean, half_width = float(statistics.mean[0]), Z_95 * float(statistics.standard_error[0])
    lower, upper = float(statistics.lower_bound[0]), float(statistics.upper_bound[0])
    low, high = max(mean - half_width, lower), min(mean + half_width, upper)
    return Checkpoint(statistics.states, mean, low, high, lower, upper)
