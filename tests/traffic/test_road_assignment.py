"""The assignment against closed-form probit answers, and against NetworkX."""

import math

import numba.core.caching
import numpy as np
import pandas as pd
import plain_networkx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from road_models import FORK, FORK_TRIPS, VALLEY, VALLEY_FILES, closed, net, table, trips
from scipy.stats import binomtest, multivariate_normal, norm

from hydrorel import roads
from hydrorel.compiled import compiled
from hydrorel.traffic import model

MANY = 50_000
ONE_TRIP = trips(("A", "B", 1))


def share(probability):
    """Within four binomial standard errors."""
    return approx(probability, abs=4 * math.sqrt(probability * (1 - probability) / MANY))


def probit(routes, times, delays, beta, longest):
    """The chance that each route looks shortest and within the limit. `routes` is routes by links."""
    routes, times = np.array(routes), np.array(times)
    chances = []
    for k, route in enumerate(routes):
        forms = np.vstack([route - np.delete(routes, k, axis=0), route])
        covariance = forms * (beta * times) ** 2 @ forms.T
        upper = np.append(np.zeros(len(routes) - 1), longest)
        chances.append(multivariate_normal(forms @ (times + delays), covariance, seed=0).cdf(upper))
    return chances


def test_two_parallel_links_share_as_the_binary_probit():
    result = roads.assign(net(("A", "B", 10), ("A", "B", 12)), ONE_TRIP, detour_limit=9, increments=MANY)
    expected = norm.cdf(2 / math.hypot(2, 2.4))
    assert result.links.flow.tolist() == [share(expected), share(1 - expected)]
    assert result.links.flow_standard_error["1"] == approx(math.sqrt(expected * (1 - expected) / MANY), 0.02)


@pytest.mark.parametrize("wait", [0, 3, 6])
def test_one_road_cancels_as_the_normal_tail(wait):
    result = roads.assign(net(("A", "B", 10)), ONE_TRIP, closures=closed(("A", "B", wait)), increments=MANY)
    assert result.cancelled_trips == share(norm.sf((5 - wait) / 2))
    assert result.normal_cancelled_trips == share(norm.sf(2.5))
    assert result.waited_trips == approx((1 - result.cancelled_trips) * (wait > 0))
    assert (result.mean_time, result.normal_mean_time) == approx((10 + wait, 10))


@pytest.mark.parametrize(("wait", "limit"), [(0, 9), (0, 1.05), (2, 1.1)])
def test_overlapping_routes_share_and_cancel_as_the_multinomial_probit(wait, limit):
    """Three routes of 10, two of which share 8. Independent routes would take a third each."""
    links = net(("A", "B", 10), ("A", "C", 8), ("C", "B", 2), ("C", "B", 2))
    result = roads.assign(
        links, ONE_TRIP, closures=closed(("A", "C", wait)), detour_limit=limit, increments=MANY
    )
    routes = [[1, 0, 0, 0], [0, 1, 1, 0], [0, 1, 0, 1]]
    chances = probit(routes, links.time, [0, wait, 0, 0], 0.2, 10 * limit)
    assert result.links.flow[["1", "3", "4"]].tolist() == list(map(share, chances))
    assert result.cancelled_trips == approx(1 - sum(chances), abs=4 * math.sqrt(0.25 / MANY))
    assert result.waited_trips == (share(sum(chances[1:])) if wait else 0)


def test_a_perceived_time_is_never_negative():
    """Clipped at 0, the road of 10 never looks shorter than one of 0, and a wait is never talked down."""
    options = {"beta": 1, "increments": 2000}
    links = net(("A", "B", 0), ("A", "B", 10))
    assert roads.assign(links, ONE_TRIP, **options).links.flow.tolist() == [1, 0]
    result = roads.assign(net(("A", "B", 10)), ONE_TRIP, closures=closed(("A", "B", 15.1)), **options)
    assert result.cancelled_trips == 1
    assert "15.9% of perceived times fall below zero" in result.warnings[0]


@pytest.mark.parametrize(
    ("wait", "limit", "fate", "flows", "time"),
    [
        (3, 1.5, "waited", [100, 0, 0], 13),
        (5, 1.5, "diverted", [0, 100, 100], 14),
        (None, 1.4, "diverted", [0, 100, 100], 14),  # exactly at the limit
        (5, 1.39, "cancelled", [0, 0, 0], math.nan),
    ],
)
def test_with_beta_0_all_drivers_wait_divert_or_cancel(wait, limit, fate, flows, time):
    result = roads.assign(FORK, FORK_TRIPS, closures=closed(("A", "B", wait)), beta=0, detour_limit=limit)
    pair = result.pairs.loc["A", "B"]
    assert {kind: pair[f"{kind}_trips"] for kind in ("waited", "diverted", "cancelled")} == {
        kind: 100 * (kind == fate) for kind in ("waited", "diverted", "cancelled")
    }
    assert (result.links.flow.tolist(), result.links.normal_flow.tolist()) == ([*flows, 50], [100, 0, 0, 50])
    assert pair.mean_time == approx(time, nan_ok=True)
    assert (result.cancelled_standard_error, result.links.flow_standard_error.max()) == (0, 0)


