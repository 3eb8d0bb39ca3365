"""The chances of a screen's states, in which a component is in (0) or out (1)."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hydrorel.arrays import Floats, Ints, States
from hydrorel.hydraulics.damage import BREAK, FAILED, LEAK
from hydrorel.reliability.states.chances import Chances, Sampler
from hydrorel.reliability.states.components import Changes, Components
from hydrorel.reliability.states.mixture import Mixture
from hydrorel.reliability.states.random_chances import RandomChances


def in_or_out(damage: Chances, pipes: int, breaks_only: bool, p_fail: Floats) -> Chances:
    """From the states of pipes and facilities, with further components that fail independently of them."""

    def merged(probabilities: Floats) -> Floats:
        of_pipes = probabilities[..., :pipes, BREAK] + (
            0 if breaks_only else probabilities[..., :pipes, LEAK]
        )
        further = np.broadcast_to(p_fail, (*probabilities.shape[:-2], len(p_fail)))
        out = np.minimum(np.concatenate([of_pipes, probabilities[..., pipes:, FAILED], further], axis=-1), 1)
        return np.stack([1 - out, out], axis=-1)

    if isinstance(damage, Mixture):
        return Mixture([Components(merged(case.probabilities)) for case in damage.cases], damage.weights)
    assert isinstance(damage, RandomChances)
    marginal, sample = Components(merged(damage.marginal.probabilities)), damage.probabilities
    return RandomChances(marginal, lambda uniforms, rng: merged(sample(uniforms, rng)), damage.dimensions)


@dataclass(frozen=True, eq=False)
class _Counted(Components):
    subsets: int

    @cached_property
    def state_count(self) -> int:
        return self.subsets


@dataclass(frozen=True, eq=False)
class Subsets:
    """Exactly `size` of the `candidates` are out, and every such subset is as likely as any other."""

    components: int
    candidates: Ints
    size: int

    @cached_property
    def marginal(self) -> Components:
        out = np.zeros(self.components)
        out[self.candidates] = self.size / len(self.candidates)
        return _Counted(np.column_stack([1 - out, out]), math.comb(len(self.candidates), self.size))

    @property
    def log_likeliest(self) -> float:
        return -math.log(self.marginal.state_count)

    def log_probability(self, states: States) -> Floats:
        return np.full(len(states), self.log_likeliest)

    def best_first(self) -> Iterator[tuple[float, Changes]]:
        usual = int(self.marginal.likeliest[self.candidates[0]])
        changes = [(component, 1 - usual) for component in self.candidates.tolist()]
        changed = len(changes) - self.size if usual else self.size
        return zip(itertools.repeat(self.log_likeliest), itertools.combinations(changes, changed))

    def draw(self, count: int, rng: np.random.Generator) -> States:
        """With one seed, a larger subset holds the smaller ones, so a curve over the sizes is smooth."""
        states = np.zeros((count, self.components), dtype=np.uint8)
        if self.size:
            chosen = np.argpartition(rng.random((count, len(self.candidates))), self.size - 1)
            np.put_along_axis(states, self.candidates[chosen[:, : self.size]], 1, axis=1)
        return states

    def remainder(self, severity: Floats, enumerated: Sequence[Changes]) -> Sampler:
        raise TypeError("Subsets are all listed or all drawn, so there is never a remainder.")
