"""Any number of leaks and breaks along a pipe, and GIRAFFE's classes of leak."""

import itertools
import re

import numpy as np
import pandas as pd
import pytest
import wntr
from common import both_engines, shipped
from hypothesis import assume, given
from hypothesis import strategies as st
from models import FAULTS, TWENTY
from random_networks import equipped, network_of

import hydrorel
from hydrorel.earthquake.damage import assess
from hydrorel.earthquake.scenario import Scenario
from hydrorel.hydraulics.settings import choose_settings
from hydrorel.hydraulics.solver import Solver
from hydrorel.network.reading.reader import read_network

ALL_THREE = {"damage_model": "poisson", "leak_model": "giraffe", "negative_pressure": "remove"}
NATIVE = {"engine": "native", "workers": 1}
MAIN = "[JUNCTIONS]\nJ 0 10\n[RESERVOIRS]\nR 50\n[PIPES]\nP R J 1000 {} 130\n[OPTIONS]\nUnits LPS\n"
# Three pipes of three sections each, so that every state can be solved.
SMALL = """[JUNCTIONS]
A 5 10
B 15 25
[RESERVOIRS]
R 42
[PIPES]
P1 R A 150 150 100
P2 A B 140 100 100
P3 R B 130 100 100
[OPTIONS]
Units LPS
"""


def agree(first, second, errors=3):
    return abs(first.mean - second.mean) <= errors * np.hypot(first.standard_error, second.standard_error)


@pytest.mark.parametrize(("rate", "listed", "error"), [(0.09, 0.8617, 0.0006), (0.5, 0.3119, 0.0005)])
def test_net3_gives_the_check_values(rate, listed, error):
    result = hydrorel.msr(shipped("Net3"), repair_rate=rate, damage_model="poisson", **NATIVE)
    service, km = result.serviceability, read_network(shipped("Net3")).length_m.sum() / 1000
    assert abs(service.mean - listed) <= 3 * np.hypot(service.standard_error, error)
    assert (result.expected_leaks, result.expected_breaks) == pytest.approx(
        (0.8 * rate * km, 0.2 * rate * km), rel=0.015
    )


def test_cutting_every_pipe_in_three_moves_the_midpoint_model_alone():
    model = wntr.network.WaterNetworkModel(str(TWENTY))
    for name in model.pipe_name_list:
        for part, place in (("c", 2 / 3), ("b", 1 / 2)):
            model = wntr.morph.split_pipe(
                model, name, name + part, f"{name}_{part}", split_at_point=place, return_copy=False
            )
    for damage_model, same in (("poisson", True), ("midpoint", False)):
        options = {"repair_rate": 0.8, "damage_model": damage_model, **NATIVE}
        assert agree(*(hydrorel.msr(each, **options).serviceability for each in (TWENTY, model))) == same


def test_one_main_survives_as_long_as_it_has_no_break(write):
    pipes = pd.DataFrame({"pipe": ["P"], "repair_rate_per_km": 2})
    result = hydrorel.msr(
        write(MAIN.format(600)), pipes=pipes, damage_model="poisson", leak_ratio=0.01, workers=1
    )
    service = result.serviceability
    assert service.mean == pytest.approx(np.exp(-0.4), abs=3 * service.standard_error)
    assert (service.lower_bound, service.upper_bound) == pytest.approx((np.exp(-2), 1))
    worst = result.pipes.loc["P", ["p_leak", "p_break"]].tolist()
    assert worst == pytest.approx([np.exp(-0.4) - np.exp(-2), 1 - np.exp(-0.4)])
    assert result.worst_states.breaks[0] == ["P"]


@pytest.mark.parametrize("given", [(0.3, 0.1), (0, 0.5), (0.6, 0.4), (1, 0), (0, 1), (0, 0)])
def test_a_tables_probabilities_are_those_of_the_worst_damage(write, given):
    pipes = pd.DataFrame([("P", *given)], columns=["pipe", "p_leak", "p_break"])
    damage = assess(read_network(write(MAIN.format(200))), Scenario(pipes=pipes), "poisson", "giraffe")
    chances = damage.chances.marginal.probabilities
    unbroken = (1 - chances[:, -1]).prod()
    assert (unbroken - chances[:, 0].prod(), 1 - unbroken) == pytest.approx(given)
    assert damage.worst[0, 1:] == pytest.approx(given)


