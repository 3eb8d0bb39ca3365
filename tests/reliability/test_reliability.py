"""The reliability layer against brute force and closed forms."""

import numpy as np
import pytest
from chain import Chain
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import qmc
from toy_systems import assert_drawn_by, brute_force, probability_tables, study

from hydrorel import InputError, SolveError
from hydrorel.reliability.states.components import Components
from hydrorel.reliability.states.enumeration import best_first
from hydrorel.reliability.states.remainder import Remainder
from hydrorel.reliability.states.sampling import SOBOL_DIMENSIONS, sobol_numbers
from hydrorel.reliability.statistics.distribution import Distribution, cdf


def systems():
    return st.tuples(st.integers(1, 5), st.integers(2, 4)).flatmap(lambda shape: probability_tables(*shape))


@given(systems())
def test_full_gives_the_exact_moments_and_cdf(probabilities):
    _, p, q = brute_force(probabilities)
    analysis = study(probabilities, method="full")
    statistics = analysis.statistics
    assert statistics.states_solved == np.count_nonzero(p)
    assert statistics.mean[0] == pytest.approx(p @ q)
    assert statistics.std[0] == pytest.approx(np.sqrt(p @ (q - p @ q) ** 2), abs=1e-7)
    assert statistics.standard_error[0] == 0
    assert statistics.lower_bound[0] == statistics.upper_bound[0] == statistics.mean[0]
    values, below = analysis.cdf(0)
    assert below == pytest.approx([p[q <= x].sum() for x in values])


@given(systems())
def test_best_first_lists_each_possible_state_once_in_falling_order(probabilities):
    components = Components(probabilities)
    logs, changes = zip(*best_first(components), strict=True)
    states = components.as_states(changes)
    _, p, _ = brute_force(probabilities)
    assert np.exp(logs) == pytest.approx(np.sort(p[p > 0])[::-1])
    assert components.log_probability(states) == pytest.approx(logs)
    assert len(np.unique(states, axis=0)) == len(states)


@given(systems(), st.sampled_from([0.3, 0.77, 0.99, 1]))
def test_bnb_bounds_hold_the_true_mean(probabilities, target):
    _, p, q = brute_force(probabilities)
    statistics = study(probabilities, method="bnb", target_probability=target).statistics
    held = statistics.enumerated_probability
    assert held >= target - 1e-12
    assert statistics.lower_bound[0] - 1e-12 <= p @ q <= statistics.upper_bound[0] + 1e-12
    assert statistics.upper_bound[0] - statistics.lower_bound[0] == pytest.approx(1 - held, abs=1e-12)
    assert statistics.unnormalised_mean[0] == pytest.approx(statistics.mean[0] * held)


@given(systems(), st.integers(0, 12))
def test_the_sampler_draws_the_other_states_with_their_own_probabilities(probabilities, enumerated):
    components = Components(probabilities)
    changes = [changes for _, changes in best_first(components)]
    enumerated = min(enumerated, len(changes) - 1)
    remainder = Remainder(components, Chain(*probabilities.shape).severity(), changes[:enumerated])
    rest = components.as_states(changes[enumerated:])
    p = np.exp(components.log_probability(rest))
    assert remainder.probability == pytest.approx(p.sum())

    rng = np.random.default_rng(0)
    assert_drawn_by(remainder.states(rng.random((20_000, 2)), rng), rest, p)


@pytest.mark.filterwarnings("ignore:The balance properties")
@pytest.mark.parametrize("seed", range(4))
def test_the_sobol_points_are_scipys(seed):
    our_rng, their_rng = np.random.default_rng(seed), np.random.default_rng(seed)
    for counts in ([1, 1, 0, 5, 2**16], [100, 28, 1000]):
        ours, theirs = sobol_numbers(our_rng), qmc.Sobol(SOBOL_DIMENSIONS, rng=their_rng)
        for count in counts:
            assert np.array_equal(ours(count), theirs.random(count))
    assert our_rng.random() == their_rng.random()


@pytest.mark.parametrize("method", ["hybrid", "mc"])
@pytest.mark.parametrize("damaged", [0.002, 0.05])
def test_intervals_cover_the_closed_form(by_seed, method, damaged):
    probabilities = np.tile([1 - damaged, 0.8 * damaged, 0.2 * damaged], (40, 1))
    truth = np.prod((np.linspace(0.5, 0.95, 40)[:, None] ** np.arange(3) * probabilities).sum(axis=1))
    runs = [run.statistics for run in by_seed(100, study, probabilities, method=method, tolerance=0.01)]
    errors = np.array([run.mean[0] - truth for run in runs])
    half_widths = np.array([1.96 * run.standard_error[0] for run in runs])
    assert half_widths.max() <= 0.01
    assert np.sum(np.abs(errors) <= half_widths) >= 90
    assert abs(errors.mean()) <= 3.5 * errors.std() / 10 + 1e-9


