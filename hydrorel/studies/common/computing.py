"""Where a study's states are solved."""

import contextlib
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from hydrorel.errors import InputError
from hydrorel.reliability.workers.cluster import connect
from hydrorel.reliability.workers.processes import Workers, default_workers, start_early


class Computing:
    """Made before any work, so that a bad option is refused at once."""

    def __init__(self, options: Mapping[str, Any]) -> None:
        workers, scheduler, store = options["workers"], options["scheduler"], options.get("store")
        if scheduler is not None and workers is not None:
            raise InputError("Under --scheduler the cluster has the workers. Leave --workers out.")
        if store is not None and not (isinstance(store, str | os.PathLike) and os.fspath(store)):
            raise InputError(f"--store must name a folder, not {store!r}.")
        self.processes = default_workers() if workers is None else workers
        self.store = None if store is None else Path(store)
        self._scheduler = scheduler

    def prepare_for(self, engine: str) -> None:
        if engine == "native" and self._scheduler is None:
            start_early(self.processes, "hydrorel.hydraulics.native.solver")

    @contextlib.contextmanager
    def workers(self) -> Iterator[Workers]:
        if self._scheduler is None:
            yield self.processes
        else:
            with connect(self._scheduler) as cluster:
                yield cluster
