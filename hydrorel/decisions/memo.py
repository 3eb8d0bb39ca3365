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

# A batch that starts from one solution pays for that solution, so it must be large.
_FEWEST_NEIGHBOURS, _MOST_NEIGHBOURS = 48, 255


class OutOfStates(Exception):
    """The states asked for would exceed the budget. None of them was solved."""


class Memo:
    def __init__(
        self,
        job: Job,
        workers: Workers,
        limit: int,
        progress: Progress,
        neighbours: tuple[Job, Workers] | None = None,
    ) -> None:
        """The job of `neighbours` starts each state of a batch from the solution of the first."""
        self.limit, self._neighbours = limit, neighbours
        self.solved_as_neighbours = 0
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

    def look_up(self, keys: Keys, build: Callable[[Ints], States], groups: Ints | None = None) -> Floats:
        """`build` gives the states at some places of `keys`. Those of one group differ little."""
        places = np.searchsorted(self._keys, keys)
        unknown = np.flatnonzero(self._keys[places % self.spent] != keys)
        if not len(unknown):
            return self._values[places]
        new = unknown[np.sort(np.unique(keys[unknown], return_index=True)[1])]
        if self.spent + len(new) > self.limit:
            raise OutOfStates
        values = np.concatenate([self._values, self._solve(new, build, groups)])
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

    def _solve(self, places: Ints, build: Callable[[Ints], States], groups: Ints | None) -> Floats:
        values, done = np.empty(places.max() + 1), self.spent

        def run(job: Job, workers: Workers, parts: list[Ints], leading: int) -> None:
            nonlocal done
            batches = (Batch(build(part), np.ones(len(part))) for part in parts)
            for number, (batch, outcome) in enumerate(run_batches(job, batches, workers)):
                found = np.where(outcome.solved, outcome.performance.values[:, 0], np.nan)
                values[parts[number][leading:]] = found[leading:]
                self.crashed.extend(batch.states[leading:][outcome.crashed[leading:]])
                self.witnesses.add(batch, outcome)
                done += len(found) - leading
                self._progress(done, self.spent + len(places))

        rest = places
        if self._neighbours and groups is not None and (led := _led_by_their_first(places, groups)):
            run(*self._neighbours, led, 1)
            rest = places[~np.isin(places, np.concatenate([part[1:] for part in led]))]
            self.solved_as_neighbours += len(places) - len(rest)
        size = batch_size(len(self.codes), self._job.evaluator)
        run(self._job, self._workers, [rest[first : first + size] for first in range(0, len(rest), size)], 0)
        return values[places]


def _led_by_their_first(places: Ints, groups: Ints) -> list[Ints]:
    """The places that are in large groups, in parts that each begin with their group's first of all."""
    names, counts = np.unique(groups[places], return_counts=True)
    return [
        np.concatenate([[np.argmax(groups == name)], part])
        for name, count in zip(names, counts, strict=True)
        if count >= _FEWEST_NEIGHBOURS
        for part in np.array_split(places[groups[places] == name], -(-count // _MOST_NEIGHBOURS))
    ]
