"""Studies of made-up systems, and their answers by brute force."""

import itertools
from collections import Counter

import numpy as np
from chain import Chain
from hypothesis import strategies as st
from scipy.stats import binom

from hydrorel.reliability.analysis import analyse
from hydrorel.reliability.sampling_plan import SamplingPlan
from hydrorel.reliability.states.components import Components
from hydrorel.reliability.states.mixture import Mixture


def study(probabilities, system=None, workers=1, **plan):
    probabilities = np.array(probabilities, dtype=float)
    system = system or Chain(*probabilities.shape)
    chances = Mixture([Components(probabilities)], np.ones(1))
    return analyse(chances, system, np.array([1.0, 0]), SamplingPlan(**plan), workers=workers)


def brute_force(probabilities):
    """Every state, its probability and its performance."""
    size, count = np.shape(probabilities)
    states = np.array(list(itertools.product(range(count), repeat=size)))
    return states, np.array(probabilities)[range(size), states].prod(axis=1), Chain(size).performance(states)


def probability_tables(size, states):
    """With probabilities of 0 and 1, and likely damage, among them."""
    row = st.lists(st.sampled_from([0, 0, 1, 2, 7, 40]), min_size=states, max_size=states).filter(any)
    return st.lists(row, min_size=size, max_size=size).map(lambda w: w / np.sum(w, axis=1, keepdims=True))


def assert_drawn_by(drawn, states, probabilities):
    """Each of the states came up as often as its probability allows, and no other did."""
    counts = dict.fromkeys(map(bytes, states.astype(np.uint8)), 0)
    as_bytes = np.ascontiguousarray(drawn).view(f"V{drawn[0].nbytes}").ravel().tolist()
    for state, count in Counter(as_bytes).items():
        counts[state] += count
    fewest, most = binom.interval(1 - 1e-6, len(drawn), probabilities / probabilities.sum())
    assert np.array_equal(np.clip(list(counts.values()), fewest, most), list(counts.values()))