def test_cancelling_long_trips_does_not_look_like_a_gain_in_time():
    demand = trips(("A", "D", 100), ("A", "C", 100), ("A", "A", 500))
    result = roads.assign(FORK, demand, closures=closed(("B", "D", None)), beta=0)
    assert (result.mean_time, result.normal_mean_time, result.time_ratio) == (6, 6, 1)


def test_each_pair_may_have_its_own_limit():
    demand = table("origin destination trips detour_limit", ("A", "B", 1, 1.2), ("A", "D", 10, None))
    options = {"closures": closed(("A", "B", None)), "beta": 0}
    assert roads.assign(FORK, demand, **options).pairs.cancelled_trips.tolist() == [1, 0]
    limits = table("origin destination detour_limit", ("A", "B", 2), ("A", "D", 1.1), ("C", "D", 3))
    result = roads.assign(FORK, demand, pairs=limits, **options)
    assert result.pairs.cancelled_trips.tolist() == [0, 10]
    assert "their limits are not used: C to D" in result.warnings[0]


def test_centroids_connectors_trips_within_a_zone_and_pairs_with_no_route():
    links = net(("A", "Z", 0), ("Z", "B", 0), ("A", "M", 0), ("M", "B", 5))
    demand = trips(("A", "B", 10), ("A", "Z", 20), ("Z", "B", 30), ("Z", "Z", 7), ("B", "A", 3))
    assert roads.assign(links, demand, beta=0).links.flow.tolist() == [30, 40, 0, 0]
    for centroids in ("Z", "zones", ["A", "Z"]):
        result = roads.assign(links, demand, centroids=centroids, detour_limit=9)
        assert result.links.flow.tolist() == [20, 30, 10, 10]
    assert (result.intrazonal_trips, result.unroutable_trips, result.assigned_trips) == (7, 3, 67)
    assert (result.cancelled_trips, result.normal_cancelled_trips) == (3, 3)
    assert "no route even with no closure for 1 pair: B to A" in result.warnings[0]


@st.composite
def road_cases(draw):
    """Times are drawn from a continuum, so that no two routes tie but through zero-time links."""
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    nodes = draw(st.integers(2, 12))
    ends = [(k, (k + 1) % nodes) for k in range(nodes - 1)] + rng.integers(
        nodes, size=(2 * nodes, 2)
    ).tolist()
    links = [(a, b, rng.uniform(1, 9) * (k != 0)) for k, (a, b) in enumerate(ends)]
    demand = {tuple(pair): rng.uniform(1, 99) for pair in rng.integers(nodes, size=(3 * nodes, 2)).tolist()}
    delays = rng.choice([0, 0, 0, 1, 4, math.inf], len(links)) * rng.uniform(0.5, 1, len(links))
    options = {"beta": draw(st.sampled_from([0, 0.2])), "detour_limit": draw(st.sampled_from([1.1, 1.5, 4]))}
    return links, demand, range(draw(st.integers(0, 3))), delays, options


@settings(max_examples=50)
@given(road_cases())
def test_random_networks_agree_with_networkx_and_conserve_trips(case):
    links, demand, centroids, delays, options = case
    centroids = [node for node in centroids if any(node in link[:2] for link in links)]
    rows = [(*links[k][:2], k + 1, delays[k]) for k in np.flatnonzero(delays)]
    result = roads.assign(
        net(*links),
        trips(*((*pair, amount) for pair, amount in demand.items())),
        closures=table("from to link duration", *rows),
        centroids=centroids,
        **options,
    )
    flows, cancelled, waited, spent = plain_networkx.assign(links, demand, delays, centroids, **options)
    normal_flows, baseline, _, _ = plain_networkx.assign(links, demand, None, centroids, **options)
    pairs = result.pairs.rename(index=int)
    made = pairs.trips - pairs.cancelled_trips
    assert result.links.flow.tolist() == approx(flows, abs=1e-9)
    assert result.links.normal_flow.tolist() == approx(normal_flows, abs=1e-9)
    assert pairs.cancelled_trips.to_dict() == approx(cancelled)
    assert pairs.normal_cancelled_trips.to_dict() == approx(baseline)
    assert pairs.waited_trips.to_dict() == approx(waited)
    assert (pairs.mean_time.fillna(0) * made).to_dict() == approx(spent)

    assert result.assigned_trips + result.cancelled_trips == approx(sum(demand.values()))
    balance = np.zeros(12)
    for (start, end), amount in [
        *made.items(),
        *zip((k[:2] for k in links), -result.links.flow, strict=True),
    ]:
        balance[start] += amount
        balance[end] -= amount
    assert balance == approx(0, abs=1e-9)


