"""Reliability against sums by hand, and against one NetworkX assignment for each state."""

import itertools
import math
import pickle

import numpy as np
import pandas as pd
import plain_networkx
import pytest
from pytest import approx
from road_models import FORK, FORK_TRIPS, VALLEY, VALLEY_FILES, closed, net, patterns, table, trips
from scipy.stats import norm

from hydrorel import InputError, roads
from hydrorel.reliability import listed


def reliability(*network, **options):
    return roads.reliability(*(network or (FORK, FORK_TRIPS)), **{"workers": 1, **options})


def test_given_probabilities_leave_the_rest_to_the_normal_network():
    states = patterns(
        ("detour", 0.1, "A", "B", None),
        ("both", 0.2, "A", "B", 60),
        ("both", None, "C", "B", 60),
        ("end", 0.3, "B", "D", 60),
    )
    result = reliability(states=states, beta=0)
    assert result.pairs.reliability.to_dict() == approx({("A", "B"): 0.8, ("B", "D"): 0.7})
    assert result.pairs.standard_error.tolist() == approx([0, 0])
    assert result.states.probability.to_dict() == approx(
        {"detour": 0.1, "both": 0.2, "end": 0.3, "(none of these)": 0.4}
    )
    assert result.states.cancelled_trips.tolist() == approx([0, 100, 50, 0])
    assert (result.cancelled_trips, result.cancelled_standard_error) == approx((35, 0))
    assert result.worst_pairs.index.tolist() == [("B", "D"), ("A", "B")]
    assert result.thetas.mean_reliability[0.3] == approx(115 / 150)
    assert "remaining 0.4" in result.assumptions[0]


def test_without_probabilities_a_state_weighs_as_its_longest_closure():
    states = table("state from to duration", (1, "A", "B", 300), (1, "A", "C", 20), (2, "B", "D", 100))
    result = reliability(states=states, beta=0)
    assert result.pairs.reliability.tolist() == approx([0.25, 0.75])
    assert "given that some road is closed" in result.warnings[0]


def test_closures_beside_states_hold_in_every_state():
    states = patterns(("x", 0.25, "A", "B", None))
    assert reliability(states=states, beta=0).pairs.reliability.tolist() == [1, 1]
    result = reliability(states=states, closures=closed(("A", "C", None), ("B", "D", 6)), beta=0)
    assert result.pairs.reliability.tolist() == approx([0.75, 0])
    assert result.normal_cancelled_trips == 0
    assert result.states.closed_links.to_dict() == {"x": 3, "(none of these)": 2}


def test_a_verdict_that_few_increments_leave_open_is_warned_of():
    def warned(increments):
        result = reliability(states=patterns(("x", 0.5, "A", "B", None)), increments=increments, theta=0.4)
        return any("may be out of order" in warning for warning in result.warnings)

    # The detour of 14 +/- 2 is over its limit of 15 for 31% of the drivers.
    assert (warned(20), warned(2000)) == (True, False)


def test_one_state_is_not_taken_for_independent_closures():
    with pytest.raises(InputError, match="probability of one state"):
        reliability(closures=patterns(("x", 0.3, "A", "B", None), ("x", 0.3, "A", "C", None)))


def test_more_patterns_than_a_batch_or_a_byte_holds():
    states = patterns(*((k, k / 50_000, "B", "D", k / 40) for k in range(1, 301)))
    result = reliability(states=states, beta=0)
    assert result.pairs.reliability["B", "D"] == approx(1 - sum(range(201, 301)) / 50_000)
    assert result.states.cancelled_trips.tolist() == approx([0] * 200 + [50] * 100 + [0])


def test_theta_parts_the_closed_form_shares():
    """A wait of d on a road of 10 cancels the share P(Z > (5 - d) / 2): 0.16, 0.5 and 0.84 here."""
    states = patterns(("a", 0.5, "A", "B", 3), ("b", 0.3, "A", "B", 5), ("c", 0.2, "A", "B", 7))
    road = net(("A", "B", 10)), trips(("A", "B", 1))
    result = reliability(*road, states=states, theta="0.1, 0.3,0.7,0.9", increments=5000)
    assert result.pairs.theta.tolist() == [0.1, 0.3, 0.7, 0.9]
    for column in ("reliability", "interval_low", "interval_high"):
        assert result.pairs[column].tolist() == approx([0, 0.5, 0.8, 1])
    truth = norm.sf([1, 0, -1]) @ [0.5, 0.3, 0.2]
    assert result.cancelled_trips == approx(truth, abs=3 * result.cancelled_standard_error)
    # The share cancelled in one increment is 0, 0.2, 0.5 or 1, by where its one draw falls.
    chances = np.diff(norm.cdf([-np.inf, -1, 0, 1, np.inf]))
    std = math.sqrt(chances @ np.square([0, 0.2, 0.5, 1]) - truth**2)
    assert result.cancelled_standard_error == approx(std / math.sqrt(5000), rel=0.15)


