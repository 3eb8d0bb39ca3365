"""Plans with a tank, several earthquakes, a new material or the user's own list, against brute force."""

import functools
import itertools
import json

import numpy as np
import pandas as pd
import pytest
from common import both_engines
from models import ROOT, TWENTY

import hydrorel
from hydrorel import InputError
from hydrorel.network.reading.reader import read_network

PIPES = [str(number) for number in range(1, 12)]
COSTS = pd.Series([140, 80, 80, 110, 80, 80, 80, 90, 120, 80, 80, 100], [*PIPES, "T"])
REGISTER = pd.DataFrame({"pipe": PIPES, "cost": COSTS[:11].to_numpy(), "material": "CI"})
REGISTER.loc[4, "material"] = "PVC"
TANK = pd.DataFrame({"facility": ["T"], "p_fail": 0.5, "cost": COSTS["T"]})
NEAR, FAR = {"magnitude": 7.5, "distance": 4}, {"magnitude": 6.5, "distance": 25}
TWO = pd.DataFrame([{"name": "near", "weight": 1, **NEAR}, {"name": "far", "weight": 9, **FAR}])
BUDGET = 270
NATIVE = {"workers": 1, "engine": "native"}


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    """The eleven pipes, with a tank in place of the second reservoir."""
    text = (
        (ROOT / "inp_models/eleven_pipe.inp").read_text().replace("7    60\n", "[TANKS]\nT 55 5 0 9 30 0\n")
    )
    for old in ("\n9    7 ", "\n11   7 ", "\n7    1105"):
        text = text.replace(old, old.replace("7", "T"))
    path = tmp_path_factory.mktemp("eleven") / "eleven.inp"
    path.write_text(text)
    return path


@pytest.fixture(scope="module")
def brute(model):
    """The mean service under any chances, from a table of all states."""
    native, _ = both_engines(read_network(model), facilities=True)
    states = np.indices([3] * 11 + [2], np.uint8).reshape(12, -1).T.copy()
    service = np.concatenate([native.evaluate(part).values[:, 0] for part in np.array_split(states, 64)])

    @functools.cache
    def chances(material, fragility, **earthquake):
        register = REGISTER.assign(material=material) if material else REGISTER
        pipes = hydrorel.hazard(model, pipes=register, fragility=fragility, **earthquake).pipes.loc[PIPES]
        return np.column_stack([1 - pipes.p_leak - pipes.p_break, pipes.p_leak, pipes.p_break])

    def mean(plan, earthquake, p_tank=0.0, material=None, fragility="hazus"):
        old = chances(None, fragility, **earthquake)
        new = chances(material, fragility, **earthquake) if material else np.eye(1, 3).repeat(11, 0)
        table = service
        for place, pipe in enumerate(PIPES):
            table = (new if pipe in plan else old)[place] @ table.reshape(3, -1)
        return table[0] if "T" in plan else table @ [1 - p_tank, p_tank]

    return mean


def best_of(mean, names, budget=BUDGET):
    plans = (plan for size in range(4) for plan in itertools.combinations(names, size))
    return max((plan for plan in plans if sum(COSTS[name] for name in plan) <= budget), key=mean)


def chosen(result):
    return [*result.pipes, *result.facilities.index[result.facilities.chosen]]


def matches(figure, truth):
    return figure.mean == pytest.approx(truth, abs=3 * figure.standard_error + 1e-9)


def check_is_best(result, mean, best):
    """A search may take a plan that is as good within its precision."""
    assert matches(result.before, mean(()))
    assert matches(result.gain, mean(chosen(result)) - mean(()))
    assert result.cost == COSTS[chosen(result)].sum() <= result.budget
    shortfall = 1e-9 if result.method == "full" else 0.02
    assert mean(chosen(result)) - mean(()) >= (1 - shortfall) * (mean(best) - mean(()))


@pytest.mark.parametrize("method", ["full", "hybrid"])
def test_a_tank_competes_with_the_pipes(model, brute, method):
    result = hydrorel.retrofit(
        model, pipes=REGISTER, facilities=TANK, budget=BUDGET, method=method, **NEAR, **NATIVE
    )
    mean = functools.partial(brute, earthquake=NEAR, p_tank=0.5)
    best = best_of(mean, COSTS.index)
    assert "T" in best
    check_is_best(result, mean, best)
    tank = result.facilities.loc["T"]
    assert tank.benefit == pytest.approx(mean(["T"]) - mean([]), abs=3 * tank.standard_error + 1e-9)
    assert result.curve[["pipe_count", "facility_count"]].iloc[-1].tolist() == [len(best) - 1, 1]


