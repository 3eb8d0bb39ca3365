"""Independent components, each in one of several states."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, pairwise

import numpy as np

from hydrorel.arrays import Floats, Ints, States

# A system state, as the (component, state) pairs in which it differs from the likeliest one.
Changes = tuple[tuple[int, int], ...]


def flattened(states: Sequence[Changes]) -> tuple[Ints, Ints, Ints]:
    """For every change: the place of its system state, its component, and that component's state."""
    pairs = np.fromiter(chain.from_iterable(chain.from_iterable(states)), np.int64)
    return np.repeat(np.arange(len(states)), np.fromiter(map(len, states), np.int64)), pairs[::2], pairs[1::2]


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
        rows, changed = self._changed(states)
        losses = self.log_probabilities[changed, states[rows, changed]]
        losses -= self.log_probabilities[changed, self.likeliest[changed]]
        return np.asarray(self.log_likeliest + np.bincount(rows, losses, len(states)), float)

    def _changed(self, states: States) -> tuple[Ints, Ints]:
        return np.divmod(np.flatnonzero(states != self.likeliest), len(self))

    def as_changes(self, states: States) -> list[Changes]:
        rows, changed = self._changed(states)
        pairs = list(zip(changed.tolist(), states[rows, changed].tolist(), strict=True))
        edges = np.searchsorted(rows, np.arange(len(states) + 1)).tolist()
        return [tuple(pairs[start:stop]) for start, stop in pairwise(edges)]

    def as_states(self, changes: Sequence[Changes]) -> States:
        states = np.tile(self.likeliest, (len(changes), 1))
        rows, changed, targets = flattened(changes)
        states[rows, changed] = targets
        return states