def test_a_share_of_exactly_theta_operates_and_is_in_doubt():
    road, states = (net(("A", "B", 10)), trips(("A", "B", 1))), patterns(("x", 1, "A", "B", 4))
    cancelled = round(roads.assign(*road, closures=states[["from", "to", "duration"]]).cancelled_trips, 9)
    pairs = reliability(*road, states=states, theta=[cancelled - 0.01, cancelled]).pairs
    assert pairs.reliability.tolist() == [0, 1]
    assert (pairs.interval_low.tolist(), pairs.interval_high.tolist()) == ([0, 0], [1, 1])


def test_a_pair_that_is_cut_off_is_in_no_doubt():
    pair = reliability(states=patterns(("x", 0.4, "B", "D", None)), theta=0.95).pairs.loc["B", "D"]
    assert (pair.interval_low, pair.reliability, pair.interval_high) == approx((0.6, 0.6, 0.6))


def test_too_few_increments_for_a_theta_are_warned_of():
    options = {"states": patterns(("x", 0.4, "B", "D", None)), "theta": 0.05, "detour_limit": 3}
    assert "Give --increments 72 or more" in reliability(**options, increments=71).warnings[0]
    enough = reliability(**options, increments=72)
    assert (enough.warnings, enough.pairs.interval_low["A", "B"]) == ([], 1)


def test_pairs_that_fail_with_no_closure_are_not_among_the_worst():
    demand = trips(("A", "B", 1), ("B", "D", 1), ("D", "A", 1), ("C", "C", 1))
    limits = table("origin destination detour_limit", ("B", "D", 1))
    states = patterns(("x", 0.4, "A", "B", None), ("x", 0.4, "A", "C", None))
    result = reliability(FORK, demand, states=states, pairs=limits, increments=400)
    assert result.pairs.reliability.tolist() == approx([0.6, 0, 1, 0])
    assert result.worst_pairs.index.tolist() == [("A", "B")]
    assert result.thetas.pairs_failing_when_normal.tolist() == [2]
    assert "misjudged times alone fail 1 pair" in result.warnings[1]


@pytest.fixture(scope="module")
def brute_force():
    """The valley's reliabilities at 0.3 and its cancelled trips, from every state of its structures."""
    links, demand, structures = (pd.read_csv(path) for path in (*VALLEY_FILES, VALLEY / "structures.csv"))
    links, demand = links.to_numpy().tolist(), demand.set_index(["origin", "destination"]).trips
    chances = structures.groupby("section").probability.first()
    expected, cancelled = 0 * demand, 0
    for state in itertools.product([False, True], repeat=len(chances)):
        rows = structures[structures.section.isin(chances.index[list(state)])].fillna(math.inf)
        durations = rows.set_index(["from", "to"]).duration.to_dict()
        delays = [durations.get((tail, head), 0) for tail, head, _ in links]
        lost = np.array(list(plain_networkx.assign(links, demand.to_dict(), delays)[1].values()))
        probability = np.where(state, chances, 1 - chances).prod()
        expected += probability * (lost / demand <= 0.3 + 1e-9)
        cancelled += probability * lost.sum()
    return expected.sort_index(), cancelled


def structures(**options):
    return reliability(*VALLEY_FILES, closures=VALLEY / "structures.csv", **options)


@pytest.mark.parametrize(
    "options", [{"method": "full"}, {"method": "bnb", "target_probability": 1}, {"tolerance": 0}]
)
def test_independent_closures_agree_with_brute_force(brute_force, options):
    result = structures(**options)
    assert result.states_solved == 32
    assert result.pairs.reliability.to_dict() == approx(brute_force[0].to_dict())
    assert result.cancelled_trips == approx(brute_force[1])


