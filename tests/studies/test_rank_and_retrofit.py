"""`rank` and `retrofit` as a user calls them. test_expected.py holds them to brute force on the 11 pipes."""

import json

import numpy as np
import pandas as pd
import pytest
from models import TOWN, TWENTY

import hydrorel

# Four pipes can fail, so that msr and the decisions are exact.
RISKS = pd.DataFrame({"pipe": ["P1", "P3", "P7", "P12"], "repair_rate_per_km": [0.3, 0.8, 0.5, 1.2]})
QUICK = {"workers": 1, "max_states": 3000, "tolerance": 0.01}


def exact_msr(*safe, factor=0, **options):
    rates = RISKS.repair_rate_per_km * np.where(RISKS["pipe"].isin(safe), factor, 1)
    return hydrorel.msr(
        TWENTY, pipes=RISKS.assign(repair_rate_per_km=rates), method="full", workers=1, **options
    )


def test_a_benefit_is_the_rise_in_msr_when_the_pipe_cannot_fail():
    ranked = hydrorel.rank(TWENTY, pipes=RISKS, workers=1)
    before = exact_msr().serviceability.mean
    truth = {pipe: exact_msr(pipe).serviceability.mean - before for pipe in RISKS["pipe"]}
    assert ranked.before.mean == pytest.approx(before)
    assert ranked.pipes.benefit.to_dict() == pytest.approx(dict.fromkeys(ranked.pipes.index, 0) | truth)
    assert ranked.pipes["rank"].tolist() == list(range(1, 21))
    assert ranked.pipes.benefit.is_monotonic_decreasing
    for pipe in ("P1", "P9"):
        for damage, column in (({"leak": pipe}, "loss_if_leak"), ({"break_": pipe}, "loss_if_break")):
            assert ranked.pipes[column][pipe] == pytest.approx(
                1 - hydrorel.solve(TWENTY, **damage).serviceability
            )


@pytest.mark.parametrize(
    "target", [{"node": "Clinic"}, {"nodes": pd.DataFrame({"node": ["Clinic", "Farm"], "weight": [30, 0]})}]
)
def test_a_target_weighs_the_deliveries(target):
    def service(result):
        nodes = result.nodes
        weights = pd.Series(0.0 if "node" in target else 1.0, nodes.index)
        weights[["Clinic", "Farm"]] = 30, 0
        return weights @ nodes.delivered_mean_m3s / (weights @ nodes.demand_m3s)

    ranked = hydrorel.rank(TWENTY, pipes=RISKS, workers=1, **target)
    assert ranked.pipes.benefit["P3"] == pytest.approx(service(exact_msr("P3")) - service(exact_msr()))
    assert ranked.target in str(ranked)


@pytest.mark.parametrize("method", ["hybrid", "mc"])
def test_a_plan_with_costs_and_a_rate_factor_gains_what_msr_says(method):
    table = RISKS.set_index("pipe").reindex([f"P{n}" for n in range(1, 21)]).assign(cost=1000.0).reset_index()
    plan = hydrorel.retrofit(TWENTY, pipes=table, budget=2000, rate_factor=0.25, method=method, workers=1)
    pairs = [(a, b) for a in RISKS["pipe"] for b in RISKS["pipe"] if a < b]
    means = {frozenset(pair): exact_msr(*pair, factor=0.25).serviceability.mean for pair in pairs}
    assert set(plan.pipes) == max(means, key=means.get)
    assert plan.after.mean == pytest.approx(max(means.values()), abs=3 * plan.after.standard_error + 1e-12)
    assert plan.gain.mean == pytest.approx(plan.after.mean - plan.before.mean)
    assert (plan.cost, plan.cost_unit, plan.curve.cost.tolist()) == (2000, "cost", [0, 1000, 2000])
    assert plan.candidates.index[plan.candidates.chosen].tolist() == plan.pipes


@pytest.mark.parametrize("method", ["full", "mc"])
def test_a_rate_factor_scales_both_causes_of_damage_though_more_pipes_then_leak(method):
    """Under HAZUS, ductile iron has 0.3 times the rates of cast iron."""

    def table(material):
        return pd.DataFrame({"pipe": ["P1", "P2", "P5"], "pgv_cms": 120, "pgd_cm": 5, "material": material})

    options = {"workers": 1, "tolerance": 0.005}
    plan = hydrorel.retrofit(TWENTY, pipes=table("CI"), budget=9, rate_factor=0.3, method=method, **options)
    old, first, new = (
        hydrorel.msr(TWENTY, pipes=table(material), method="full", **options)
        for material in ("CI", ["DI", "CI", "CI"], "DI")
    )
    assert new.pipes.p_leak["P1"] > old.pipes.p_leak["P1"]
    assert plan.after.mean == pytest.approx(
        new.serviceability.mean, abs=3 * plan.after.standard_error + 1e-12
    )
    alone = plan.candidates.loc["P1"]
    truth = first.serviceability.mean - old.serviceability.mean
    assert alone.benefit == pytest.approx(truth, abs=3 * alone.standard_error + 1e-12)


def test_a_rate_factor_on_a_huge_rate_and_on_given_probabilities():
    def after(**columns):
        pipes = pd.DataFrame({"pipe": ["P1"], **columns})
        return hydrorel.retrofit(TWENTY, pipes=pipes, budget=9, rate_factor=0.01, workers=1)

    def exact(**columns):
        pipes = pd.DataFrame({"pipe": ["P1"], **columns})
        return pytest.approx(hydrorel.msr(TWENTY, pipes=pipes, workers=1).serviceability.mean)

    assert after(repair_rate_per_km=60).after.mean == exact(repair_rate_per_km=0.6)
    assert after(p_break=0.5).after.mean == exact(p_break=1 - 0.5**0.01)
    assert any("sure to fail even if retrofitted: P1" in warning for warning in after(p_break=1).warnings)


