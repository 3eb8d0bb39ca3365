"""Components that depend on each other, against brute force."""

import numpy as np
import pytest
from chain import Chain
from hypothesis import given
from hypothesis import strategies as st
from toy_systems import assert_drawn_by, brute_force, probability_tables

from hydrorel.reliability.analysis import analyse
from hydrorel.reliability.sampling_plan import SamplingPlan
from hydrorel.reliability.states.chances import pick
from hydrorel.reliability.states.components import Components
from hydrorel.reliability.states.mixture import Mixture
from hydrorel.reliability.states.random_chances import RandomChances

WEIGHTS = np.array([0.5, 0.3, 0.2])
DRAWS = 20_000
three_cases = st.lists(probability_tables(3, 3), min_size=3, max_size=3).map(np.array)


def mixed(cases):
    """The mixture, every state, and each state's probability and performance."""
    states, _, performance = brute_force(cases[0])
    probability = WEIGHTS @ [brute_force(case)[1] for case in cases]
    return Mixture([Components(case) for case in cases], WEIGHTS), states, probability, performance


@given(three_cases)
def test_state_probabilities_are_averaged_and_ranked(cases):
    mixture, states, p, _ = mixed(cases)
    assert np.exp(mixture.log_probability(states)) == pytest.approx(p)
    ranked = np.exp([log for log, _ in mixture.best_first()])
    assert ranked[ranked > 0] == pytest.approx(np.sort(p[p > 0])[::-1])


@given(three_cases, st.integers(0, 6))
def test_a_mixture_samples_what_was_not_enumerated(cases, count):
    mixture, states, p, _ = mixed(cases)
    rng = np.random.default_rng(0)
    assert_drawn_by(mixture.draw(DRAWS, rng), states, p)
    enumerated = [changes for _, changes in mixture.best_first()][: min(count, np.count_nonzero(p) - 1)]
    for state in mixture.marginal.as_states(enumerated):
        p[(states == state).all(axis=1)] = 0
    remainder = mixture.remainder(Chain(3).severity(), enumerated)
    assert remainder.probability == pytest.approx(p.sum())
    assert_drawn_by(remainder.states(rng.random((DRAWS, 3)), rng), states, p)


@given(three_cases, st.sampled_from(["full", "bnb", "hybrid", "mc"]))
def test_every_method_takes_a_mixture(cases, method):
    mixture, _, p, q = mixed(cases)
    statistics = analyse(
        mixture, Chain(3), np.array([1.0, 0]), SamplingPlan(method, tolerance=0.02)
    ).statistics
    assert statistics.mean[0] == pytest.approx(p @ q, abs=4 * statistics.standard_error[0] + 1e-9)


@given(three_cases, st.integers(0, 8))
def test_random_probabilities_are_sampled_without_bias(cases, steps):
    mixture, states, p, _ = mixed(cases)
    chances = RandomChances(mixture.marginal, lambda uniforms, _: cases[pick(WEIGHTS, uniforms[:, 0])], 1)
    rng = np.random.default_rng(0)
    assert_drawn_by(chances.draw(DRAWS, rng), states, p)
    walk = chances.remainder(Chain(3).severity(), [])
    assert_drawn_by(walk.states(rng.random((DRAWS, 1 + steps)), rng), states, p)
