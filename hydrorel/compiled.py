"""Compiling the inner loops, and the heap that they share.

Numba's cache notices a change in a function's own file alone: after an edit here, delete __pycache__.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

from hydrorel.arrays import Floats, Ints

_Function = TypeVar("_Function", bound=Callable[..., Any])


def compiled(function: _Function) -> _Function:
    try:
        return cast(_Function, numba.njit(cache=True, error_model="numpy")(function))
    except RuntimeError:  # neither the package's folder nor the user's cache can be written
        return cast(_Function, numba.njit(error_model="numpy")(function))


def inner(function: _Function) -> _Function:
    """For one that only compiled functions call. It may make no array, and so counts no references."""
    return cast(_Function, register_jitable(_nrt=False, error_model="numpy")(function))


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
