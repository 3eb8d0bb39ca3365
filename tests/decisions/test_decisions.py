"""Benefits and plans on made-up systems, against brute force."""

import functools
import itertools
from dataclasses import dataclass

import numpy as np
import pytest
from chain import Chain
from hypothesis import given, settings
from hypothesis import strategies as st
from toy_systems import brute_force, probability_tables

from hydrorel.decisions.backgrounds import Tilt
from hydrorel.decisions.benefits import Benefits
from hydrorel.decisions.comparison import compare
from hydrorel.decisions.exact import EveryPlan
from hydrorel.decisions.knapsack import knapsack
from hydrorel.decisions.memo import Memo, OutOfStates
from hydrorel.decisions.search import Search
from hydrorel.decisions.strengthening import Strengthening
from hydrorel.reliability.batch import Job
from hydrorel.reliability.evaluator import Evaluation
from hydrorel.reliability.progress import no_progress
from hydrorel.reliability.sampling_plan import SamplingPlan
from hydrorel.reliability.states.blend import blended
from hydrorel.reliability.states.components import Components
from hydrorel.reliability.states.mixture import Mixture
from hydrorel.reliability.states.random_chances import RandomChances


@dataclass(frozen=True)
class Districts(Chain):
    """Each district has a share of the demand, and is served if all components of one of its routes hold."""

    districts: tuple = ()

    def evaluate(self, states):
        served = sum(
            share * np.any([~states[:, list(route)].any(axis=1) for route in routes], axis=0)
            for share, routes in self.districts
        )
        return Evaluation(np.column_stack([served, served]), np.ones(len(states), dtype=bool))


def memo_of(system, limit=10**6):
    return Memo(Job.watching(system, np.array([1.0, 0])), 1, limit, no_progress)


def independent(probabilities):
    return Mixture([Components(np.array(probabilities, dtype=float))], np.ones(1))


def strengthened(case, plan, factor):
    """Each damage stays with the chance `factor`. Half of the breaks that go become leaks, if any stay."""
    case = np.array(case, dtype=float)
    for component in plan:
        _, leak, broken = case[component]
        leak, broken = factor * leak + (factor > 0) * (1 - factor) * broken / 2, factor * broken
        case[component] = 1 - leak - broken, leak, broken
    return case


def strengthening_of(cases, weights, candidates, factor, kind=lambda chances: chances):
    after = Mixture([Components(strengthened(case, range(candidates), factor)) for case in cases], weights)
    return Strengthening(candidates, 2, kind(after) if factor else None)


def mean_under(cases, weights, plan, factor):
    outcomes = (brute_force(strengthened(case, plan, factor)) for case in cases)
    return np.dot(weights, [p @ performance for _, p, performance in outcomes])


def subsets(count):
    return [np.flatnonzero(flags) for flags in itertools.product([0, 1], repeat=count)]


@given(
    st.lists(st.tuples(st.integers(-2, 30), st.integers(0, 9)), min_size=1, max_size=8), st.integers(0, 25)
)
def test_the_knapsack_is_the_best_set(items, budget):
    values, tenths = np.array(items, dtype=float).T
    chosen = knapsack(values, tenths / 10, budget / 10)
    assert tenths[chosen].sum() <= budget
    assert values[chosen].sum() == max(
        values[s].sum() for s in subsets(len(items)) if tenths[s].sum() <= budget
    )


def test_a_large_knapsack_comes_within_a_thousandth_of_the_fractional_bound():
    rng = np.random.default_rng(0)
    costs = rng.lognormal(0, 1, 2000)
    values = costs * rng.lognormal(0, 0.3, 2000)
    order = np.argsort(-values / costs)
    bound = np.interp(400, np.cumsum(costs[order]), np.cumsum(values[order]))
    chosen = knapsack(values, costs, 400)
    assert costs[chosen].sum() <= 400
    assert 0.999 * bound <= values[chosen].sum() <= bound