@pytest.mark.parametrize("kind", ["leak", "break"])
def test_certain_damage_is_one_at_the_middle(kind):
    pipes = pd.DataFrame({"pipe": ["P1"], f"p_{kind}": 1})
    result = hydrorel.msr(TWENTY, pipes=pipes, damage_model="poisson", workers=1)
    once = hydrorel.solve(TWENTY, **{kind.replace("break", "break_"): "P1"})
    assert result.water_lost_mean_m3s == pytest.approx(once.water_lost_m3s, rel=1e-6)


def chains(evaluator, count, seed):
    """Many holes in a few pipes."""
    rng, model = np.random.default_rng(seed), evaluator.damage
    hit = (rng.random((count, len(model.openings))) < 0.15)[:, model.sections.pipe]
    states = rng.choice(7, hit.shape, p=[0.7, *[0.055] * 5, 0.025]) * hit
    return np.hstack([states, rng.random((count, len(evaluator.outages))) < 0.15]).astype(np.uint8)


@given(st.integers(0, 10**6))
def test_the_engines_agree_on_many_holes_in_any_kind_of_pipe(seed):
    engines = both_engines(network_of(equipped(seed)), True, damage_model="poisson", leak_model="giraffe")
    assume(engines)
    ours, theirs = (engine.evaluate(chains(engines[0], 12, seed)) for engine in engines)
    rows, columns = theirs.solved & ~ours.referred, engines[0].columns
    assert rows.mean() > 0.9
    assert ours.values[rows, 0] == pytest.approx(theirs.values[rows, 0], abs=1e-3)
    for name in ("flow", "water_lost"):
        mine, other = (each.values[rows, columns[name]] for each in (ours, theirs))
        assert np.allclose(mine, other, rtol=5e-3, atol=5e-3 * engines[0].network.total_demand_m3s), name


def test_holes_along_a_pipe_are_those_of_a_model_that_is_cut_there(write):
    """Each leak of the second is at the middle of a pipe of its own."""
    whole = (
        "[JUNCTIONS]\nA 0 0\nB 30 5\n[RESERVOIRS]\nR 60\n[PIPES]\nIn R A 50 150 100\n{}\n[OPTIONS]\nUnits LPS"
    )
    cut = whole.replace("B 30", "X 10 0\nY 20 0\nB 30").format(
        "P1 A X 50 80 100\nP2 X Y 50 80 100\nP3 Y B 50 80 100"
    )
    network = read_network(write(whole.format("P A B 150 80 100")))
    states = np.array([(0, *kinds) for kinds in itertools.product(range(3), repeat=3)], np.uint8)
    expected = both_engines(read_network(write(cut)))[1].evaluate(states).values[:, :2]
    for engine in both_engines(network, damage_model="poisson"):
        assert engine.evaluate(states).values[:, :2] == pytest.approx(expected, abs=2e-4)
    by_wntr = Solver(network, choose_settings(network, "wntr", damage_model="poisson")).solve(states[::4])
    assert by_wntr.water_lost_m3s == pytest.approx(expected[::4, 1], abs=2e-4)


def test_the_order_of_a_closed_pipes_nodes_does_not_matter(write):
    text, states = (FAULTS / "closed_pipe.inp").read_text().replace("1000", "70"), []
    for kinds in itertools.product(range(3), repeat=5):
        states.append((0, 0, *kinds))
    states, turned = np.array(states, np.uint8), write(text.replace("X A B", "X B A"))
    forwards, backwards = (
        both_engines(read_network(path), damage_model="poisson") for path in (write(text), turned)
    )
    expected = forwards[1].evaluate(states).values[:, :2]
    for engine in backwards:
        assert engine.evaluate(states[:, [0, 1, 6, 5, 4, 3, 2]]).values[:, :2] == pytest.approx(
            expected, abs=5e-4
        )


