"""Computing batches on a Dask cluster. The job travels in memory, so workers need no shared disk."""

import contextlib
import importlib.metadata
import pickle
import threading
import time
from collections.abc import Iterable, Iterator
from typing import Any

from hydrorel.errors import InputError, SolveError
from hydrorel.reliability.batch import Batch, Job, Outcome
from hydrorel.reliability.workers.dispatch import Future, Task, dispatch

_CONNECT_S = 20
_RECOUNT_WORKERS_S = 5


@contextlib.contextmanager
def connect(scheduler: object) -> Iterator["Cluster"]:
    """From an address, or from a client, which stays open."""
    try:
        import distributed
    except ImportError:
        raise InputError(
            "--scheduler needs Dask. Install the extra `dask`, or run `pip install distributed`."
        ) from None
    with contextlib.ExitStack() as stack:
        if isinstance(scheduler, distributed.Client):
            client = scheduler
        elif isinstance(scheduler, str) and scheduler.strip():
            try:
                client = distributed.Client(scheduler, timeout=_CONNECT_S, set_as_default=False)
            except (OSError, ValueError) as error:
                raise InputError(
                    f"No Dask scheduler answers at {scheduler}: {error}. Give the address that "
                    "`dask scheduler` prints, as tcp://HOST:8786."
                ) from None
            stack.callback(client.close)
        else:
            raise InputError(f"--scheduler must be an address or a Dask Client, not {scheduler!r}.")
        _check_workers(client, wait=client is not scheduler)
        try:
            yield Cluster(client)
        except (distributed.CancelledError, distributed.comm.CommClosedError) as error:
            raise SolveError(
                "The Dask scheduler was lost, or cancelled the run. With --store, a run can resume."
            ) from error


def _check_workers(client: Any, wait: bool) -> None:
    """A script's own cluster may start workers only on demand, so it need have none yet."""
    if client.status != "running":
        raise InputError("The Dask client is closed. Give one that is running.")
    if wait:
        try:
            client.wait_for_workers(1, timeout=_CONNECT_S)
        except TimeoutError:
            raise InputError(
                f"The scheduler at {client.scheduler.address} has no workers. Start some with `dask worker`."
            ) from None
    own = importlib.metadata.version("hydrorel")
    for worker, version in client.run(importlib.metadata.version, "hydrorel", on_error="return").items():
        if version != own:
            has = f"hydrorel {version}" if isinstance(version, str) else "no hydrorel"
            raise InputError(f"The Dask worker {worker} has {has}. Install version {own} on every worker.")


class Cluster:
    def __init__(self, client: Any) -> None:
        self._client = client
        self._job: Job | None = None
        self._sent_job: Any = None
        self._threads, self._counted = 1, -float("inf")

    def __call__(self, job: Job, batches: Iterable[Batch]) -> Iterator[tuple[Batch, Outcome]]:
        if job is not self._job:
            self._job, self._sent_job = job, None
        return dispatch(job, batches, self)

    @property
    def size(self) -> int:
        if time.monotonic() > self._counted + _RECOUNT_WORKERS_S:
            self._threads, self._counted = max(sum(self._client.nthreads().values()), 1), time.monotonic()
        return self._threads

    @property
    def death(self) -> type[Exception]:
        from distributed import KilledWorker

        return KilledWorker  # type: ignore[no-any-return]

    def submit(self, task: Task, batch: Batch) -> Future:
        # A task, not scattered data: the scheduler can make it again when a worker dies with it.
        if self._sent_job is None or self._sent_job.status == "error":
            self._sent_job = self._client.submit(bytes, pickle.dumps(self._job), pure=False)
        future: Future = self._client.submit(
            _run_on_worker, self._sent_job, pickle.dumps((task, batch)), pure=False
        )
        return future


# Threads cannot share an open model.
_thread = threading.local()


def _run_on_worker(pickled_job: bytes, pickled_task: bytes) -> object:
    if getattr(_thread, "pickled_job", None) != pickled_job:
        _thread.job, _thread.pickled_job = pickle.loads(pickled_job), pickled_job
    task, batch = pickle.loads(pickled_task)
    return task(_thread.job, batch)