@pytest.mark.parametrize("method", ["hybrid", "mc"])
def test_a_run_that_drew_no_loss_claims_no_certainty(method):
    class LosesOnlyIfAllFail(Chain):
        def performance(self, states):
            return 1.0 - states.all(axis=-1)

    statistics = study([[0.7, 0.3]] * 30, LosesOnlyIfAllFail(30, 2), method=method).statistics
    assert statistics.mean[0] == 1
    assert statistics.standard_error[0] > 0
    assert statistics.lower_bound[0] < 1


@pytest.mark.parametrize("method", ["hybrid", "bnb", "mc"])
def test_probabilities_that_underflow(method):
    statistics = study([[0.4, 0.35, 0.25]] * 2000, method=method, max_states=200).statistics
    assert statistics.enumerated_probability == 0
    assert (statistics.lower_bound[0], statistics.upper_bound[0]) == (0, 1)
    assert statistics.mean[1] == pytest.approx(1 if method == "bnb" else 1700, rel=0.02)


@given(
    systems(), st.sampled_from(["hybrid", "mc", "bnb"]), st.integers(4, 70), st.sampled_from([0, 0.002, 0.5])
)
def test_any_budget_is_kept_and_gives_finite_figures(probabilities, method, budget, tolerance):
    _, p, q = brute_force(probabilities)
    statistics = study(probabilities, method=method, max_states=budget, tolerance=tolerance).statistics
    assert statistics.states_solved <= budget
    assert np.isfinite(statistics.standard_error).all()
    assert statistics.lower_bound[0] - 1e-12 <= p @ q <= statistics.upper_bound[0] + 1e-12


@given(systems(), st.sampled_from(["hybrid", "mc", "bnb", "full"]))
def test_the_bounds_close_in_on_the_truth_as_states_are_added(probabilities, method):
    _, p, q = brute_force(probabilities)
    analysis = study(probabilities, method=method, tolerance=0.05)
    lower, upper = np.array([(point.lower_bound, point.upper_bound) for point in analysis.convergence]).T
    assert (np.diff([*lower, p @ q, *upper[::-1]]) >= -1e-9).all()
    last = analysis.convergence[-1]
    assert (last.states, last.mean) == pytest.approx(
        (analysis.statistics.states, analysis.statistics.mean[0])
    )


def test_tolerance_zero_spends_the_budget():
    assert study([[0.9, 0.1]] * 30, tolerance=0, max_states=777).statistics.states_solved == 777


def test_unsolved_states_are_counted_named_and_widen_the_bounds():
    probabilities = [[0.7, 0.2, 0.1]] * 4
    states, p, q = brute_force(probabilities)
    analysis = study(probabilities, Chain(4, unsolved_if=(0, 1)), method="full")
    statistics, solved = analysis.statistics, ~states[:, :2].all(axis=1)
    assert statistics.unsolved_probability == pytest.approx(0.09)
    assert statistics.lower_bound[0] == pytest.approx(p[solved] @ q[solved])
    assert statistics.upper_bound[0] == pytest.approx(p[solved] @ q[solved] + 0.09)
    assert abs(statistics.mean[0] - p @ q) <= 1.96 * statistics.standard_error[0]
    assert sorted(map(tuple, analysis.notable.not_converged.values())) == list(map(tuple, states[~solved]))


def test_unsolved_samples_are_counted():
    statistics = study(
        [[0.7, 0.3]] * 30, Chain(30, 2, unsolved_if=(0, 1)), max_states=4000, tolerance=0
    ).statistics
    assert statistics.unsolved_probability == pytest.approx(0.09, abs=0.01)


def test_no_solved_state_is_an_error():
    with pytest.raises(SolveError, match="did not converge"):
        study([[0, 0.5, 0.5]], Chain(1, unsolved_if=(0,)))


def test_notable_states():
    probabilities = [[0.7, 0.2, 0.1], [0.5, 0.44, 0.06], [0.13, 0.28, 0.59]]
    _, p, q = brute_force(probabilities)
    notable = study(probabilities, method="full").notable
    assert np.exp(notable.likeliest.log_probability) == pytest.approx(np.sort(p)[::-1][:10])
    cost = np.exp(notable.costliest.log_probability) * (1 - notable.costliest.performance)
    assert cost == pytest.approx(np.sort(p * (1 - q))[::-1][:10])
    assert notable.worst.performance == pytest.approx(np.sort(q)[:10])


def test_full_is_refused_past_the_budget():
    with pytest.raises(InputError, match=r"about 10\^477 states.*hybrid"):
        study([[0.8, 0.1, 0.1]] * 1000, method="full")


def test_a_thinned_distribution_keeps_its_shape():
    distribution, rng = Distribution(1, capacity=4096), np.random.default_rng(0)
    for _ in range(100):
        distribution.add(rng.random((1000, 1)), np.ones(1000))
    values, below = cdf([(distribution, 1.0)], 0)
    assert len(values) <= 4096
    assert below == pytest.approx(values, abs=0.01)
