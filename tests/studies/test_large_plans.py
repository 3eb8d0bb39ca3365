"""What a plan for a large network does differently, tried on a small one."""

from dataclasses import replace

import numpy as np
import pytest
from common import both_engines, random_states, shipped
from models import town

import hydrorel
from hydrorel.hydraulics.adjoint import Adjoint
from hydrorel.hydraulics.neighbours import evaluate_from_first
from hydrorel.network.outages import Outage
from hydrorel.network.reading.reader import read_network

PLAN = {"magnitude": 7, "budget": "10%", "workers": 1, "engine": "native", "tolerance": 0.004}


@pytest.fixture
def as_large(monkeypatch):
    monkeypatch.setattr("hydrorel.studies.pipe_benefits.setting.LARGE_NETWORK", 1)


@pytest.mark.parametrize("valve", ["", "V1 J3 J7 150 PRV 12", "V1 J3 J7 150 PSV 53.5"])
@pytest.mark.parametrize("engine", [0, 1], ids=["native", "epanet"])
def test_a_price_is_the_loss_from_a_small_outflow(write, valve, engine):
    """Every junction is short of pressure, so each demand has a slope."""
    more = f"[JUNCTIONS]\nJ7 20 5\nJ8 20 6\n[VALVES]\n{valve}\n[PIPES]\nP9 J7 J8 300 100 100" if valve else ""
    network = read_network(write(town(more)))
    evaluator = both_engines(network, required_pressure=90)[engine]
    (solution,) = evaluator.solutions(evaluator.no_damage())
    assert solution.regulating.any() == bool(valve)
    weights = 1.0 + np.arange(len(network.junction_ids)) % 3
    prices = Adjoint(network, evaluator.settings.pressure_demand, weights).prices(solution, [], Outage())
    for place, junction in enumerate(network.junction_ids):
        drawing = read_network(write(town(more, f"[EMITTERS]\n{junction} 0.02")))
        other = both_engines(drawing, required_pressure=90)[1]
        (after,) = other.solutions(other.no_damage())
        loss = (solution.delivered_m3s - after.delivered_m3s)[0] @ weights
        assert prices[place] == pytest.approx(loss / after.background_m3s[0], rel=0.2, abs=0.004)


def test_a_state_that_starts_from_its_neighbour_has_the_same_service():
    native, _ = both_engines(read_network(shipped("Net3")), facilities=True)
    first = np.pad(random_states(native.network, 0.1, 1), ((0, 0), (0, len(native.outages))))
    states = first.repeat(1 + first.size, axis=0)
    states[1 + np.arange(first.size), np.arange(first.size)] = np.resize([2, 1], first.size)
    states[:, -len(native.outages) :] = states[:, -len(native.outages) :] > 0
    warm, cold = evaluate_from_first(native, states), native.evaluate(states)
    assert warm.solved.all()
    assert np.ptp(cold.values[:, 0]) > 0.1
    assert warm.values[:, 0] == pytest.approx(cold.values[:, 0], abs=5e-4)


def test_a_plan_from_a_shortlist_gains_as_much_and_its_store_changes_nothing(monkeypatch, tmp_path):
    whole = hydrorel.retrofit(shipped("Net3"), max_states=30_000, **PLAN)
    monkeypatch.setattr("hydrorel.studies.pipe_benefits.setting.LARGE_NETWORK", 1)
    monkeypatch.setattr("hydrorel.studies.retrofit.choice.SOLVES_PER_PIPE", 1000)
    monkeypatch.setattr("hydrorel.decisions.memo._FEWEST_NEIGHBOURS", 8)
    short = hydrorel.retrofit(shipped("Net3"), max_states=15_000, **PLAN)
    assert short.gain.mean == pytest.approx(whole.gain.mean, rel=0.05)
    assert 20 < short.candidates.benefit.isna().sum() < 100
    assert short.candidates.benefit[short.pipes].notna().all()
    for _ in range(2):
        stored = hydrorel.retrofit(shipped("Net3"), max_states=15_000, store=tmp_path, **PLAN)
        assert replace(stored, states_reused=0).to_dict() == short.to_dict()
    assert 0 < stored.states_reused < stored.states_solved - 1000


@pytest.mark.parametrize(
    "options", [{"engine": "epanet"}, {"damage_model": "poisson", "leak_model": "giraffe"}]
)
def test_a_shortlist_serves_one_node_on_any_engine_and_model(as_large, tmp_path, options):
    """Node 131 ends a branch."""
    options = PLAN | {"node": "131", "budget": "5%", "max_states": 1500} | options
    plan = hydrorel.retrofit(shipped("Net3"), out=tmp_path, **options)
    assert plan.pipes[0] == "137"
    assert plan.candidates.benefit.isna().any()