AREAS_M2 = {
    "annular": lambda d: np.pi * 0.3 * 0.01 * d,
    "round": lambda d: np.pi**2 * d**2 / 720,
    "long": lambda d: 13 * np.pi * d / 1800,
    "loss": lambda d: np.pi * d**2 / 400,
    "tear": lambda d: np.pi * 0.3 * 0.012 * d,
}


@pytest.mark.parametrize(
    ("material", "diameter_mm", "shares"),
    [
        ("CI", 150, {"annular": 0.3, "round": 0.5, "long": 0.1, "loss": 0.1}),
        ("DI", 300, {"annular": 0.8, "long": 0.1, "loss": 0.1}),
        ("PVC", 20, {"annular": 0.8, "long": 0.1, "loss": 0.1}),
        ("riveted steel", 600, {"annular": 0.6, "long": 0.3, "loss": 0.1}),
        ("steel", 600, {"tear": 1}),
        ("concrete", 900, {"annular": 1}),
    ],
)
def test_leaks_have_the_closed_forms_areas(write, material, diameter_mm, shares):
    model, d = write(MAIN.format(diameter_mm) + f"[TAGS]\nLINK P {material}"), diameter_mm / 1000
    openings = {name: min(AREAS_M2[name](d) / (np.pi / 4 * d**2), 1) for name in shares}

    def lost(opening):
        return hydrorel.solve(model, leak="P", leak_ratio=opening**0.5).water_lost_m3s

    mean = sum(shares[name] * openings[name] for name in shares)
    assert hydrorel.solve(model, leak="P", leak_model="giraffe").water_lost_m3s == pytest.approx(
        lost(mean), rel=1e-4
    )
    pipes = pd.DataFrame({"pipe": ["P"], "p_leak": 1})
    result = hydrorel.msr(model, pipes=pipes, leak_model="giraffe", method="full", workers=1)
    assert result.water_lost_mean_m3s == pytest.approx(
        sum(shares[n] * lost(openings[n]) for n in shares), rel=1e-4
    )
    assert any("we choose" in line for line in result.assumptions) == (material in ("PVC", "steel"))


@pytest.mark.parametrize(("diameter_mm", "listed"), [(150, 0.053), (600, 0.021)])
def test_cast_irons_mean_leak(write, diameter_mm, listed):
    model = write(MAIN.format(diameter_mm))
    lost = [
        hydrorel.solve(model, leak="P", leak_ratio=(listed + step) ** 0.5).water_lost_m3s
        for step in (-5e-4, 5e-4)
    ]
    assert lost[0] < hydrorel.solve(model, leak="P", leak_model="giraffe").water_lost_m3s < lost[1]


@pytest.mark.parametrize("rate_factor", [0, 0.3])
@pytest.mark.parametrize(
    "options", [{"damage_model": "poisson"}, {"leak_model": "giraffe"}, ALL_THREE], ids=str
)
def test_benefits_are_the_gains_of_separate_runs(write, options, rate_factor):
    model, options = write(SMALL), {**options, **NATIVE}

    def service(*renewed):
        rates = [6 * (rate_factor if pipe in renewed else 1) for pipe in ("P1", "P2", "P3")]
        pipes = pd.DataFrame({"pipe": ["P1", "P2", "P3"], "repair_rate_per_km": rates})
        return hydrorel.msr(model, pipes=pipes, tolerance=0.0007, **options).serviceability.mean

    plan = hydrorel.retrofit(model, repair_rate=6, budget=0.3, rate_factor=rate_factor, **options)
    before = service()
    for pipe, row in plan.candidates.iterrows():
        assert row.benefit == pytest.approx(service(pipe) - before, abs=3 * row.standard_error + 0.001)
        assert row.standard_error < 0.01
    gains = {pair: service(*pair) - before for pair in itertools.combinations(("P1", "P2", "P3"), 2)}
    assert tuple(sorted(plan.pipes)) == max(gains, key=gains.get)
    assert plan.gain.mean == pytest.approx(max(gains.values()), abs=3 * plan.gain.standard_error + 0.001)


