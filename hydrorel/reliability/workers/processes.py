"""Computing batches of states, in this process or in a pool, with the same results in the same order."""

import contextlib
import functools
import importlib
import multiprocessing
import os
import pickle
import signal
import sys
import tempfile
import threading
import uuid
import warnings
import weakref
from collections.abc import Callable, Iterable, Iterator
from multiprocessing import resource_tracker
from pathlib import Path

import loky

from hydrorel.errors import InputError
from hydrorel.garbage import collect_garbage_less_often
from hydrorel.reliability.batch import Batch, Job, Outcome
from hydrorel.reliability.workers.dispatch import Future, Task, dispatch

# A number of processes, or whatever else runs batches in order: a cluster, or a store in front of either.
Workers = int | Callable[[Job, Iterable[Batch]], Iterator[tuple[Batch, Outcome]]]

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# Or glibc hands each batch's arrays back to the system, and faulting them in again costs a fifth of the time.
_KEEP_FREED_MEMORY = {"MALLOC_TRIM_THRESHOLD_": str(2**26), "MALLOC_MMAP_THRESHOLD_": str(2**25)}
_IDLE_S = 60


def default_workers() -> int:
    # In a pool of the caller's own, the cores are shared out already.
    return 1 if multiprocessing.parent_process() else int(loky.cpu_count())


def run_batches(job: Job, batches: Iterable[Batch], workers: Workers) -> Iterator[tuple[Batch, Outcome]]:
    if callable(workers):
        yield from workers(job, batches)
        return
    if workers == 1:
        yield from ((batch, job.run(batch)) for batch in batches)
        return
    if multiprocessing.current_process().daemon:
        raise InputError("A process of a multiprocessing.Pool cannot start workers. Leave workers out there.")
    try:
        yield from dispatch(job, batches, _Processes(job, workers))
    except BaseException:
        _executors.kill()
        raise
    if multiprocessing.parent_process():
        _executors.kill()  # such a process would wait for its idle workers before it ends


def start_early(workers: Workers, module: str) -> None:
    """Have the processes start and import a module, while this one is still busy with the model."""
    if callable(workers) or workers == 1 or multiprocessing.parent_process():
        return
    with contextlib.suppress(loky.BrokenProcessPool), _interrupts_held():
        for _ in range(workers):
            _executors.get(workers).submit(_import, module)


def _import(module: str) -> None:
    importlib.import_module(module)


class _Executors(threading.local):
    """Workers are kept for the next study of the same thread. A forked process cannot use its parent's."""

    def __init__(self) -> None:
        self._by_process: dict[int, tuple[int, loky.ProcessPoolExecutor]] = {}

    def get(self, workers: int) -> loky.ProcessPoolExecutor:
        if self._by_process.get(os.getpid(), (0, None))[0] != workers:
            self.kill()
            # It replaces a worker that left idle, or grew with a large model, and takes either for a fault.
            warnings.filterwarnings(
                "ignore", "A worker (stopped|was restarted) while some jobs", module="loky"
            )
            # loky starts fresh processes on every platform, and does not import the caller's script in them.
            executor = loky.ProcessPoolExecutor(
                workers, timeout=_IDLE_S, initializer=_start_worker, env=_worker_environment()
            )
            self._by_process[os.getpid()] = workers, executor
        return self._by_process[os.getpid()][1]

    def kill(self) -> None:
        if os.getpid() in self._by_process:
            self._by_process.pop(os.getpid())[1].shutdown(kill_workers=True)


_executors = _Executors()


class _Processes:
    death = loky.BrokenProcessPool

    def __init__(self, job: Job, size: int) -> None:
        self._job_file = _saved(job)
        self.size = size

    def submit(self, task: Task, batch: Batch) -> Future:
        while True:
            executor = _executors.get(self.size)
            try:
                with _interrupts_held():
                    future: Future = executor.submit(_run_in_worker, self._job_file, task, batch)
                    return future
            except loky.BrokenProcessPool:
                _executors.kill()


_job_files: dict[int, str] = {}


def _saved(job: Job) -> str:
    """A city's job has megabytes, too many to send with every batch. Its file lasts as long as it does."""
    if id(job) not in _job_files:
        path = Path(_scratch_folder().name, f"job-{uuid.uuid4().hex}")
        try:
            path.write_bytes(pickle.dumps(job))
        except OSError as error:
            raise InputError(
                f"The workers' job cannot be saved in {path.parent}: {error.strerror}. Free some space "
                "there, or give --workers 1."
            ) from None
        _job_files[id(job)] = str(path)
        weakref.finalize(job, _forget, id(job), os.getpid())
    return _job_files[id(job)]


def _forget(job: int, owner: int) -> None:
    path = Path(_job_files.pop(job))
    if os.getpid() == owner:  # and not a fork of it
        path.unlink(missing_ok=True)


def _worker_environment() -> dict[str, str]:
    # A killed worker cannot tidy up, so its temporary files go in a folder of this process's.
    folders = {"TMPDIR": _scratch_folder().name, "HYDROREL_PARENT_TMPDIR": tempfile.gettempdir()}
    return {**_ONE_THREAD, **_KEEP_FREED_MEMORY, **folders, "PYTHONFAULTHANDLER": ""}


@functools.cache
def _scratch_folder() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="hydrorel-workers-", ignore_cleanup_errors=True)


@contextlib.contextmanager
def _interrupts_held() -> Iterator[None]:
    """A worker started meanwhile inherits this, and so is deaf to Ctrl-C even while it imports."""
    if sys.platform == "win32":
        yield
        return
    resource_tracker.ensure_running()  # or it starts with the first worker, and lets Ctrl-C through
    held_before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, held_before)


def _start_worker() -> None:
    collect_garbage_less_often()
    # Ctrl-C reaches every process. The parent answers it, by killing the workers.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.chdir(os.environ["TMPDIR"])  # EPANET keeps scratch files in the working folder


def _run_in_worker(job_file: str, task: Task, batch: Batch) -> object:
    return task(_load(job_file), batch)


@functools.lru_cache(maxsize=1)
def _load(job_file: str) -> Job:
    """Cached, so that a worker opens the model once."""
    job: Job = pickle.loads(Path(job_file).read_bytes())
    return job