@pytest.mark.parametrize("method", ["full", "hybrid"])
def test_one_plan_serves_two_earthquakes(model, brute, method):
    result = hydrorel.retrofit(model, pipes=REGISTER, earthquakes=TWO, budget=BUDGET, method=method, **NATIVE)

    def mean(plan):
        return 0.1 * brute(plan, NEAR) + 0.9 * brute(plan, FAR)

    check_is_best(result, mean, best_of(mean, PIPES))
    assert result.earthquakes.weight.to_dict() == {"near": 0.1, "far": 0.9}
    for name, earthquake in (("near", NEAR), ("far", FAR)):
        own, truth = result.earthquakes.loc[name], brute(result.pipes, earthquake) - brute([], earthquake)
        assert own.gain == pytest.approx(truth, abs=3 * own.gain_standard_error + 1e-9)


@pytest.mark.parametrize(("method", "fragility"), [("full", "hazus"), ("hybrid", "hazus"), ("hybrid", "ala")])
def test_a_new_material_has_its_own_rates(model, brute, method, fragility):
    options = {"pipes": REGISTER, "fragility": fragility, "method": method, **NEAR, **NATIVE}
    result = hydrorel.retrofit(model, replace_with="DI", budget=BUDGET, **options)
    mean = functools.partial(brute, earthquake=NEAR, material="DI", fragility=fragility)
    check_is_best(result, mean, best_of(mean, PIPES))
    assert (result.replace_with, result.candidates.benefit["5"]) == ("ductile iron", 0)


def test_a_worse_material_loses(model, brute):
    own = pd.DataFrame({"pipe": ["5"]})
    result = hydrorel.retrofit(model, pipes=REGISTER, replace_with="CI", plan=own, **NEAR, **NATIVE)
    truth = brute(["5"], NEAR, material="CI") - brute([], NEAR)
    assert truth < -0.005
    assert matches(result.gain, truth)
    assert result.candidates.benefit["5"] == pytest.approx(truth, rel=0.15)
    assert any("makes the service worse" in warning for warning in result.warnings)


@pytest.mark.parametrize("method", ["full", "hybrid"])
def test_pipes_are_fixed_in_and_out_beside_the_users_own_list(model, brute, method):
    mean = functools.partial(brute, earthquake=NEAR)
    barred, own = best_of(mean, PIPES)[0], pd.DataFrame({"pipe": ["3", "8"]})
    result = hydrorel.retrofit(
        model,
        pipes=REGISTER,
        budget=BUDGET,
        include="7",
        exclude=barred,
        plan=own,
        method=method,
        **NEAR,
        **NATIVE,
    )
    rest = [pipe for pipe in PIPES if pipe not in ("7", barred)]
    check_is_best(result, mean, ("7", *best_of(lambda plan: mean(("7", *plan)), rest, BUDGET - COSTS["7"])))
    assert result.pipes[0] == "7"
    assert barred not in result.pipes
    given = result.given_plan
    assert (given.pipes, given.cost) == (["3", "8"], 170)
    assert matches(given.gain, mean(given.pipes) - mean([]))
    assert matches(given.difference, mean(result.pipes) - mean(given.pipes))
    assert given.difference.mean == pytest.approx(result.gain.mean - given.gain.mean)


def test_a_ranking_takes_earthquakes_with_their_own_scatter_and_facilities(model):
    rows = [{"weight": 1, "scatter": "yes", "tank_type": "steel-unanchored", **NEAR}, {"weight": 3, **FAR}]
    options = {"tolerance": 0.004, **NATIVE}
    ranked = hydrorel.rank(model, earthquakes=pd.DataFrame(rows), map_scale=1, **options)
    near = hydrorel.msr(model, scatter=True, map_scale=1, tank_type="steel-unanchored", **NEAR, **options)
    truth = [near.serviceability.mean, hydrorel.msr(model, **FAR, **options).serviceability.mean]
    assert ranked.earthquakes.before.tolist() == pytest.approx(truth, abs=0.008)
    assert ranked.before.mean == pytest.approx(np.dot([0.25, 0.75], ranked.earthquakes.before))


def test_a_facility_gains_under_every_damage_model(model):
    options = {"damage_model": "poisson", "leak_model": "giraffe", "pipes": REGISTER, **NEAR, **NATIVE}
    own = pd.DataFrame({"pipe": ["facility:T", "1"]})
    result = hydrorel.retrofit(model, facilities=TANK, replace_with="PE", plan=own, **options)
    relaid = REGISTER.assign(material=["PE", *REGISTER.material[1:]])
    after = hydrorel.msr(model, **options | {"pipes": relaid}).serviceability
    error = np.hypot(after.standard_error, result.after.standard_error)
    assert result.after.mean == pytest.approx(after.mean, abs=3 * error)
    assert (result.given_plan.facilities, result.cost) == (["T"], 240)


