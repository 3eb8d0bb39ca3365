"""Evaluators whose exact answers brute force can give, and ones that fail on purpose."""

import itertools
import os
from dataclasses import dataclass

import numpy as np
from hypothesis import strategies as st
from scipy.stats import binom

from hydrorel.hydraulics.damage import BREAK
from hydrorel.hydraulics.evaluator import HydraulicEvaluator
from hydrorel.reliability.analysis import analyse
from hydrorel.reliability.evaluator import Evaluation
from hydrorel.reliability.sampling_plan import SamplingPlan
from hydrorel.reliability.states.components import Components
from hydrorel.reliability.states.mixture import Mixture


@dataclass(frozen=True)
class Chain:
    """Performance falls by a factor for each step of each component's damage. Column 1 counts the steps."""

    size: int
    states: int = 3
    unsolved_if: tuple = ()  # the components that, all damaged, leave a state unsolved
    fatal_if: tuple = ()  # likewise, to kill the process

    def performance(self, states):
        return (np.linspace(0.5, 0.95, self.size) ** states).prod(axis=-1)

    def evaluate(self, states):
        def all_damaged(components):
            return states[:, list(components)].all(axis=1) & bool(components)

        if all_damaged(self.fatal_if).any():
            os._exit(70)
        values = np.column_stack([self.performance(states), states.sum(axis=1)])
        return Evaluation(values, ~all_damaged(self.unsolved_if))

    def limits(self):
        return np.zeros(2), np.array([1, np.inf])

    def scales(self):
        return np.ones(2)

    def severity(self):
        return np.outer(np.linspace(1, 0.1, self.size), np.arange(self.states))


class CrashesOnOneBreak(HydraulicEvaluator):
    def evaluate(self, states):
        if (states[:, 4] == BREAK).any():
            os._exit(70)
        return super().evaluate(states)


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
    for state in drawn:
        counts[bytes(state)] += 1
    fewest, most = binom.interval(1 - 1e-6, len(drawn), probabilities / probabilities.sum())
    assert np.array_equal(np.clip(list(counts.values()), fewest, most), list(counts.values()))
