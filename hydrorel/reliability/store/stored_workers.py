"""Computing batches through a store: only the states that it lacks are solved, each once."""

import itertools
from collections import deque
from collections.abc import Iterable, Iterator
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


class StoredWorkers:
    def __init__(self, store: Store, recording: Recording, workers: Workers) -> None:
        self.store = store
        self.recording = recording
        self.solves = self.slow_solves = 0
        self._workers = workers
        # A crash may be the machine's fault, so a later run tries these again.
        self._crashed: set[bytes] = set()

    def __call__(self, job: Job, batches: Iterable[Batch]) -> Iterator[tuple[Batch, Outcome]]:
        width = len(self.recording.job.watched_columns)
        waiting: deque[tuple[Batch, list[bytes], list[bytes]]] = deque()
        in_flight: set[bytes] = set()
        quick = is_quick(self.recording.job.evaluator)

        def missing() -> Iterator[Batch]:
            for batch in batches:
                keys = self.recording.keys(batch.states)
                held = session.held(keys, width, False) | (
                    session.held(keys, width, True) if quick else set()
                )
                rows = {
                    key: row
                    for row, key in enumerate(keys)
                    if not (key in held or key in in_flight or key in self._crashed)
                }
                in_flight.update(rows)
                waiting.append((batch, keys, list(rows)))
                yield Batch(batch.states[list(rows.values())], np.ones(len(rows)))

        with self.store.connect() as session:
            for _, new in run_batches(self.recording.job, missing(), self._workers):
                batch, keys, new_keys = waiting.popleft()
                solved = list(itertools.compress(new_keys, new.solved))
                own = np.zeros(len(solved), bool) if new.referred is None else ~new.referred[new.solved]
                if new_keys:
                    unsolved = list(itertools.compress(new_keys, ~new.solved & ~new.crashed))
                    session.write(solved, new.watched, unsolved, own)
                    self._crashed.update(itertools.compress(new_keys, new.crashed))
                    self.solves += len(new_keys)
                    self.slow_solves += len(new_keys) - int(own.sum())
                    in_flight.difference_update(new_keys)
                found: dict[bytes, Floats | None] = dict(zip(solved, new.watched, strict=True))
                referred = set(itertools.compress(solved, ~own))
                if quick:
                    found |= session.read([key for key in keys if key not in found], width, True)
                referred.update(lacking := [key for key in keys if key not in found])
                found |= session.read(lacking, width, False)
                yield batch, self._outcome(job, batch, keys, found, referred if quick else None)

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