def test_closures_and_the_baseline_see_the_same_random_numbers():
    normal = roads.assign(*VALLEY_FILES, seed=3, detour_limit=1.2)
    degraded = roads.assign(*VALLEY_FILES, closures=VALLEY / "quake.csv", seed=3, detour_limit=1.2)
    assert degraded.links.normal_flow.equals(normal.links.flow)
    assert degraded.normal_cancelled_trips == normal.cancelled_trips > 0
    assert (degraded.pairs.cancelled_trips >= normal.pairs.cancelled_trips).all()
    assert roads.assign(*VALLEY_FILES, seed=4, detour_limit=1.2).cancelled_trips != normal.cancelled_trips


def test_results_do_not_depend_on_how_many_increments_are_held_at_once(monkeypatch):
    def tables():
        return (
            roads.assign(*VALLEY_FILES, closures=VALLEY / "quake.csv").links,
            pd.Series(
                roads.reliability(
                    *VALLEY_FILES, states=VALLEY / "history.csv", workers=1
                ).cancelled_standard_error
            ).to_frame(),
        )

    whole = tables()
    monkeypatch.setattr(model, "_VALUES_AT_ONCE", 120)
    for before, after in zip(whole, tables(), strict=True):
        pd.testing.assert_frame_equal(before, after)


def test_error_bars_hold_the_closed_form_even_when_nothing_was_drawn():
    truths = {0.5: norm.sf(2.25), 4: norm.sf(0.5)}
    for wait, truth in truths.items():
        closure = closed(("A", "B", wait))
        runs = [roads.assign(net(("A", "B", 10)), ONE_TRIP, closures=closure, seed=k) for k in range(40)]
        assert sum(abs(r.cancelled_trips - truth) <= 1.96 * r.cancelled_standard_error for r in runs) >= 36
    pair = runs[0].pairs.iloc[0]
    low, high = binomtest(round(20 * pair.cancelled_trips), 20).proportion_ci()
    arm = max(high - pair.cancelled_trips, pair.cancelled_trips - low)
    assert norm.ppf(0.975) * pair.cancelled_standard_error == approx(arm)


def test_too_few_increments_for_a_rare_route_are_named_and_the_advice_suffices():
    """The detour looks shorter in Phi(-4 / (0.2 sqrt(200))) = 7.9% of increments."""
    options = {"detour_limit": 9, "seed": 0}
    (warning,) = roads.assign(FORK, FORK_TRIPS, increments=100, **options).warnings
    assert warning.startswith("100 increments are too few for the least-used links. On 2 of the 4 links")
    assert "A to C" in warning
    advised = int(warning.split()[-1].rstrip("."))
    share = norm.cdf(-4 / (0.2 * math.sqrt(200)))
    assert 1 <= advised / ((1.96 / 0.5) ** 2 * (1 - share) / share) < 4
    assert roads.assign(FORK, FORK_TRIPS, increments=advised, **options).warnings == []
    assert roads.assign(FORK, FORK_TRIPS, beta=0).warnings == []


def test_a_route_that_no_increment_took_is_not_ruled_out():
    missed = roads.assign(FORK, FORK_TRIPS, seed=1)
    assert missed.links.flow.tolist()[1:3] == [0, 0]
    most = binomtest(0, 20, alternative="less").proportion_ci().high
    assert (
        f"2 open links. That does not rule out a route that is taken up to {most:.0%} "
        in missed.assumptions[-1]
    )
    for certain in ({"beta": 0}, {"closures": closed(("A", "B", None)), "detour_limit": 9}):
        assert "rule out" not in " ".join(roads.assign(FORK, FORK_TRIPS, **certain).assumptions)


def test_one_increment_has_no_error_bar():
    result = roads.assign(FORK, FORK_TRIPS, increments=1)
    assert result.to_dict()["cancelled_standard_error"] is None
    assert "error is unknown" in result.warnings[0]


def test_counts_are_compared_with_the_flows_of_parallel_links_together():
    links = pd.concat([FORK, net(("A", "B", 10.5))])
    counts = table("from to count", ("A", "B", 90), ("A", "C", 20), ("B", "D", 40))
    result = roads.assign(links, FORK_TRIPS, counts=counts)
    flow = result.links.flow
    assert result.counts.flow.to_dict() == {"1+5": flow["1"] + flow["5"], "2": flow["2"], "4": flow["4"]}
    assert result.count_correlation == approx(result.counts.flow.corr(result.counts["count"]))
    too_few = roads.assign(links, FORK_TRIPS, counts=counts[:2])
    assert math.isnan(too_few.count_correlation)
    assert "gives no correlation" in too_few.warnings[0]


def test_code_compiles_where_no_folder_can_hold_its_cache(monkeypatch):
    monkeypatch.setattr(numba.core.caching.CacheImpl, "_locator_classes", [])
    with pytest.raises(RuntimeError, match="no locator"):
        numba.njit(cache=True)(lambda: 7)
    assert compiled(lambda: 7)() == 7
