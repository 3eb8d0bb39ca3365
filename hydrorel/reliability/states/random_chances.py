"""Components whose probabilities are themselves random, as under a field of ground motion.

A state's probability is then an integral with no closed form, so states can only be sampled. They are
drawn by the walk of `remainder`, with new hazards for every sample.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from hydrorel.arrays import Flags, Floats, Ints, States
from hydrorel.reliability.states.chances import Sampler, pick
from hydrorel.reliability.states.components import Changes, Components
from hydrorel.tiered import Tiered


@dataclass(frozen=True, eq=False)
class RandomChances:
    marginal: Components
    # From `dimensions` uniform numbers per sample to probabilities by sample, component and state.
    probabilities: Callable[[Floats, np.random.Generator], Floats]
    dimensions: int

    log_likeliest = 0.0

    def log_probability(self, states: States) -> Floats:
        return np.full(len(states), np.nan)

    def best_first(self) -> Iterator[tuple[float, Changes]]:
        return iter(())

    def draw(self, count: int, rng: np.random.Generator) -> States:
        probabilities = self.probabilities(rng.random((count, self.dimensions)), rng)
        return pick(probabilities, rng.random(probabilities.shape[:2]))

    def remainder(self, severity: Floats, enumerated: Sequence[Changes]) -> Sampler:
        return self.walk(severity)

    def walk(self, severity: Floats) -> "_Walk":
        order = np.argsort(-severity[:, 1:], axis=None, kind="stable")
        owners, states = np.divmod(order, severity.shape[1] - 1)
        return _Walk(self, owners, states + 1)


@dataclass(frozen=True)
class _Walk:
    """Each event takes one component out of state 0. The most severe comes first."""

    chances: RandomChances
    owners: Ints
    targets: Ints

    probability = 1.0

    def states(self, uniforms: Floats, rng: np.random.Generator) -> States:
        first_step = self.chances.dimensions
        return self.given(
            self.chances.probabilities(uniforms[:, :first_step], rng), uniforms[:, first_step:], rng
        )

    def given(self, probabilities: Floats, uniforms: Floats, rng: np.random.Generator) -> States:
        samples, components, count = probabilities.shape
        places = np.full((components, count), len(self.owners))  # state 0 is what is left after every event
        places[self.owners, self.targets] = np.arange(len(self.owners))
        comes_later = places[:, None, :] > places[:, :, None]
        later = np.einsum("ncl,csl->ncs", probabilities, comes_later.astype(float))
        own = probabilities[:, self.owners, self.targets]
        hazards = np.log1p(own / np.maximum(later[:, self.owners, self.targets], 1e-300))

        # The first events come from the uniform numbers, and any after those from `rng`.
        distances = np.cumsum(np.pad(hazards, ((0, 0), (1, 1))), axis=1)
        fired = np.zeros((samples, len(self.owners) + 1), dtype=bool)  # the last column is the line's end
        passed = _fire.for_steps(4 * samples)(np.ascontiguousarray(uniforms), distances, fired)
        beyond = np.arange(len(self.owners)) >= passed[:, None]
        fired[:, :-1] |= beyond & (rng.standard_exponential(hazards.shape) < hazards)

        first_fired = np.where(fired[:, places], places, len(self.owners) + 1)
        first_fired[:, :, 0] = len(self.owners)
        states: States = first_fired.argmin(axis=2).astype(np.uint8)
        return states


@Tiered
def _fire(uniforms: Floats, distances: Floats, fired: Flags) -> Ints:
    """Mark the event that each number reaches. Returns how many events each walk has then passed."""
    end, passed = fired.shape[1] - 1, np.zeros(len(fired), np.int64)
    for row in range(len(fired)):
        for number in uniforms[row]:
            if passed[row] > end:
                break
            reached = distances[row, passed[row]] - math.log1p(-number)
            event = np.searchsorted(distances[row, 1:-1], reached, side="right")
            fired[row, event], passed[row] = True, event + 1
    return passed
