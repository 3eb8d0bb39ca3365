"""The performance of states, each solved once, within a budget of solves."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from hydrorel.arrays import Floats, Ints, States
from hydrorel.decisions.makeup import Makeup
from hydrorel.reliability.batch import Batch, Job
from hydrorel.reliability.batch_sizes import batch_size
from hydrorel.reliability.progress import Progress
from hydrorel.reliability.witnesses import Witnesses
from hydrorel.reliability.workers.processes import Workers, run_batches

# A state's key is the sum of a random number per damaged component, so that of a neighbour is one addition
# away. Among a million states, two share a key in one run out of 40 million.
Keys = NDArray[np.uint64]


class OutOfStates(Exception):
    """The states asked for would exceed the budget. None of them was solved."""


class Memo:
    def __init__(self, job: Job, workers: Workers, limit: int, progress: Progress) -> None:
        self.limit = limit
        self.reference = float(job.reference[0])
        self.severity = job.evaluator.severity()
        self.codes: Keys = np.random.default_rng(0).integers(2**64, size=self.severity.shape, dtype=np.uint64)
        self.codes[:, 0] = 0
        self.crashed: list[States] = []
        self.witnesses = Witnesses()
        self._job, self._workers, self._progress = job, workers, progress
        self._keys, self._values = np.zeros(1, dtype=np.uint64), np.array([self.reference])

    @property
    def spent(self) -> int:
        return len(self._keys)

    @property
    def unsolved(self) -> int:
        return int(np.isnan(self._values).sum())

    def of(self, states: States) -> Floats:
        """NaN where a state has no solution."""
        return self.look_up(self.keys(states), lambda rows: states[rows])

    def keys(self, states: States) -> Keys:
        rows, components = np.divmod(np.flatnonzero(states != 0), states.shape[1])
        keys = np.zeros(len(states), dtype=np.uint64)
        np.add.at(keys, rows, self.codes[components, states[rows, components]])
        return keys

    def look_up(self, keys: Keys, build: Callable[[Ints], States]) -> Floats:
        """`build` gives the states at some places of `keys`, and is asked only for those not yet solved."""
        places = np.searchsorted(self._keys, keys)
        unknown = np.flatnonzero(self._keys[places % self.spent] != keys)
        if not len(unknown):
            return self._values[places]
        new = unknown[np.sort(np.unique(keys[unknown], return_index=True)[1])]
        if self.spent + len(new) > self.limit:
            raise OutOfStates
        values = np.concatenate([self._values, self._solve(new, build)])
        known = np.concatenate([self._keys, keys[new]])
        order = np.argsort(known)
        self._keys, self._values = known[order], values[order]
        return self._values[np.searchsorted(self._keys, keys)]

    def alone(self, makeup: Makeup) -> Floats:
        """The mean loss from each kind of damage at each candidate's middle, with all else sound."""
        candidates, damaged = np.nonzero(makeup.shares)
        components = makeup.middles[candidates]

        def build(places: Ints) -> States:
            states = np.zeros((len(places), len(self.codes)), dtype=np.uint8)
            states[np.arange(len(places)), components[places]] = damaged[places] + 1
            return states

        losses = np.zeros(makeup.shares.shape)
        losses[candidates, damaged] = self.reference - self.look_up(
            self.codes[components, damaged + 1], build
        )
        return makeup.by_kind(losses * makeup.shares)

    def _solve(self, places: Ints, build: Callable[[Ints], States]) -> Floats:
        size, done, values = batch_size(len(self.codes), self._job.evaluator), self.spent, []
        parts = (places[first : first + size] for first in range(0, len(places), size))
        batches = (Batch(build(part), np.ones(len(part))) for part in parts)
        for batch, outcome in run_batches(self._job, batches, self._workers):
            values.append(np.where(outcome.solved, outcome.performance.values[:, 0], np.nan))
            self.crashed.extend(batch.states[outcome.crashed])
            self.witnesses.add(batch, outcome)
            done += len(batch.states)
            self._progress(done, self.spent + len(places))
        return np.concatenate(values)