def test_a_budget_in_money_is_refused_where_a_pipe_that_can_fail_has_no_cost():
    table = RISKS.assign(cost=[90_000, None, None, None])
    with pytest.raises(hydrorel.InputError, match="none for 3 pipes that can fail"):
        hydrorel.retrofit(TWENTY, pipes=table, budget=100_000)
    assert set(hydrorel.retrofit(TWENTY, pipes=table, budget=50, workers=1).pipes) == {"P3", "P7", "P12"}


def test_a_search_that_is_cut_short_says_so():
    plan = hydrorel.retrofit(TWENTY, magnitude=8, budget=3, precision=0.001, **QUICK | {"max_states": 700})
    assert all(any(said in w for w in plan.warnings) for said in ("short of --precision", "search used up"))


def test_by_cost_a_cheap_pipe_comes_first_and_a_missing_cost_is_warned_of():
    ranked = hydrorel.rank(TWENTY, pipes=RISKS.assign(cost=[1e6, 1e6, 1e-3, 1e6]), by="per-cost", workers=1)
    assert ranked.pipes.index[0] == "P7"
    assert any("no cost for 16 pipes" in warning for warning in ranked.warnings)


def test_one_seed_gives_one_plan_for_any_workers_with_or_without_a_store(tmp_path):
    def plan(**options):
        result = hydrorel.retrofit(TWENTY, magnitude=7.5, scatter=True, budget=2, **QUICK | options)
        assert result.states_solved <= QUICK["max_states"]
        return result.to_dict() | {"states_reused": None}

    assert plan() == plan(workers=2, store=tmp_path) == plan(store=tmp_path) != plan(seed=1)


def test_a_budget_of_states_that_is_too_small_for_the_precision_is_warned_of():
    ranked = hydrorel.rank(TWENTY, magnitude=8, precision=0.01, **QUICK)
    assert 2000 < ranked.states_solved <= QUICK["max_states"]
    assert any("fall short of --precision" in warning for warning in ranked.warnings)


def test_failed_tanks_are_background_and_never_retrofitted():
    options = {"repair_rate": 0.2, "facilities": pd.DataFrame({"facility": ["Hill"], "p_fail": [0.5]})}
    plan = hydrorel.retrofit(TWENTY, budget=1000, **options, **QUICK)
    only_the_tank = hydrorel.msr(TWENTY, **options | {"repair_rate": 0}, workers=1).serviceability.mean
    assert plan.after.mean == pytest.approx(only_the_tank, abs=3 * plan.after.standard_error)


@pytest.mark.parametrize(
    ("options", "said"), [({"budget": 0.01}, "buys no pipe"), ({"repair_rate": 0}, "empty")]
)
def test_an_empty_plan_says_why(options, said):
    plan = hydrorel.retrofit(TWENTY, **{"budget": 5, "repair_rate": 0.1, **QUICK, **options})
    assert (plan.pipes, plan.cost, plan.gain.mean, plan.after) == ([], 0, 0, plan.before)
    assert said in plan.warnings[-1]
    assert "0 pipes" in str(plan)


def test_the_commands_print_the_agreed_keys(cli, write):
    table = write(RISKS.to_csv(index=False), ".csv")
    ranked = json.loads(cli("rank", TWENTY, "--pipes", table, "--workers", 1, "--json")[1])
    assert ranked["pipes"]["P1"].keys() >= {"rank", "benefit", "standard_error"}
    plan = json.loads(cli("retrofit", TWENTY, "--pipes", table, "--budget", 2, "--workers", 1, "--json")[1])
    assert plan["cost"] == pytest.approx(
        sum(ranked["pipes"][pipe]["length_m"] for pipe in plan["pipes"]) / 1000
    )
    assert plan["before"] == ranked["before"]
    assert plan["after"].keys() == {"mean", "standard_error"}


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"budget": -1}, "--budget must be"),
        ({"rate_factor": 1}, "changes nothing"),
        ({"method": "bnb"}, "hybrid, full, mc"),
        ({"method": "full"}, "would solve"),
        ({"max_states": 100}, "takes up to"),
        ({"node": "Clinik"}, "Did you mean 'Clinic'"),
        ({"node": "Clinic", "nodes": "x.csv"}, "Give one of them"),
        ({"precision": 5}, "--precision must be"),
    ],
)
def test_bad_options(options, said):
    with pytest.raises(hydrorel.InputError, match=said):
        hydrorel.retrofit(TWENTY, **{"budget": 1, "magnitude": 7, **options})


def test_a_node_table_without_weights_is_not_taken_for_a_target():
    ranked = hydrorel.rank(
        TWENTY, pipes=RISKS, nodes=pd.DataFrame({"node": ["Farm"], "p_fail": [1]}), workers=1
    )
    assert ranked.target == "the demand"
    assert any("p_fail" in warning for warning in ranked.warnings)


def test_weights_that_count_for_nothing_are_refused():
    nodes = hydrorel.solve(TOWN).nodes.index
    with pytest.raises(hydrorel.InputError, match="weight of 0"):
        hydrorel.rank(TOWN, magnitude=7, nodes=pd.DataFrame({"node": nodes, "weight": 0}))
