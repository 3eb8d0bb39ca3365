"""The stretches of pipe that are each damaged on their own, and the sizes that a leak can have."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hydrorel.arrays import Floats, Ints
from hydrorel.network.model import Network

SECTION_M = 40.0
_MOST_SECTIONS = 1001

# Those of Shi and O'Rourke (2008), in the order of `leak_class_openings`.
LEAK_CLASSES = (
    "annular disengagement",
    "round crack",
    "longitudinal crack",
    "local loss of wall",
    "local tear of wall",
)


@dataclass(frozen=True, eq=False)
class Sections:
    """A pipe's are of equal length, and odd in number, so that one lies at its middle."""

    counts: Ints  # by pipe

    @classmethod
    def of(cls, network: Network, damage_model: str) -> "Sections":
        if damage_model == "midpoint":
            return cls(np.ones(len(network.pipe_ids), np.int64))
        # Rounded first, so that a file's units cannot tip a pipe of just 80 m either way.
        pairs = np.floor(np.round(network.length_m / SECTION_M / 2, 4)).astype(np.int64)
        return cls(np.minimum(2 * pairs + 1, _MOST_SECTIONS))

    def __len__(self) -> int:
        return int(self.first[-1])

    @cached_property
    def first(self) -> Ints:
        """Each pipe's first section, and last their number."""
        return np.concatenate([[0], np.cumsum(self.counts)])

    @cached_property
    def pipe(self) -> Ints:
        return np.repeat(np.arange(len(self.counts)), self.counts)

    @cached_property
    def place(self) -> Floats:
        """Of each one's middle, as a share of its pipe's length."""
        return (np.arange(len(self)) - self.first[self.pipe] + 0.5) / self.counts[self.pipe]

    @property
    def middles(self) -> Ints:
        return self.first[:-1] + self.counts // 2


def leak_class_openings(diameter_m: Floats) -> Floats:
    """A row per pipe and a column per class: the leak's area over the bore's, and at most 1."""
    areas_m2 = [
        np.pi * 0.3 * 0.010 * diameter_m,
        0.5 * np.pi * np.radians(0.5) * diameter_m**2,
        13.0 * np.radians(0.1) * diameter_m,
        np.pi * 0.05**2 * diameter_m**2,
        np.pi * 0.3 * 0.012 * diameter_m,
    ]
    return np.minimum(np.array(areas_m2) / (np.pi / 4 * diameter_m**2), 1).T
