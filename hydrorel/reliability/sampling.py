"""Streams of random states. Each stream is an independent, unbiased replicate that can be extended."""

import warnings
from collections.abc import Callable

import numpy as np

from hydrorel.arrays import States
from hydrorel.reliability.chances import Chances, Sampler

# Takes a count and returns that many further states.
Stream = Callable[[int], States]

# Events after the 32 most severe of a state hardly move the result.
_SOBOL_DIMENSIONS = 32


def plain_stream(chances: Chances, rng: np.random.Generator) -> Stream:
    return lambda count: chances.draw(count, rng)


def sobol_stream(remainder: Sampler, rng: np.random.Generator) -> Stream:
    # scipy.stats is slow to import, and neither the workers nor the other methods need it.
    from scipy.stats.qmc import Sobol

    sequence = Sobol(_SOBOL_DIMENSIONS, rng=rng)

    def draw(count: int) -> States:
        with warnings.catch_warnings():
            # A count that is no power of 2 loses some balance, but adds no bias.
            warnings.filterwarnings("ignore", "The balance properties")
            return remainder.states(sequence.random(count), rng)

    return draw
