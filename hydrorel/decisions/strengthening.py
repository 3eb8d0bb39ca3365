"""What a retrofit does to a component's chances.

Its rate of damage is multiplied by a factor, so its chance q of staying sound becomes q ** factor. Each
damaged state is split in two: one that the retrofit prevents, and one that it does not. One sample of these
split states then serves every plan, and plans differ by their effect alone.
"""

from dataclasses import dataclass, replace

import numpy as np

from hydrorel.arrays import Flags, Floats, States
from hydrorel.reliability.components import Components
from hydrorel.reliability.mixture import Mixture
from hydrorel.reliability.random_chances import RandomChances


@dataclass(frozen=True)
class Strengthening:
    """Split states 1 to `kinds` are prevented, and those above are not. With a factor of 0 there are none."""

    candidates: int  # the first components
    kinds: int  # of damage
    factor: float = 0.0

    def after(self, probabilities: Floats) -> Floats:
        """The chances of components that are strengthened. States are along the last axis."""
        sound, damaged = probabilities[..., :1], probabilities[..., 1:]
        sound = sound**self.factor
        total = damaged.sum(axis=-1, keepdims=True)
        left = np.minimum((1 - sound) / np.where(total > 0, total, 1), 1)
        return np.concatenate([sound, damaged * left], axis=-1)

    def split(self, chances: Mixture | RandomChances) -> Mixture | RandomChances:
        if not self.factor:
            return chances
        if isinstance(chances, Mixture):
            return Mixture([Components(self._split(c.probabilities)) for c in chances.cases], chances.weights)
        # Only sampling reads these chances, and it takes no more than a shape from the marginal.
        return replace(
            chances,
            marginal=Components(self._split(chances.marginal.probabilities)),
            probabilities=lambda uniforms, rng: self._split(chances.probabilities(uniforms, rng)),
        )

    def split_severity(self, severity: Floats) -> Floats:
        return np.hstack([severity, severity[:, 1:]]) if self.factor else severity

    def apply(self, split_states: States, strengthened: Flags) -> States:
        """`strengthened` broadcasts against the states."""
        remaining = split_states > self.kinds
        return np.where(remaining, split_states - self.kinds, split_states * ~strengthened).astype(np.uint8)

    def _split(self, probabilities: Floats) -> Floats:
        remaining = self.after(probabilities)[..., 1:]
        return np.concatenate(
            [probabilities[..., :1], probabilities[..., 1:] - remaining, remaining], axis=-1
        )
