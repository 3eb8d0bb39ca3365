"""Drawing a system's last few components together, from one number, before all the others.

They have the same chances in every event. As events of the walk they would take several of its best numbers,
and not always as many, which costs the rest their even spread.
"""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from hydrorel.arrays import Floats, Ints, States
from hydrorel.reliability.states.chances import Sampler, pick
from hydrorel.reliability.states.components import Changes, Components


def strata_of(marginal: Components, count: int) -> tuple[States, Floats]:
    """Every joint state of the last `count` components, and its probability."""
    chances = marginal.probabilities[-count:]
    states = np.array(list(itertools.product(*map(np.flatnonzero, chances))), np.uint8)
    return states, chances[np.arange(count), states].prod(axis=1)


@dataclass(frozen=True)
class Strata:
    tails: States
    probabilities: Floats  # that each stratum has left
    samplers: Sequence[Sampler]
    sampler_of: Ints  # by stratum
    components: int

    @classmethod
    def of(
        cls,
        marginal: Components,
        count: int,
        enumerated: Sequence[Changes],
        remainder: Callable[[Sequence[Changes]], Sampler],
    ) -> "Strata":
        """`remainder` samples the other components. Strata that have the same states enumerated share one."""
        (tails, chances), first = strata_of(marginal, count), len(marginal) - count
        listed: dict[bytes, list[Changes]] = {tail.tobytes(): [] for tail in tails}
        for changes in enumerated:
            tail = marginal.likeliest[first:].copy()
            for component, state in changes:
                if component >= first:
                    tail[component - first] = state
            listed[tail.tobytes()].append(tuple(sorted(pair for pair in changes if pair[0] < first)))
        sets = [tuple(sorted(each)) for each in listed.values()]
        distinct = list(dict.fromkeys(sets))
        samplers, places = list(map(remainder, distinct)), np.array(list(map(distinct.index, sets)))
        left = np.array([sampler.probability for sampler in samplers])
        return cls(tails, chances * left[places], samplers, places, len(marginal))

    @property
    def probability(self) -> float:
        return float(self.probabilities.sum())

    def states(self, uniforms: Floats, rng: np.random.Generator) -> States:
        strata, first = pick(self.probabilities, uniforms[:, 0]), self.components - self.tails.shape[1]
        states, places = np.empty((len(uniforms), self.components), np.uint8), self.sampler_of[strata]
        states[:, first:] = self.tails[strata]
        for place in np.unique(places).tolist():
            states[places == place, :first] = self.samplers[place].states(uniforms[places == place, 1:], rng)
        return states
