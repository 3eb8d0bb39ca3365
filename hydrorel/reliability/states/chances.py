"""The one thing that the reliability layer asks of a hazard: the chances of a system's states."""

from collections.abc import Iterator, Sequence
from typing import Protocol

import numpy as np

from hydrorel.arrays import Floats, States
from hydrorel.reliability.states.components import Changes, Components


class Sampler(Protocol):
    """The states that were not enumerated."""

    @property
    def probability(self) -> float: ...

    def states(self, uniforms: Floats, rng: np.random.Generator) -> States:
        """One state per row of `uniforms`, whose first columns matter most. `rng` gives any more numbers."""
        ...


class Chances(Protocol):
    @property
    def marginal(self) -> Components:
        """Each component's own probabilities, which do not show how components depend on each other."""
        ...

    @property
    def log_likeliest(self) -> float:
        """Roughly the likeliest state's log probability: a scale that keeps weights from underflowing."""
        ...

    def log_probability(self, states: States) -> Floats:
        """NaN if states can only be sampled."""
        ...

    def best_first(self) -> Iterator[tuple[float, Changes]]:
        """States by falling probability, as changes to the marginal's likeliest. None if only sampled."""
        ...

    def draw(self, count: int, rng: np.random.Generator) -> States: ...

    def remainder(self, severity: Floats, enumerated: Sequence[Changes]) -> Sampler: ...


def pick(probabilities: Floats, uniforms: Floats) -> States:
    """The state in which each uniform number falls. States are along the last axis of `probabilities`."""
    cumulative = np.cumsum(probabilities, axis=-1)
    thresholds = (cumulative / cumulative[..., -1:])[..., :-1]
    states: States = (uniforms[..., None] >= thresholds).sum(axis=-1, dtype=np.uint8)
    return states