def test_a_saved_plan_is_read_back_and_its_files_hold_each_table(model, cli, tmp_path):
    REGISTER.assign(cost=[f"${cost:,.2f}" for cost in 1000 * COSTS[:11]]).to_csv(
        tmp_path / "r.csv", index=False
    )
    TANK.assign(cost="$900,000.00").to_csv(tmp_path / "f.csv", index=False)
    (tmp_path / "e.csv").write_text("Name;Weight;Magnitude\n=near;0,25;7,5\nfar;75%;6\n")
    files = {"--pipes": "r.csv", "--facilities": "f.csv", "--earthquakes": "e.csv"}
    shared = ["retrofit", model, "--workers", 1, "--engine", "native", "--max-states", 4000]
    shared += [part for flag, name in files.items() for part in (flag, tmp_path / name)]
    code, output, _ = cli(*shared, "--budget", 200_000, "--out", tmp_path / "out")
    assert (code, "of a budget of $200,000" in output) == (0, True)
    ours = json.loads((tmp_path / "out/summary.json").read_text())
    assert ours["earthquakes"]["far"]["weight"] == 0.75
    assert pd.read_csv(tmp_path / "out/by_earthquake.csv").earthquake.tolist() == ["'=near", "far"]
    assert pd.read_csv(tmp_path / "out/facility_benefits.csv").cost.tolist() == [900_000]
    again = json.loads(cli(*shared, "--plan", tmp_path / "out/pipes.csv", "--json")[1])
    assert (again["pipes"], again["cost"], again["budget"]) == (ours["pipes"], ours["cost"], None)


def test_a_row_overrides_the_studys_options_and_their_rivals(model):
    rows = pd.DataFrame([{"weight": 1, "pgv": 40}, {"weight": 1, "magnitude": 6.5}])
    ranked = hydrorel.rank(model, earthquakes=rows, magnitude=8, distance=25, tolerance=0.004, **NATIVE)
    truth = [hydrorel.msr(model, **own, **NATIVE).serviceability.mean for own in ({"pgv": 40}, FAR)]
    assert ranked.earthquakes.before.tolist() == pytest.approx(truth, abs=0.008)
    assert [each[:21] for each in ranked.warnings if "not used" in each] == ["--magnitude: not used"]


def quakes(*rows):
    return {"earthquakes": pd.DataFrame(rows), "magnitude": None}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"budget": None}, "needs --budget, to choose a plan, or --plan"),
        (
            {"budget": None, "plan": pd.DataFrame({"pipe": ["P1"]}), "include": "P2"},
            "no effect without --budget",
        ),
        ({"plan": pd.DataFrame({"pipe": ["P1", "P99"]})}, "row 2: .* no pipe 'P99'"),
        ({"include": "P1,P2", "exclude": ["P2"]}, "both name P2"),
        ({"include": "P1,P2,P3,P4", "budget": 0.1}, "more than --budget"),
        ({"exclude": "Q1"}, "--exclude: .* no pipe 'Q1'"),
        ({"replace_with": "wood"}, "--replace-with: .*'wood' is unknown"),
        ({"replace_with": "copper"}, "no repair rate for copper"),
        ({"replace_with": "DI", "rate_factor": 0.3}, "Give one of them"),
        ({"replace_with": "DI", "magnitude": None, "repair_rate": 1}, "no pipe's repair rate comes from its"),
        (quakes({"magnitude": 7}), "no column 'weight'"),
        (quakes({"magnitude": 7, "weight": 0}), "row 1: its weight must be a number above 0"),
        (quakes({"magnitud": 7, "weight": 1}), "Did you mean 'magnitude'"),
        (quakes({"magnitude": 7, "weight": 1}, {"magnitude": 70, "weight": 1}), "row 2: --magnitude must"),
        (quakes({"magnitude": 7, "weight": 1}, {"weight": 1}), "In earthquake 2: No earthquake is given"),
    ],
)
def test_bad_terms_are_refused_with_the_cause(options, message):
    with pytest.raises(InputError, match=message):
        hydrorel.retrofit(TWENTY, **{"magnitude": 7, "budget": 2} | options)


def test_a_tank_priced_in_money_cannot_share_a_budget_in_km(model):
    with pytest.raises(InputError, match="cost of T looks like money"):
        hydrorel.retrofit(model, facilities=TANK.assign(cost=500_000), budget=2, **NEAR)
    with pytest.raises(InputError, match="give it a row and a cost in --facilities"):
        hydrorel.retrofit(model, tank_type="steel-anchored", include="T", budget=2, **NEAR)