@given(st.lists(probability_tables(4, 3), min_size=2, max_size=2), st.sampled_from([0, 0.3]))
def test_every_plan_at_once(cases, factor):
    weights, costs = np.array([0.7, 0.3]), np.array([1.0, 2, 1.5])
    chances = Mixture(list(map(Components, cases)), weights)
    plans = EveryPlan.of(chances, memo_of(Chain(4)), strengthening_of(cases, weights, 3, factor))
    truth = {tuple(plan): mean_under(cases, weights, plan, factor) for plan in subsets(3)}
    assert {plan: plans.means[plans.index(np.array(plan))] for plan in truth} == pytest.approx(truth)
    best = max(mean for plan, mean in truth.items() if costs[list(plan)].sum() <= 2.5)
    assert truth[tuple(sorted(plans.best(costs, 2.5)))] == pytest.approx(best)


@pytest.mark.parametrize("factor", [0, 0.4])
@pytest.mark.parametrize("kind", ["mixture", "random", "mc"])
def test_paired_benefits_and_fresh_gains_under_dependent_chances(kind, factor):
    mild = np.array([[0.9, 0.08, 0.02], [0.99, 0, 0.01], [1, 0, 0], [0.7, 0.2, 0.1], [0.8, 0.1, 0.1]])
    cases, weights = np.array([mild, [[0.2, 0.5, 0.3]] * 5]), np.array([0.75, 0.25])

    def of_kind(mixture):
        tables = np.array([case.probabilities for case in mixture.cases])

        def draw(uniforms, rng):
            return tables[(uniforms[:, 0] > 0.75).astype(int)]

        return RandomChances(mixture.marginal, draw, 1) if kind == "random" else mixture

    chances = of_kind(Mixture(list(map(Components, cases)), weights))
    strengthening, memo = strengthening_of(cases, weights, 4, factor, of_kind), memo_of(Chain(5))
    plan = SamplingPlan("mc" if kind == "mc" else "hybrid", tolerance=0.005)
    benefits = Benefits(chances, memo, strengthening, plan)

    def mean(*chosen):
        return mean_under(cases, weights, chosen, factor)

    def flags(*chosen):
        return np.isin(range(5), chosen)

    found = benefits.estimate(benefits.everyone, flags(0))
    truth = [mean(0) - mean(), *(mean(0, other) - mean(0) for other in (1, 2, 3))]
    assert (np.abs(found.mean - truth) <= 1.5 * found.half_width).all()
    assert (found.half_width < 0.1 * found.mean).all()
    assert benefits.gain(flags(0, 1), flags(1, 2, 3)) == pytest.approx(mean(1, 2, 3) - mean(0, 1), rel=0.05)

    fresh = compare(
        chances, memo, strengthening, [flags(0, 3)], plan, 10**5, benefits.largest_losses
    ).statistics
    truth = [mean(), mean(0, 3), 0, mean(0, 3) - mean()]
    assert (np.abs(fresh.mean - truth) <= 3 * fresh.standard_error + 1e-12).all()


def test_both_sides_of_a_split_state_come_from_one_random_event():
    def draw(factor, uniforms, rng):
        events = rng.dirichlet(np.ones(3), (len(uniforms), 2))
        return np.array([strengthened(event, [0, 1], factor) for event in events])

    before, after = (RandomChances(Components(np.eye(2, 3)), functools.partial(draw, f), 0) for f in (1, 0.2))
    strengthening = Strengthening(2, 2, after)
    split, old, new = (
        chances.probabilities(np.empty((30, 0)), np.random.default_rng(0))
        for chances in (strengthening.split(before), before, after)
    )
    assert split.sum(axis=2) == pytest.approx(1)
    assert strengthening.prevented(split) == pytest.approx((old - new)[..., 1:])


def search(system, probabilities, costs, budget, limit=10**6):
    memo, strengthening = memo_of(system, limit), Strengthening(len(costs), 1)
    benefits = Benefits(independent(probabilities), memo, strengthening, SamplingPlan())
    return Search(benefits, np.array(costs, dtype=float), budget, 0.1).run()


@given(st.integers(0, 10**6))
def test_a_change_that_may_worsen_keeps_both_sides_chances(seed):
    before, after = np.random.default_rng(seed).dirichlet(np.ones(4), (2, 3))
    strengthening = Strengthening(3, 3, independent(after), may_worsen=True)
    split = strengthening.split(independent(before)).marginal.probabilities
    for strengthened, truth in ((False, before), (True, after)):
        states = strengthening.apply(np.arange(split.shape[1]), np.bool_(strengthened))
        assert split @ np.eye(4)[states] == pytest.approx(truth)


