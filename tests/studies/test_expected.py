"""Against the answers of an independent EPANET script."""

import functools
import itertools

import numpy as np
import pytest
from common import shipped
from models import ELEVEN, ELEVEN_TABLE, EXPECTED, stored_rows
from scipy.integrate import simpson

import hydrorel

MAGNITUDES = {"M6": 6, "M7": 7, "M8.5": 8.5, "uncertain": "uncertain"}


@pytest.mark.parametrize("engine", ["epanet", "wntr"])
@pytest.mark.parametrize("case", EXPECTED["single_states"], ids=lambda case: case["network"])
@pytest.mark.usefixtures("shared_baselines")
def test_single_states(case, engine):
    package, _, name = case["network"].removesuffix(".inp").rpartition(": ")
    result = hydrorel.solve(
        shipped(name) if package else ELEVEN, leak=case["leak"], break_=case["break"], engine=engine
    )
    assert result.serviceability == pytest.approx(case["serviceability"], abs=1e-3)
    if "330" in case["leak"]:
        # That script shuts the first half of this closed pipe. Ours leaks on both sides of its valve.
        assert result.pipes.flow_m3s["330"] == 0
        return
    flows = result.pipes.flow_m3s[list(case["flow_m3s"])].to_dict()
    assert flows == pytest.approx(case["flow_m3s"], rel=2e-3, abs=5e-4 * result.nodes.demand_m3s.sum())


@pytest.fixture(scope="module")
def every_state(tmp_path_factory):
    store = tmp_path_factory.mktemp("store")
    options = {"magnitude": MAGNITUDES, "pipes": ELEVEN_TABLE, "workers": 1}
    return hydrorel.sweep(ELEVEN, method="full", store=store, **options), store


@pytest.fixture(scope="module", params=MAGNITUDES)
def exact(request, every_state):
    options = {"magnitude": MAGNITUDES[request.param], "pipes": ELEVEN_TABLE}
    case = every_state[0].cases[list(MAGNITUDES).index(request.param)]
    return options, EXPECTED["eleven_pipe"][request.param], case


def test_a_sweep_of_magnitudes_solves_each_state_once(every_state):
    assert every_state[0].states_solved == 3**11
    assert not every_state[0].table.difference_standard_error.any()


def test_a_sampled_sweeps_intervals_cover_its_means_and_differences(every_state, by_seed):
    truth = every_state[0].table
    options = {"magnitude": MAGNITUDES, "pipes": ELEVEN_TABLE, "workers": 1, "engine": "native"}
    tables = [result.table for result in by_seed(8, hydrorel.sweep, ELEVEN, **options)]
    for figure, error in (("mean", "standard_error"), ("difference", "difference_standard_error")):
        misses = np.array([((t[figure] - truth[figure]).abs() / t[error])[1:] for t in tables])
        assert (misses <= 1.96).mean() >= 0.9
    assert all(t.difference_standard_error[1] < np.hypot(*t.standard_error[:2]) for t in tables)


