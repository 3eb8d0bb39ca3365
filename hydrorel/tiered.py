"""Loops that Python runs while a job is small, and that are compiled once it is not. Both give one result."""

import sys
from collections.abc import Callable
from typing import Any, Generic, TypeVar, cast

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Python takes about as long for this many steps as Numba takes to load.
_STEPS_WORTH_COMPILING = 150_000


class Tiered(Generic[_Function]):
    def __init__(self, function: _Function) -> None:
        self._function = function
        self._compiled: _Function | None = None
        self._steps = 0.0

    def for_steps(self, steps: float) -> _Function:
        """The function with which to run about this many more steps of its inner loop."""
        self._steps += steps
        worth = _STEPS_WORTH_COMPILING / (20 if "hydrorel.compiled" in sys.modules else 1)
        return cast(_Function, self.compiled) if self._steps > worth else self._function

    def compiled(self, *arguments: object) -> Any:
        if self._compiled is not None:
            return self._compiled(*arguments)
        from hydrorel.compiled import announcing, compiled

        self._compiled = compiled(self._function)
        with announcing("Compiling a loop for this computer. That takes a few seconds, and is done once."):
            return self._compiled(*arguments)
