"""What a retrofit does to a component's state.

A split state is a pair: the state without the retrofit, and the state with it. One sample of split states
serves every plan, so that plans differ by their effect alone.
"""

import copy
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hydrorel.arrays import Flags, Floats, States
from hydrorel.decisions.makeup import Makeup
from hydrorel.reliability.states.components import Components
from hydrorel.reliability.states.mixture import Mixture
from hydrorel.reliability.states.random_chances import RandomChances


@dataclass(frozen=True, eq=False)
class Strengthening:
    """States rise in severity from 0, which is sound, to `kinds`."""

    candidates: int
    kinds: int  # of damaged state
    # The chances with every candidate strengthened, under the same events. None if they then cannot fail.
    after: Mixture | RandomChances | None = None
    # None if the candidates are the first components, and each damaged state is a kind of its own.
    made_of: Makeup | None = None
    may_worsen: bool = False

    @cached_property
    def makeup(self) -> Makeup:
        return self.made_of or Makeup.plain(self.candidates, self.kinds)

    def strengthened(self, case: int, component: int) -> Floats:
        """A candidate's chances in one case of a mixture."""
        if self.after is None:
            return np.eye(1, 1 + self.kinds).ravel()
        assert isinstance(self.after, Mixture)
        return np.asarray(self.after.cases[case].probabilities[component])

    def split(self, chances: Mixture | RandomChances) -> Mixture | RandomChances:
        after = self.after
        if after is None:
            return chances
        if isinstance(chances, Mixture):
            assert isinstance(after, Mixture)
            cases = zip(chances.cases, after.cases, strict=True)
            split = [Components(self._split(old.probabilities, new.probabilities)) for old, new in cases]
            return replace(chances, cases=split)

        def probabilities(uniforms: Floats, rng: np.random.Generator) -> Floats:
            assert isinstance(after, RandomChances)
            same_event = copy.deepcopy(rng)
            return self._split(
                chances.probabilities(uniforms, rng), after.probabilities(uniforms, same_event)
            )

        # This marginal is right for each side of the pairs, which is all that is read from it.
        marginal = Components(self._split(chances.marginal.probabilities, after.marginal.probabilities))
        return replace(chances, marginal=marginal, probabilities=probabilities)

    def prevented(self, split_probabilities: Floats) -> Floats:
        """The fall in the chance of each kind. A lesser kind can rise, by taking a worse one's place."""
        old, new = np.eye(1 + self.kinds)[self._pairs]
        return np.asarray(np.einsum("...s,sk->...k", split_probabilities, (old - new)[:, 1:]))

    def split_severity(self, severity: Floats) -> Floats:
        return severity[:, self._pairs[0]]

    def apply(self, split_states: States, strengthened: Flags) -> States:
        """`strengthened` is by component, and broadcasts against the states."""
        if self.after is None:
            return np.asarray(split_states * ~strengthened, dtype=np.uint8)
        old, new = self._pairs
        return np.asarray(np.where(strengthened, new[split_states], old[split_states]))

    @cached_property
    def _pairs(self) -> States:
        """Each split state's state without the retrofit, and below it that with the retrofit."""
        states = range(1 + self.kinds)
        kept = [0] if self.after is None else states
        pairs = [(old, new) for new in kept for old in states[new:]]
        if self.may_worsen:
            pairs += [(old, new) for new in kept for old in states[:new]]
        return np.array(pairs, dtype=np.uint8).T

    def _split(self, before: Floats, after: Floats) -> Floats:
        """Both states come from one uniform number, so a pair's chance is the overlap of two intervals."""
        old, new = self._pairs
        (old_top, old_bottom), (new_top, new_bottom) = _intervals(before), _intervals(after)
        top = np.minimum(old_top[..., old], new_top[..., new])
        return np.asarray(np.maximum(top - np.maximum(old_bottom[..., old], new_bottom[..., new]), 0))


def _intervals(probabilities: Floats) -> tuple[Floats, Floats]:
    """From the worst state up, which keeps the digits of small chances."""
    top = np.cumsum(probabilities[..., ::-1], axis=-1)[..., ::-1]
    return top, np.concatenate([top[..., 1:], np.zeros_like(top[..., :1])], axis=-1)
