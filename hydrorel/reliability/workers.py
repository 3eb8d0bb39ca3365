"""Running batches of states, in this process or in a pool, with the same results in the same order."""

import functools
import multiprocessing
import pickle
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future
from dataclasses import dataclass

import loky

from hydrorel.arrays import Flags, Floats, Ints, States
from hydrorel.errors import SolveError
from hydrorel.reliability.evaluator import Evaluator
from hydrorel.reliability.tally import Tally

# Enough to keep the workers busy behind one slow batch, and few enough to bound memory.
_BATCHES_IN_FLIGHT_PER_WORKER = 4
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


@dataclass(frozen=True)
class Batch:
    states: States
    weights: Floats
    replicate: int = 0


@dataclass(frozen=True)
class Outcome:
    tally: Tally
    solved: Flags
    watched: Floats  # the watched columns of the solved states


@dataclass(frozen=True)
class Job:
    """What every batch of a run shares."""

    evaluator: Evaluator
    reference: Floats
    watched_columns: Ints

    def run(self, batch: Batch) -> Outcome:
        evaluation = self.evaluator.evaluate(batch.states)
        watched = evaluation.values[:, self.watched_columns][evaluation.solved]
        return Outcome(Tally.of(evaluation, batch.weights, self.reference), evaluation.solved, watched)


def default_workers() -> int:
    # A worker of the caller's own multiprocessing pool may not have children.
    return 1 if multiprocessing.current_process().daemon else int(loky.cpu_count())


def run_batches(job: Job, batches: Iterable[Batch], workers: int) -> Iterator[tuple[Batch, Outcome]]:
    if workers == 1:
        yield from ((batch, job.run(batch)) for batch in batches)
        return
    # loky starts fresh processes on every platform, and does not import the caller's script in them.
    pool = loky.get_reusable_executor(workers, env=_ONE_THREAD)
    pickled_job = pickle.dumps(job)
    in_flight: deque[tuple[Batch, Future[Outcome]]] = deque()
    try:
        for batch in batches:
            in_flight.append((batch, pool.submit(_run_in_worker, pickled_job, batch)))
            if len(in_flight) >= _BATCHES_IN_FLIGHT_PER_WORKER * workers:
                oldest, future = in_flight.popleft()
                yield oldest, future.result()
        for batch, future in in_flight:
            yield batch, future.result()
    except loky.BrokenProcessPool as error:
        raise SolveError("A worker process died, perhaps for lack of memory. Try fewer --workers.") from error
    except BaseException:
        pool.shutdown(kill_workers=True)
        raise


def _run_in_worker(pickled_job: bytes, batch: Batch) -> Outcome:
    return _unpickle(pickled_job).run(batch)


@functools.lru_cache(maxsize=1)
def _unpickle(pickled_job: bytes) -> Job:
    """Cached, so that a worker opens the model once."""
    job: Job = pickle.loads(pickled_job)
    return job
