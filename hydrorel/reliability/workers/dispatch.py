"""Keeping remote workers busy with batches, and finding the state that kills one."""

import contextlib
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import Any, Protocol

import numpy as np

from hydrorel.errors import SolveError
from hydrorel.reliability.batch import Batch, Job, Outcome
from hydrorel.reliability.evaluator import Evaluation, is_quick

Task = Callable[[Job, Batch], Any]

# Enough to keep the workers busy behind one slow batch, and few enough to bound memory.
_BATCHES_IN_FLIGHT_PER_WORKER = 4
# If this many states in a row kill their worker, the fault is not theirs.
_MOST_CRASHES_IN_A_ROW = 8


class Future(Protocol):
    def result(self) -> Any: ...


class Crew(Protocol):
    """Workers that hold one job."""

    @property
    def size(self) -> int: ...

    @property
    def death(self) -> type[Exception]:
        """What a future raises if its worker died."""
        ...

    def submit(self, task: Task, batch: Batch) -> Future: ...


def dispatch(job: Job, batches: Iterable[Batch], crew: Crew) -> Iterator[tuple[Batch, Outcome]]:
    queue = _Queue(job, crew)
    for batch in batches:
        queue.in_flight.append((batch, crew.submit(Job.run, batch) if len(batch.states) else None))
        while len(queue.in_flight) >= _BATCHES_IN_FLIGHT_PER_WORKER * crew.size:
            yield queue.collect()
    while queue.in_flight:
        yield queue.collect()


class _Queue:
    def __init__(self, job: Job, crew: Crew) -> None:
        self._job = job
        self._crew = crew
        self._crashes_in_a_row = 0
        self._fatal_states: set[bytes] = set()
        self.in_flight: deque[tuple[Batch, Future | None]] = deque()

    def collect(self) -> tuple[Batch, Outcome]:
        batch, future = self.in_flight.popleft()
        if future is None:
            return batch, self._job.run(batch)
        with contextlib.suppress(self._crew.death):
            return batch, future.result()
        # A death takes other batches with it, so only one that runs alone can be blamed.
        for other in filter(None, (other for _, other in self.in_flight)):
            with contextlib.suppress(self._crew.death):
                other.result()
        with contextlib.suppress(self._crew.death):
            return batch, self._crew.submit(Job.run, batch).result()
        return batch, self._run_state_by_state(batch)

    def _run_state_by_state(self, batch: Batch) -> Outcome:
        count = len(batch.states)
        referred = np.zeros(count, dtype=bool) if is_quick(self._job.evaluator) else None
        whole = Evaluation(np.zeros((count, len(self._job.reference))), np.zeros(count, dtype=bool), referred)
        crashed = np.ones(count, dtype=bool)
        for row, state in enumerate(batch.states):
            if state.tobytes() in self._fatal_states:
                continue
            try:
                one = self._crew.submit(Job.evaluate, Batch(state[None], batch.weights[[row]])).result()
            except self._crew.death as error:
                self._fatal_states.add(state.tobytes())
                self._crashes_in_a_row += 1
                if self._crashes_in_a_row == _MOST_CRASHES_IN_A_ROW:
                    raise SolveError(
                        "Workers die on every state, perhaps for lack of memory. Try fewer --workers."
                    ) from error
            else:
                whole.values[row], whole.solved[row], crashed[row] = one.values[0], one.solved[0], False
                if referred is not None and one.referred is not None:
                    referred[row] = one.referred[0]
                self._crashes_in_a_row = 0
        return self._job.outcome(batch, whole, crashed)
