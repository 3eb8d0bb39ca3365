"""Computing batches through a store: only the states that it lacks are solved, each once."""

import itertools
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from hydrorel.arrays import Floats, States
from hydrorel.reliability.batch import Batch, Job, Outcome
from hydrorel.reliability.evaluator import Evaluation, is_quick
from hydrorel.reliability.store.database import Store
from hydrorel.reliability.workers.processes import Workers, run_batches


class Recording(Protocol):
    """How a study's states and values stand in a store."""

    @property
    def job(self) -> Job:
        """What solves a state. Its watched columns are the row that is kept."""
        ...

    def keys(self, states: States) -> list[bytes]: ...

    def values(self, rows: Floats) -> Floats:
        """The study's own columns."""
        ...


@dataclass
class _Found:
    rows: dict[bytes, Floats | None] = field(default_factory=dict)
    referred: set[bytes] = field(default_factory=set)


class StoredWorkers:
    def __init__(self, store: Store, recording: Recording, workers: Workers) -> None:
        self.store = store
        self.recording = recording
        self.solves = self.slow_solves = 0
        self._workers = workers
        # A crash may be the machine's fault, so a later run tries these again.
        self._crashed: set[bytes] = set()

    def __call__(self, job: Job, batches: Iterable[Batch]) -> Iterator[tuple[Batch, Outcome]]:
        width, quick = len(self.recording.job.watched_columns), is_quick(self.recording.job.evaluator)
        waiting: deque[tuple[Batch, list[bytes], list[bytes], _Found]] = deque()
        in_flight: set[bytes] = set()

        def look_up(keys: list[bytes], found: _Found) -> None:
            """A quick evaluator's own row comes before the slow one's."""
            for own in (True, False) if quick else (False,):
                rows = session.read([key for key in keys if key not in found.rows], width, own)
                found.rows.update(rows)
                found.referred.update(() if own else rows)

        def missing() -> Iterator[Batch]:
            for batch in batches:
                keys, found = self.recording.keys(batch.states), _Found()
                look_up(keys, found)
                rows = {
                    key: row
                    for row, key in enumerate(keys)
                    if not (key in found.rows or key in in_flight or key in self._crashed)
                }
                in_flight.update(rows)
                waiting.append((batch, keys, list(rows), found))
                yield Batch(batch.states[list(rows.values())], np.ones(len(rows)))

        with self.store.connect() as session:
            for _, new in run_batches(self.recording.job, missing(), self._workers):
                batch, keys, new_keys, found = waiting.popleft()
                if new_keys:
                    solved = list(itertools.compress(new_keys, new.solved))
                    unsolved = list(itertools.compress(new_keys, ~new.solved & ~new.crashed))
                    own = np.zeros(len(solved), bool) if new.referred is None else ~new.referred[new.solved]
                    session.write(solved, new.watched, unsolved, own)
                    found.rows.update(zip(solved, new.watched, strict=True))
                    found.referred.update(itertools.compress(solved, ~own))
                    self._crashed.update(itertools.compress(new_keys, new.crashed))
                    self.solves += len(new_keys)
                    self.slow_solves += len(new_keys) - int(own.sum())
                    in_flight.difference_update(new_keys)
                look_up(keys, found)  # those that an earlier batch was solving
                yield batch, self._outcome(job, batch, keys, found.rows, found.referred if quick else None)

    def _outcome(
        self,
        job: Job,
        batch: Batch,
        keys: list[bytes],
        found: dict[bytes, Floats | None],
        referred: set[bytes] | None,
    ) -> Outcome:
        blank = np.zeros(len(self.recording.job.watched_columns))
        rows = [found.get(key) for key in keys]
        evaluation = Evaluation(
            self.recording.values(np.array([blank if row is None else row for row in rows])),
            np.array([row is not None for row in rows]),
            None if referred is None else np.array([key in referred for key in keys]),
        )
        return job.outcome(batch, evaluation, np.array([key in self._crashed for key in keys]))
