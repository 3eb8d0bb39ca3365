"""The one thing that the reliability layer asks of a system."""

from dataclasses import dataclass
from typing import Protocol

from hydrorel.arrays import Flags, Floats, States


@dataclass(frozen=True)
class Evaluation:
    values: Floats  # one row per state, one column per quantity
    solved: Flags  # the rows of unsolved states mean nothing
    # From a quick evaluator: the states whose values are those of the slow one that stands behind it.
    referred: Flags | None = None


class Evaluator(Protocol):
    """Column 0 is the system's performance, from 0 to 1.

    An evaluator is pickled for the workers. A state's values must not depend on the other states in
    its batch, or on earlier batches.
    """

    def evaluate(self, states: States) -> Evaluation: ...

    def limits(self) -> tuple[Floats, Floats]:
        """The least and the greatest possible value in each column, infinite where there is none."""
        ...

    def scales(self) -> Floats:
        """For a column with no limit: how far an outcome that was never drawn might move it."""
        ...

    def severity(self) -> Floats:
        """A guess at the harm of each component's states. A poor guess costs variance, never bias."""
        ...


def is_quick(evaluator: Evaluator) -> bool:
    """One that has `quick` set takes microseconds a state. It gets large batches and compiled sums."""
    return bool(getattr(evaluator, "quick", False))