@pytest.mark.parametrize(
    "quake",
    [
        {"scatter": True},
        {"magnitude": "uncertain"},
        {"facilities": pd.DataFrame({"facility": ["Hill"], "p_fail": 0.3})},
    ],
    ids=str,
)
def test_all_three_serve_every_kind_of_earthquake(write, quake):
    options = {
        "magnitude": 8,
        "distance": 3,
        "tolerance": 0.01,
        "max_states": 2000,
        **ALL_THREE,
        **quake,
        **NATIVE,
    }
    ranked = hydrorel.rank(TWENTY, **options)
    assert agree(ranked.before, hydrorel.msr(TWENTY, seed=1, **options).serviceability)
    assert ranked.pipes.benefit.iloc[0] > 0.005


def test_engines_workers_and_the_store_give_one_answer(tmp_path):
    options = {"repair_rate": 0.3, "tolerance": 0.01, **ALL_THREE}
    native = hydrorel.msr(TWENTY, store=tmp_path, **options, **NATIVE)
    stored = hydrorel.msr(TWENTY, store=tmp_path, engine="native", workers=2, **options)
    assert (stored.serviceability, stored.states_reused) == (native.serviceability, native.states_solved)
    assert 0 <= native.audit.largest_difference < 1e-3
    epanet = hydrorel.msr(TWENTY, engine="epanet", workers=2, **options)
    assert epanet.serviceability.mean == pytest.approx(native.serviceability.mean, abs=2e-4)
    for name in ALL_THREE:
        with pytest.raises(hydrorel.InputError, match=f"its --{name.replace('_', '-')} is"):
            hydrorel.msr(TWENTY, store=tmp_path, **{key: options[key] for key in options if key != name})


def test_a_sweep_compares_the_models(tmp_path):
    values = {"damage_model": ["midpoint", "poisson"], "leak_model": ["ratio", "giraffe"]}
    options = {"repair_rate": 0.5, "tolerance": 0.006, **NATIVE}
    for case in hydrorel.sweep(TWENTY, store=tmp_path, **values, **options).cases:
        assert agree(
            case.serviceability, hydrorel.msr(TWENTY, seed=1, **case.parameters, **options).serviceability
        )


@pytest.mark.parametrize(
    ("study", "method"), [("msr", "full"), ("msr", "bnb"), ("sweep", "full"), ("rank", "full")]
)
def test_a_method_that_cannot_list_the_states_names_one_that_needs_not(study, method):
    models = ["midpoint", "poisson"] if study == "sweep" else "poisson"
    with pytest.raises(hydrorel.InputError, match="Use --method hybrid"):
        getattr(hydrorel, study)(TWENTY, repair_rate=0.1, damage_model=models, method=method)


@pytest.mark.parametrize("study", ["msr", "rank", "retrofit"])
def test_a_default_run_says_when_it_flatters(study, tmp_path):
    def said(rate, **options):
        options |= {"tolerance": 0.02, "max_states": 2600, **NATIVE} | (
            {"budget": 2} if study == "retrofit" else {}
        )
        warnings = " ".join(getattr(hydrorel, study)(shipped("Net3"), repair_rate=rate, **options).warnings)
        return [option in warnings for option in remedies]

    remedies = "--damage-model poisson", "--negative-pressure remove"
    assert said(0.5, out=tmp_path) == [True, True]
    report = re.sub("<[^>]*>", "", (tmp_path / "report.html").read_text("utf-8"))
    assert all(option in report for option in remedies)
    assert said(0.005) == said(0.5, **ALL_THREE) == [False, False]


def test_an_option_that_another_makes_idle_is_warned_of():
    options = {
        "leak_model": "giraffe",
        "leak_ratio": 0.3,
        "negative_pressure": "giraffe",
        "required_pressure": 25,
    }
    assert sum("has no effect" in line for line in hydrorel.solve(TWENTY, leak="P1", **options).warnings) == 2
