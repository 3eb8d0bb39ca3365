"""How the things that can be strengthened are made of components, and kinds of damage of their states."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hydrorel.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Makeup:
    """A candidate is a run of components. Under any event they differ in their chances by fixed factors."""

    first: Ints  # each candidate's first component, and last their number
    kind: Ints  # of each damaged state, in order and from 0
    shares: Floats  # by candidate and damaged state: its usual share of its kind

    @classmethod
    def plain(cls, candidates: int, kinds: int) -> "Makeup":
        return cls(np.arange(candidates + 1), np.arange(kinds), np.ones((candidates, kinds)))

    @property
    def kinds(self) -> int:
        return int(self.kind[-1]) + 1

    @cached_property
    def middles(self) -> Ints:
        return (self.first[:-1] + self.first[1:]) // 2

    def owners(self, components: int) -> Ints:
        """Each component's place in a plan. Those that follow the candidates' have one each."""
        counts = np.append(np.diff(self.first), np.ones(components - self.first[-1], np.int64))
        return np.repeat(np.arange(len(counts)), counts)

    def by_kind(self, values: Floats) -> Floats:
        """The sums of a table with a column per damaged state."""
        return np.add.reduceat(values, np.searchsorted(self.kind, np.arange(self.kinds)), axis=1)
