"""A batch of states, and what is kept of its evaluation."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from hydrorel.arrays import Flags, Floats, Ints, States
from hydrorel.reliability.evaluator import Evaluation, Evaluator, is_quick
from hydrorel.reliability.statistics.tally import Tally


@dataclass(frozen=True)
class Batch:
    states: States
    weights: Floats
    replicate: int = 0
    control: Floats | None = None  # a variate whose true mean is 0 and whose variance is 1


@dataclass(frozen=True)
class Outcome:
    tally: Tally
    solved: Flags
    crashed: Flags  # unsolved, because the state killed its worker
    watched: Floats  # the watched columns of the solved states
    referred: Flags | None  # as in the evaluation

    @property
    def performance(self) -> Evaluation:
        """Column 0 of every state."""
        values = np.zeros((len(self.solved), 1))
        values[self.solved] = self.watched[:, :1]
        return Evaluation(values, self.solved)


@dataclass(frozen=True)
class Job:
    """What every batch of a run shares."""

    evaluator: Evaluator
    reference: Floats
    watched_columns: Ints

    @classmethod
    def watching(cls, evaluator: Evaluator, reference: Floats, watch: Iterable[int] = ()) -> "Job":
        return cls(evaluator, reference, np.array(sorted({0, *watch})))

    def evaluate(self, batch: Batch) -> Evaluation:
        if not len(batch.states):
            return Evaluation(np.empty((0, len(self.reference))), np.empty(0, dtype=bool))
        return self.evaluator.evaluate(batch.states)

    def run(self, batch: Batch) -> Outcome:
        return self.outcome(batch, self.evaluate(batch), np.zeros(len(batch.states), dtype=bool))

    def outcome(self, batch: Batch, evaluation: Evaluation, crashed: Flags) -> Outcome:
        watched = evaluation.values.take(self.watched_columns, axis=1)
        if not evaluation.solved.all():
            watched = watched[evaluation.solved]
        tally = Tally.of(evaluation, batch.weights, self.reference, batch.control, is_quick(self.evaluator))
        return Outcome(tally, evaluation.solved, crashed, watched, evaluation.referred)