@pytest.mark.parametrize(
    "options",
    [{"method": "bnb", "target_probability": 0.8}, {"max_states": 24}, {"method": "mc", "max_states": 400}],
)
def test_bounds_and_intervals_hold_the_brute_force(brute_force, options):
    result, expected = structures(**options), brute_force[0]
    pairs = result.pairs.loc[expected.index]
    assert result.enumerated_probability < 1
    for low, high in (("lower_bound", "upper_bound"), ("interval_low", "interval_high")):
        assert expected.between(pairs[low] - 1e-12, pairs[high] + 1e-12).all()
    assert (pairs.upper_bound - pairs.lower_bound).tolist() == approx(
        [1 - result.enumerated_probability] * 16
    )
    assert result.cancelled_lower_bound < brute_force[1] < result.cancelled_upper_bound
    assert result.warnings[-1].startswith("On the share of all trips that is made")


def test_the_sampler_finds_a_long_chain_s_product():
    links = [(k, k + 1, 1) for k in range(40)]
    closures = table("from to probability", *((k, k + 1, 0.02) for k in range(40)))
    result = reliability(net(*links), trips((0, 40, 1), (0, 10, 1)), closures=closures, beta=0)
    assert result.states_sampled > 0
    assert (abs(result.pairs.reliability - [0.98**10, 0.98**40]) <= 3 * result.pairs.standard_error).all()
    assert result.pairs.standard_error.max() < 0.005


@pytest.mark.parametrize("method", ["hybrid", "full", "bnb", "mc"])
def test_closures_that_are_certain_or_impossible(method):
    closures = table("from to probability", ("A", "B", 0), ("B", "D", 1))
    result = reliability(closures=closures, method=method, beta=0)
    assert result.pairs.reliability.tolist() == [1, 0]
    assert result.states.index.tolist() == ["B to D"]


def test_a_link_in_two_sections_reopens_with_the_later():
    """Only the wait of 6 is too long. Those of 3 and 4 would be too, if they were added."""
    closures = table("section from to duration probability", *((d, "B", "D", d, 0.5) for d in (3, 6, 4)))
    assert reliability(closures=closures, beta=0).cancelled_trips == approx(25)


def test_an_evaluator_survives_the_trip_to_a_worker(monkeypatch):
    def run_on_a_copy(job, batches, workers):
        return ((batch, pickle.loads(pickle.dumps(job)).run(batch)) for batch in batches)

    here = reliability(*VALLEY_FILES, states=VALLEY / "history.csv")
    monkeypatch.setattr(listed, "run_batches", run_on_a_copy)
    assert reliability(*VALLEY_FILES, states=VALLEY / "history.csv").to_dict() == here.to_dict()


ONE_STATE = patterns(("x", 0.5, "A", "B", 9))
UNCERTAIN = table("from to probability", ("A", "B", 0.5))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "Say what may close"),
        ({"states": patterns(("x", 0.7, "A", "B", 9), ("y", 0.4, "A", "C", 9))}, "sum to 1.1, which is more"),
        (
            {"states": patterns(("x", 0.7, "A", "B", 9), ("x", 0.2, "A", "C", 9))},
            "0.2 here, but 0.7 in row 1",
        ),
        ({"states": patterns(("x", 0.7, "A", "B", 9), ("y", None, "A", "C", 9))}, "'y' has no probability"),
        ({"states": patterns(("x", None, "A", "B", None))}, "'x' has no finite duration"),
        ({"states": patterns(("x", 1, "A", None, 9))}, "row 1 needs both 'from' and 'to'"),
        ({"states": patterns(("x", 1, None, None, None))}, "closes no link in any state"),
        ({"states": patterns(("x", 1, "B", "A", 9))}, "no link from B to A. Links from B lead to D"),
        ({"states": UNCERTAIN}, "give the table as --closures instead"),
        ({"closures": closed(("A", "B", 9))}, "gives no probabilities"),
        ({"closures": pd.concat([UNCERTAIN, closed(("A", "C", 9))])}, "'A to C' has no probability"),
        ({"closures": UNCERTAIN.assign(probability=1.2)}, "row 1: probability must be a number from 0 to 1"),
        ({"closures": UNCERTAIN, "states": ONE_STATE}, "beside --states its closures hold in every state"),
        ({"states": ONE_STATE, "method": "mc"}, "have no effect"),
        ({"states": ONE_STATE, "max_states": 9}, "have no effect"),
        ({"states": ONE_STATE, "theta": 30}, "--theta must be a number from 0 to 1"),
        ({"states": ONE_STATE, "theta": "0.1;0.2"}, "parted by commas"),
        ({"states": ONE_STATE, "theta": []}, "--theta needs a number"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(InputError, match=message):
        reliability(**options)
