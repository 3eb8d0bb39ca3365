"""Weighted sums over states: all that the moments need, in memory that does not grow."""

from dataclasses import dataclass, replace

import numpy as np

from hydrorel.arrays import Floats
from hydrorel.reliability.evaluator import Evaluation


@dataclass(frozen=True)
class Tally:
    """Values are summed as differences from a reference, so that a small variance keeps its digits."""

    solved: int
    unsolved: int
    solved_weight: float
    unsolved_weight: float
    sums: Floats
    squares: Floats
    control_sum: float = 0.0
    control_products: Floats | float = 0.0

    @classmethod
    def empty(cls, columns: int) -> "Tally":
        return cls(0, 0, 0.0, 0.0, np.zeros(columns), np.zeros(columns))

    @classmethod
    def of(
        cls, evaluation: Evaluation, weights: Floats, reference: Floats, control: Floats | None = None
    ) -> "Tally":
        solved = evaluation.solved
        differences = evaluation.values[solved] - reference
        # einsum, not BLAS, whose rounding depends on its thread count.
        tally = cls(
            solved=int(solved.sum()),
            unsolved=int((~solved).sum()),
            solved_weight=float(weights[solved].sum()),
            unsolved_weight=float(weights[~solved].sum()),
            sums=np.einsum("s,sq->q", weights[solved], differences),
            squares=np.einsum("s,sq,sq->q", weights[solved], differences, differences),
        )
        if control is None:
            return tally
        weighted = (weights * control)[solved]
        products = np.einsum("s,sq->q", weighted, differences)
        return replace(tally, control_sum=float(weighted.sum()), control_products=products)

    @property
    def states(self) -> int:
        return self.solved + self.unsolved

    @property
    def weight(self) -> float:
        return self.solved_weight + self.unsolved_weight

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(
            *(mine + theirs for mine, theirs in zip(vars(self).values(), vars(other).values(), strict=True))
        )

    def scaled(self, factor: float) -> "Tally":
        solved, unsolved, *weighted = vars(self).values()
        return Tally(solved, unsolved, *(each * factor for each in weighted))
