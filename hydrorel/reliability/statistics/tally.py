"""Weighted sums over states: all that the moments need, in memory that does not grow."""

from dataclasses import dataclass

import numpy as np

from hydrorel.arrays import Flags, Floats
from hydrorel.reliability.evaluator import Evaluation
from hydrorel.tiered import Tiered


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
        cls,
        evaluation: Evaluation,
        weights: Floats,
        reference: Floats,
        control: Floats | None = None,
        compiled: bool = False,
    ) -> "Tally":
        solved, values = evaluation.solved, np.ascontiguousarray(evaluation.values)
        add_up = _add_up_in_one_pass.compiled if compiled else _add_up
        controlled = weights[:0] if control is None else weights * control
        sums, squares, products = add_up(values, solved, reference, weights, controlled)
        count = int(np.count_nonzero(solved))
        return cls(
            solved=count,
            unsolved=len(solved) - count,
            solved_weight=float(weights[solved].sum()),
            unsolved_weight=float(weights[~solved].sum()) if count < len(solved) else 0.0,
            sums=sums,
            squares=squares,
            control_sum=0.0 if control is None else float(controlled[solved].sum()),
            control_products=0.0 if control is None else products,
        )

    @property
    def states(self) -> int:
        return self.solved + self.unsolved

    @property
    def weight(self) -> float:
        return self.solved_weight + self.unsolved_weight

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(
            self.solved + other.solved,
            self.unsolved + other.unsolved,
            self.solved_weight + other.solved_weight,
            self.unsolved_weight + other.unsolved_weight,
            self.sums + other.sums,
            self.squares + other.squares,
            self.control_sum + other.control_sum,
            self.control_products + other.control_products,
        )

    def scaled(self, factor: float) -> "Tally":
        solved, unsolved, *weighted = vars(self).values()
        return Tally(solved, unsolved, *(each * factor for each in weighted))


def _add_up(
    values: Floats, solved: Flags, reference: Floats, weights: Floats, controlled: Floats
) -> tuple[Floats, Floats, Floats]:
    """By einsum, not BLAS, whose rounding depends on its thread count."""
    differences, weights = values.compress(solved, axis=0) - reference, weights[solved]
    return (
        np.einsum("s,sq->q", weights, differences),
        np.einsum("s,sq,sq->q", weights, differences, differences),
        np.einsum("s,sq->q", controlled[solved], differences)
        if len(controlled)
        else np.zeros(len(reference)),
    )


@Tiered
def _add_up_in_one_pass(
    values: Floats, solved: Flags, reference: Floats, weights: Floats, controlled: Floats
) -> tuple[Floats, Floats, Floats]:
    sums, squares, products = np.zeros(len(reference)), np.zeros(len(reference)), np.zeros(len(reference))
    for state in range(len(values)):
        if solved[state]:
            row, weight = values[state], weights[state]
            for column in range(len(row)):
                difference = row[column] - reference[column]
                sums[column] += weight * difference
                squares[column] += weight * difference * difference
            for column in range(len(row) if len(controlled) else 0):
                products[column] += controlled[state] * (row[column] - reference[column])
    return sums, squares, products
