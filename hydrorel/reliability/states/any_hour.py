"""The hour of the earthquake as four more components, so that it is sampled as the damage is."""

from dataclasses import replace
from functools import partial

import numpy as np

from hydrorel.arrays import Floats, Ints, States
from hydrorel.reliability.states.components import Components
from hydrorel.reliability.states.mixture import Mixture
from hydrorel.reliability.states.random_chances import RandomChances

HOURS = 24
# Each is a digit of the hour. One component of 24 states would widen the table of every other.
_BASES, _WORTH = np.array([3, 2, 2, 2]), np.array([8, 4, 2, 1])
DIGITS = len(_BASES)


def with_any_hour(chances: Mixture | RandomChances) -> Mixture | RandomChances:
    if isinstance(chances, Mixture):
        cases = [Components(_extended(case.probabilities)) for case in chances.cases]
        return Mixture(cases, chances.weights, DIGITS)
    marginal = Components(_extended(chances.marginal.probabilities))
    return replace(chances, marginal=marginal, probabilities=partial(_sample, chances))


def hours_of(states: States) -> Ints:
    return np.asarray(states[:, -DIGITS:] @ _WORTH)


def every_hour() -> States:
    """The digits of each hour, in order."""
    return np.asarray(np.arange(HOURS)[:, None] // _WORTH % _BASES, np.uint8)


def _sample(chances: RandomChances, uniforms: Floats, rng: np.random.Generator) -> Floats:
    return _extended(chances.probabilities(uniforms, rng))


def _extended(probabilities: Floats) -> Floats:
    digits = (np.arange(probabilities.shape[-1]) < _BASES[:, None]) / _BASES[:, None]
    return np.concatenate(
        [probabilities, np.broadcast_to(digits, (*probabilities.shape[:-2], *digits.shape))], axis=-2
    )
