"""The few states worth naming."""

from dataclasses import dataclass

import numpy as np

from hydrorel.arrays import Flags, Floats, Ints, States

_KEPT = 10
_UNSOLVED_KEPT = 100
# A smaller loss of performance is solver noise.
_SMALLEST_LOSS = 1e-6


@dataclass(frozen=True)
class StateList:
    states: States
    log_probability: Floats
    performance: Floats

    def take(self, rows: Ints) -> "StateList":
        return StateList(self.states[rows], self.log_probability[rows], self.performance[rows])

    def __add__(self, other: "StateList") -> "StateList":
        return StateList(
            np.concatenate([self.states, other.states]),
            np.concatenate([self.log_probability, other.log_probability]),
            np.concatenate([self.performance, other.performance]),
        )

    def first_distinct(self, order: Ints) -> "StateList":
        rows: dict[bytes, int] = {}
        for row in order.tolist():
            rows.setdefault(self.states[row].tobytes(), row)
            if len(rows) == _KEPT:
                break
        return self.take(np.array(list(rows.values()), dtype=np.int64))


class NotableStates:
    """The likeliest states, the costliest (probability times loss), the worst, and the first unsolved."""

    def __init__(self, components: int, reference_performance: float) -> None:
        self._reference = reference_performance
        nothing = StateList(np.empty((0, components), dtype=np.uint8), np.empty(0), np.empty(0))
        self.likeliest = self.costliest = self.worst = nothing
        self.not_converged: dict[bytes, States] = {}
        self.crashed: dict[bytes, States] = {}

    def add_unsolved(self, states: States, crashed: Flags) -> None:
        for state, killed_its_worker in zip(states, crashed, strict=True):
            kept = self.crashed if killed_its_worker else self.not_converged
            if len(kept) < _UNSOLVED_KEPT:
                kept[state.tobytes()] = state.copy()

    def add(self, batch: StateList) -> None:
        """Most states are behind the last of a full list, and are not even sorted."""
        ranked = ~np.isnan(batch.log_probability)
        in_reach = batch.log_probability >= _last(self.likeliest.log_probability)
        if len(rows := np.flatnonzero(ranked & in_reach)):
            seen = self.likeliest + batch.take(rows)
            self.likeliest = seen.first_distinct(np.argsort(-seen.log_probability, kind="stable"))

        harmful = batch.performance < self._reference - _SMALLEST_LOSS
        in_reach = self._log_cost(batch) >= _last(self._log_cost(self.costliest))
        if len(rows := np.flatnonzero(harmful & ranked & in_reach)):
            seen = self.costliest + batch.take(rows)
            self.costliest = seen.first_distinct(np.argsort(-self._log_cost(seen), kind="stable"))

        in_reach = _SMALLEST_LOSS - batch.performance >= _last(-self.worst.performance)
        if len(rows := np.flatnonzero(harmful & in_reach)):
            seen = self.worst + batch.take(rows)
            level = np.round(seen.performance / _SMALLEST_LOSS)
            self.worst = seen.first_distinct(np.lexsort((-seen.log_probability, level)))

    def _log_cost(self, states: StateList) -> Floats:
        return states.log_probability + np.log(
            np.maximum(self._reference - states.performance, _SMALLEST_LOSS)
        )


def _last(scores: Floats) -> float:
    return float(scores[-1]) if len(scores) == _KEPT else -np.inf
