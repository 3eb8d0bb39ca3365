"""Streams of random states. Each stream is an independent, unbiased replicate that can be extended."""

from collections.abc import Callable

import numpy as np

from hydrorel.arrays import Floats, States
from hydrorel.reliability.batch_sizes import draw_size
from hydrorel.reliability.states import sobol
from hydrorel.reliability.states.chances import Chances, Sampler

# Takes a count and returns that many further states.
Stream = Callable[[int], States]

# Events after the 32 most severe of a state hardly move the result.
SOBOL_DIMENSIONS = sobol.DIMENSIONS


def shares(drawn: int, total: int, replicates: int) -> list[int]:
    """How many more samples each replicate takes, as their sum goes from `drawn` to `total`."""
    return [len(range(i, total, replicates)) - len(range(i, drawn, replicates)) for i in range(replicates)]


def plain_stream(chances: Chances, rng: np.random.Generator) -> Stream:
    size = draw_size(len(chances.marginal))
    return lambda count: np.concatenate(
        [chances.draw(min(size, count - first), rng) for first in range(0, count, size)]
    )


def sobol_stream(remainder: Sampler, components: int, rng: np.random.Generator) -> Stream:
    numbers, size = sobol_numbers(rng), draw_size(components)

    def draw(count: int) -> States:
        uniforms = numbers(count)
        return np.concatenate([remainder.states(uniforms[i : i + size], rng) for i in range(0, count, size)])

    return draw


def sobol_numbers(rng: np.random.Generator) -> Callable[[int], Floats]:
    return sobol.Sobol(rng).draw
