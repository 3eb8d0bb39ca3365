"""Chances made from others: with their probabilities changed, or as one of several by weight."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from hydrorel.arrays import Floats
from hydrorel.reliability.states.chances import pick
from hydrorel.reliability.states.components import Components
from hydrorel.reliability.states.mixture import Mixture
from hydrorel.reliability.states.random_chances import RandomChances


def transformed(
    chances: Mixture | RandomChances, change: Callable[[Floats], Floats]
) -> Mixture | RandomChances:
    """`change` is linear, and takes probabilities whose last two axes are the component and its state."""
    if isinstance(chances, Mixture):
        return replace(chances, cases=[Components(change(case.probabilities)) for case in chances.cases])
    marginal = Components(change(chances.marginal.probabilities))
    return replace(chances, marginal=marginal, probabilities=partial(_changed, chances, change))


def blended(parts: Sequence[Mixture | RandomChances], weights: Floats) -> Mixture | RandomChances:
    """The parts have the same components, and the weights sum to 1."""
    if len(parts) == 1:
        return parts[0]
    mixtures = [part for part in parts if isinstance(part, Mixture)]
    if len(mixtures) == len(parts):
        shares = [weight * part.weights for part, weight in zip(mixtures, weights, strict=True)]
        cases = [case for part in mixtures for case in part.cases]
        return replace(mixtures[0], cases=cases, weights=np.concatenate(shares))
    marginal = Components(np.average([part.marginal.probabilities for part in parts], 0, weights))
    dimensions = max(part.dimensions if isinstance(part, RandomChances) else 1 for part in parts)
    return RandomChances(marginal, partial(_of_one, parts, weights), 1 + dimensions)


def _changed(
    chances: RandomChances, change: Callable[[Floats], Floats], uniforms: Floats, rng: np.random.Generator
) -> Floats:
    return change(chances.probabilities(uniforms, rng))


def _of_one(
    parts: Sequence[Mixture | RandomChances], weights: Floats, uniforms: Floats, rng: np.random.Generator
) -> Floats:
    """The first number picks the part."""
    chosen = pick(weights, uniforms[:, 0])
    probabilities = np.empty((len(uniforms), *parts[0].marginal.probabilities.shape))
    for place in np.unique(chosen).tolist():
        part, own = parts[place], uniforms[chosen == place, 1:]
        if isinstance(part, Mixture):
            cases = pick(part.weights, own[:, 0]).tolist()
            probabilities[chosen == place] = [part.cases[case].probabilities for case in cases]
        else:
            probabilities[chosen == place] = part.probabilities(own[:, : part.dimensions], rng)
    return probabilities