@pytest.mark.parametrize("random", [False, True])
def test_a_rare_event_that_is_drawn_more_often_keeps_its_weight(random):
    tables, weights = np.array([[[0.999, 0.001]] * 3, [[0.4, 0.6]] * 3]), np.array([0.998, 0.002])
    parts = [independent(table) for table in tables]
    if random:
        parts[1] = RandomChances(parts[1].marginal, lambda u, rng: np.tile(tables[1], (len(u), 1, 1)), 0)
    system, tilt = Districts(3, 2, districts=((1, [(0,), (1,)]),)), Tilt(weights, np.array([0.5, 0.5]))
    benefits = Benefits(blended(parts, weights), memo_of(system), Strengthening(3, 1), SamplingPlan(), tilt)
    found = benefits.estimate(benefits.everyone, benefits.nothing)
    assert found.mean == pytest.approx(np.array([1, 1, 0]) * (weights @ tables[:, 0, 1] ** 2), rel=0.04)


def test_components_that_only_help_together():
    """Neither of a pair in series adds anything alone, as both are sure to fail."""
    system = Districts(6, 2, districts=((0.45, [(0, 2)]), (0.4, [(1, 3)]), (0.1, [(4,)]), (0.05, [(5,)])))
    probabilities = [[0, 1]] * 4 + [[0.1, 0.9]] * 2
    plans = {budget: set(search(system, probabilities, [1] * 6, budget)) for budget in (1, 2, 3, 4)}
    assert plans == {1: {4}, 2: {0, 2}, 3: {0, 2, 4}, 4: {0, 1, 2, 3}}


def test_of_two_in_parallel_one_is_enough():
    system = Districts(3, 2, districts=((0.9, [(0,), (1,)]), (0.1, [(2,)])))
    assert set(search(system, [[0.5, 0.5]] * 3, [1, 1.1, 1], 2.2)) in ({0, 2}, {1, 2})


@settings(max_examples=6)
@given(st.integers(0, 10**6))
def test_the_search_comes_within_a_fiftieth_of_the_best_plan(seed):
    rng = np.random.default_rng(seed)
    routes = [[tuple(rng.choice(9, rng.integers(1, 4))) for _ in range(rng.integers(1, 3))] for _ in range(5)]
    system = Districts(9, 2, districts=tuple(zip(rng.dirichlet(np.ones(5)), routes, strict=True)))
    fails, costs, budget = rng.uniform(0.02, 0.9, 9), rng.uniform(0.5, 2, 9), rng.uniform(1, 6)
    probabilities = np.column_stack([1 - fails, fails])
    plans = EveryPlan.of(independent(probabilities), memo_of(system), Strengthening(9, 1))
    found = search(system, probabilities, costs, budget)
    gains = plans.means[[plans.index(found), plans.index(plans.best(costs, budget))]] - plans.means[0]
    assert costs[found].sum() <= budget
    assert gains[0] >= 0.98 * gains[1]


def test_unsolved_states_widen_the_error_bars_until_they_hold_the_truth():
    probabilities = np.array([[0.6, 0.3, 0.1]] * 4)
    chances, strengthening = independent(probabilities), Strengthening(4, 2)
    truth = [
        mean_under([probabilities], [1], [c], 0) - mean_under([probabilities], [1], [], 0) for c in range(4)
    ]
    memo = memo_of(Chain(4, unsolved_if=(0, 1)))
    exact, unknown = EveryPlan.of(chances, memo, strengthening).benefits(4)
    assert memo.unsolved == 4 * 9
    assert np.abs(exact - truth).max() > 0.001
    assert (np.abs(exact - truth) <= unknown).all()
    benefits = Benefits(chances, memo, strengthening, SamplingPlan())
    paired = benefits.estimate(benefits.everyone, benefits.nothing)
    assert (np.abs(paired.mean - truth) <= paired.half_width + paired.unknown).all()
    assert not (np.abs(paired.mean - truth) <= paired.half_width).all()


def test_the_memo_solves_a_state_once_and_never_exceeds_its_budget():
    states, _, performance = brute_force(np.ones((3, 3)))
    memo = memo_of(Chain(3), limit=20)
    assert memo.of(states[[5, 9, 5, 0]].astype(np.uint8)) == pytest.approx(performance[[5, 9, 5, 0]])
    with pytest.raises(OutOfStates):
        memo.of(states.astype(np.uint8))
    assert memo.spent == 3