@pytest.fixture(scope="module")
def mean_by_plan(every_state):
    """At magnitude 7, for each set of pipes that cannot fail: the sum over all states, one set at a time."""
    service = np.empty(3**11)
    for key, row in stored_rows(every_state[1]).items():
        service[sum(code % 3 * 3 ** (10 - code // 3) for code in key)] = row[0]
    pipes = hydrorel.hazard(ELEVEN, magnitude=7, pipes=ELEVEN_TABLE).pipes
    rows = np.column_stack([1 - pipes.p_leak - pipes.p_break, pipes.p_leak, pipes.p_break])
    means = {}
    for plan in itertools.product([False, True], repeat=11):
        spared = service.reshape([3] * 11)[tuple(0 if safe else slice(None) for safe in plan)]
        probabilities = functools.reduce(np.kron, rows[~np.array(plan)], np.ones(1))
        means[frozenset(pipes.index[list(plan)])] = (probabilities * spared.ravel()).sum()
    return means, pipes.length_m / 1000


@pytest.mark.parametrize("method", ["full", "hybrid"])
def test_ranking_and_plan_match_brute_force(every_state, mean_by_plan, method):
    means, km = mean_by_plan
    options = {"magnitude": 7, "pipes": ELEVEN_TABLE, "method": method, "store": every_state[1], "workers": 1}
    options["engine"] = "native"  # whose states the store holds
    ranked = hydrorel.rank(ELEVEN, **options)
    truth = np.array([means[frozenset([pipe])] - means[frozenset()] for pipe in ranked.pipes.index])
    assert (np.abs(ranked.pipes.benefit - truth) <= 1.96 * ranked.pipes.standard_error + 1e-12).all()
    assert (np.diff(truth) < 0).all()
    assert ranked.states_reused == ranked.states_solved - 1

    for budget in [4.0] if method == "full" else [0.8, 1.6, 2.5, 4.0, 6.0]:
        plan = hydrorel.retrofit(ELEVEN, budget=budget, **options)
        best = max((pipes for pipes in means if sum(km[pipe] for pipe in pipes) <= budget), key=means.get)
        assert set(plan.pipes) == best
        assert plan.after.mean == pytest.approx(means[best], abs=1.96 * plan.after.standard_error + 1e-12)
        gain = means[best] - means[frozenset()]
        assert plan.gain.mean == pytest.approx(gain, abs=1.96 * plan.gain.standard_error + 1e-12)


def test_all_states_of_the_eleven_pipes(exact):
    _, expected, result = exact
    assert (result.states_solved, result.enumerated_probability, result.unsolved_probability) == (3**11, 1, 0)
    assert result.likeliest_states.probability[0] == pytest.approx(expected["p_no_damage"], abs=1e-5)
    service = result.serviceability
    assert {"mean": service.mean, "std": service.std} == pytest.approx(expected["serviceability"], abs=1e-4)
    assert service.cov == pytest.approx(service.std / service.mean)
    assert result.nodes.reliability["4"] == pytest.approx(expected["node_4_reliability"], abs=1e-4)
    for pipe, flow in expected["flow_m3s"].items():
        row = result.pipes.loc[pipe]
        assert {"mean": row.flow_mean_m3s, "std": row.flow_std_m3s} == pytest.approx(flow, abs=1e-5)


def test_each_cdf_has_its_quantitys_mean(exact):
    *_, result = exact
    means = {
        "serviceability": result.serviceability.mean,
        "water_lost": result.water_lost_mean_m3s,
        "flow:6": result.pipes.flow_mean_m3s["6"],
        "delivered:4": result.nodes.delivered_mean_m3s["4"],
        "pressure:5": result.nodes.pressure_mean_m["5"],
    }
    for name, mean in means.items():
        cdf = result.cdf(name)
        assert np.diff(cdf.to_numpy(), prepend=0) @ cdf.index.to_numpy() == pytest.approx(mean)


@functools.cache
def states_to_reach_by_brute_force():
    """Under an uncertain magnitude, by Simpson's rule on every state's probability."""
    magnitudes = np.linspace(6, 8.5, 41)
    by_magnitude = []
    for magnitude in magnitudes:
        pipes = hydrorel.hazard(ELEVEN, magnitude=magnitude, pipes=ELEVEN_TABLE).pipes
        rows = np.column_stack([1 - pipes.p_leak - pipes.p_break, pipes.p_leak, pipes.p_break])
        by_magnitude.append(functools.reduce(np.kron, rows) * np.exp(-0.76 * magnitude))
    held = np.cumsum(np.sort(simpson(by_magnitude, x=magnitudes, axis=0))[::-1])
    return {target: np.searchsorted(held / held[-1], float(target)) + 1 for target in ("0.5", "0.9", "0.99")}


@pytest.mark.parametrize("target", ["0.5", "0.9", "0.99"])
def test_bnb_needs_the_listed_states_and_warns_that_it_flatters(exact, target):
    options, expected, full = exact
    result = hydrorel.msr(ELEVEN, method="bnb", target_probability=float(target), workers=1, **options)
    service = result.serviceability
    counts = expected.get("best_first_states_to_reach") or states_to_reach_by_brute_force()
    assert result.states_solved == counts[target]
    assert service.lower_bound <= full.serviceability.mean < service.mean
    assert service.unnormalised_mean == pytest.approx(service.lower_bound)
    assert any("flatters" in warning for warning in result.warnings)


@pytest.mark.usefixtures("shared_baselines")
def test_hybrid_intervals_cover_every_kind_of_figure(exact, by_seed):
    options, _, full = exact
    figures = [
        ("pipes", "flow_mean_m3s", "flow_standard_error_m3s"),
        ("nodes", "reliability", "reliability_standard_error"),
        ("nodes", "delivered_mean_m3s", "delivered_standard_error_m3s"),
        ("nodes", "pressure_mean_m", "pressure_standard_error_m"),
        ("nodes", "isolated_probability", "isolated_standard_error"),
    ]
    results = by_seed(25, hydrorel.msr, ELEVEN, workers=1, engine="native", **options)
    for table, mean, error in figures:
        truth, tables = getattr(full, table)[mean], [getattr(result, table) for result in results]
        covered = np.array([(t[mean] - truth).abs() <= 1.96 * t[error] for t in tables])
        assert covered[:, tables[0][error] > 0].mean() >= 0.9, mean


def test_plain_monte_carlo(exact):
    options, _, full = exact
    service = hydrorel.msr(ELEVEN, method="mc", tolerance=0.004, workers=1, **options).serviceability
    assert service.mean == pytest.approx(full.serviceability.mean, abs=3 * service.standard_error)


@pytest.mark.parametrize("rate", EXPECTED["net3_by_repair_rate"])
def test_net3(rate):
    expected = EXPECTED["net3_by_repair_rate"][rate]
    service = hydrorel.msr(shipped("Net3"), repair_rate=float(rate), workers=1).serviceability
    error = np.hypot(service.standard_error, expected["standard_error"])
    assert 0 < 1.96 * service.standard_error <= 0.002
    assert service.mean == pytest.approx(expected["serviceability_mean"], abs=3 * error)
    assert service.std == pytest.approx(expected["std"], rel=0.05)
