"""Compiling the inner loops, keeping what was compiled, and the heap that the loops share.

Numba's cache notices a change in a function's own file alone: after an edit here, delete __pycache__.
"""

import contextlib
import hashlib
import multiprocessing
import os
import stat
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable

from hydrorel.arrays import Floats, Ints

_Function = TypeVar("_Function", bound=Callable[..., Any])

_announced: set[str] = set()


def compiled(function: _Function, **options: object) -> _Function:
    """Numba keeps the code beside the package or in the user's cache. Failing both, we find a place."""
    options["error_model"] = "numpy"
    with contextlib.suppress(RuntimeError):
        return cast(_Function, numba.njit(cache=True, **options)(function))
    usual_folder = numba.config.CACHE_DIR
    try:
        numba.config.CACHE_DIR = str(_private_folder())
        return cast(_Function, numba.njit(cache=True, **options)(function))
    except (OSError, RuntimeError):
        return cast(_Function, numba.njit(**options)(function))
    finally:
        numba.config.CACHE_DIR = usual_folder


def _private_folder() -> Path:
    """What is found there gets run, so no one else may be able to write in it."""
    if sys.platform == "win32":
        return Path(tempfile.gettempdir(), "hydrorel-compiled")
    folder = Path(
        os.environ.get("HYDROREL_PARENT_TMPDIR") or tempfile.gettempdir(), f"hydrorel-compiled-{os.getuid()}"
    )
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    if not stat.S_ISDIR(status.st_mode) or status.st_uid != os.getuid() or status.st_mode & 0o077:
        raise PermissionError(folder)
    return folder


def compiled_from(*sources: Path | str) -> Callable[[_Function], _Function]:
    """For one that makes no array, and calls into other files. It is cached under a digest of them."""

    def decorate(function: _Function) -> _Function:
        digest = hashlib.sha256(b"".join(path.read_bytes() for path in sorted(map(Path, sources))))
        function.__qualname__ += f"_{digest.hexdigest()[:16]}"
        return compiled(function, _nrt=False, nogil=True)

    return decorate


@contextlib.contextmanager
def announcing(message: str) -> Iterator[None]:
    """Print the message if anything has to be compiled meanwhile. Only a process's first is printed."""

    class Announcer(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            if not _announced and sys.stderr and not multiprocessing.parent_process():
                print(message, file=sys.stderr, flush=True)
            _announced.add(message)

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Announcer()):
        yield


def inner(function: _Function) -> _Function:
    """For one that only compiled functions call. It may make no array, and so counts no references."""
    return cast(_Function, register_jitable(_nrt=False, error_model="numpy")(function))


def inlined(function: _Function) -> _Function:
    """The same for one so small that calling it would cost more than running it."""
    return cast(_Function, register_jitable(_nrt=False, error_model="numpy", forceinline=True)(function))


@inner
def push(keys: Floats, items: Ints, size: int, key: float, item: int) -> int:
    """Add to a binary heap of `size` entries, ordered by key and then by item. Returns its new size."""
    place = size
    while place:
        parent = (place - 1) >> 1
        if keys[parent] < key or (keys[parent] == key and items[parent] <= item):
            break
        keys[place], items[place] = keys[parent], items[parent]
        place = parent
    keys[place], items[place] = key, item
    return size + 1


@inner
def drop_first(keys: Floats, items: Ints, size: int) -> int:
    """Remove the heap's least entry, which stands at 0. Returns its new size."""
    size -= 1
    key, item = keys[size], items[size]
    place, child = 0, 1
    while child < size:
        other = min(child + 1, size - 1)
        child += (keys[other] < keys[child]) | ((keys[other] == keys[child]) & (items[other] < items[child]))
        if key < keys[child] or (key == keys[child] and item <= items[child]):
            break
        keys[place], items[place] = keys[child], items[child]
        place, child = child, 2 * child + 1
    keys[place], items[place] = key, item
    return size
