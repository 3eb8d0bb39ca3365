"""Independent components, each in one of several states."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hydrorel.arrays import Floats, Ints, States

# A system state, as the (component, state) pairs in which it differs from the likeliest one.
Changes = tuple[tuple[int, int], ...]


@dataclass(frozen=True, eq=False)
class Components:
    """`probabilities[c, s]` is the chance that component c is in state s. Pad short rows with zeros."""

    probabilities: Floats

    def __post_init__(self) -> None:
        if (self.probabilities < 0).any() or not np.allclose(self.probabilities.sum(axis=1), 1, rtol=1e-9):
            raise ValueError("Each component's probabilities must be at least 0 and sum to 1.")

    def __len__(self) -> int:
        return len(self.probabilities)

    @cached_property
    def log_probabilities(self) -> Floats:
        with np.errstate(divide="ignore"):
            return np.log(self.probabilities)

    @cached_property
    def likeliest(self) -> States:
        states: States = self.probabilities.argmax(axis=1).astype(np.uint8)
        return states

    @cached_property
    def log_likeliest(self) -> float:
        return float(self.log_probabilities.max(axis=1).sum())

    @cached_property
    def state_count(self) -> int:
        """The number of system states that can occur."""
        return math.prod((self.probabilities > 0).sum(axis=1).tolist())

    def alternatives(self) -> tuple[Ints, Ints]:
        """Every (component, state) that can occur, other than the component's likeliest."""
        possible = self.probabilities > 0
        possible[np.arange(len(self)), self.likeliest] = False
        components, states = np.nonzero(possible)
        return components, states

    def log_probability(self, states: States) -> Floats:
        total: Floats = self.log_probabilities[np.arange(len(self)), states].sum(axis=1)
        return total

    def as_changes(self, states: States) -> list[Changes]:
        return [
            tuple((c, int(row[c])) for c in np.flatnonzero(row != self.likeliest).tolist()) for row in states
        ]

    def as_states(self, changes: Sequence[Changes]) -> States:
        states = np.tile(self.likeliest, (len(changes), 1))
        for row, pairs in zip(states, changes, strict=True):
            for component, state in pairs:
                row[component] = state
        return states
