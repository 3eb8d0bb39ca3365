"""A batch of states, and what is kept of its evaluation."""

from dataclasses import dataclass

import numpy as np

from hydrorel.arrays import Flags, Floats, Ints, States
from hydrorel.reliability.evaluator import Evaluation, Evaluator
from hydrorel.reliability.tally import Tally


@dataclass(frozen=True)
class Batch:
    states: States
    weights: Floats
    replicate: int = 0


@dataclass(frozen=True)
class Outcome:
    tally: Tally
    solved: Flags
    crashed: Flags  # unsolved, because the state killed its worker
    watched: Floats  # the watched columns of the solved states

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

    def evaluate(self, batch: Batch) -> Evaluation:
        return self.evaluator.evaluate(batch.states)

    def run(self, batch: Batch) -> Outcome:
        return self.outcome(batch, self.evaluate(batch), np.zeros(len(batch.states), dtype=bool))

    def outcome(self, batch: Batch, evaluation: Evaluation, crashed: Flags) -> Outcome:
        watched = evaluation.values[:, self.watched_columns][evaluation.solved]
        return Outcome(
            Tally.of(evaluation, batch.weights, self.reference), evaluation.solved, crashed, watched
        )
