"""Taking out junctions under negative pressure."""

import numpy as np
import pytest
import wntr
from common import both_engines, random_states, shipped
from hypothesis import assume, given
from hypothesis import strategies as st
from models import TWENTY
from plain_removal import serviceability_after_removal
from random_networks import damaged, equipped, network_of

import hydrorel
from hydrorel.network.reading.reader import read_network

RULES = ["remove", "giraffe"]
# Water for B has to cross a crest that stands above the source.
SIPHON = """[JUNCTIONS]
A 0 5
Crest {crest} 0
B 0 15
[RESERVOIRS]
R 40
[PIPES]
P1 R A 200 300 120
P2 A Crest 200 300 120
P3 Crest B 200 300 120
[OPTIONS]
Units LPS
"""


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("path", [shipped("Net3"), TWENTY], ids=["Net3", "twenty"])
def test_both_engines_match_a_plain_loop_state_by_state(path, rule, tmp_path, shared_baselines):
    network, written = read_network(path), tmp_path / "state.inp"
    engines = both_engines(network, negative_pressure=rule)
    states, plain = random_states(network, 0.4, 25), []
    for state in states:
        damage = engines[0].describe(state)
        hydrorel.solve(path, leak=damage["leaks"], break_=damage["breaks"], write_inp=written)
        plain.append(serviceability_after_removal(written, network, ["10"], rule == "giraffe"))
        written.unlink()
    for engine in engines:
        assert engine.evaluate(states).values[:, 0] == pytest.approx(plain, abs=1e-3)
    assert (np.abs(both_engines(network)[0].evaluate(states).values[:, 0] - plain) > 0.01).any()


@pytest.mark.parametrize("rule", RULES)
@given(seed=st.integers(0, 10**6))
def test_the_engines_agree_with_every_kind_of_link_and_leave_no_negative_pressure(rule, seed):
    engines = both_engines(network_of(equipped(seed)), facilities=True, negative_pressure=rule)
    assume(engines)
    states = damaged(engines[0], 12, seed)
    ours, theirs = (engine.evaluate(states) for engine in engines)
    both = theirs.solved & ~ours.referred
    assert ours.referred.mean() < 0.2
    # A demand-driven solve can be singular in EPANET, if it forces water through a valve that is shut.
    assert theirs.solved.mean() > (0.9 if rule == "remove" else 0.4)
    assert (np.abs(ours.values[both, 0] - theirs.values[both, 0]) < 1e-3).mean() > 0.9
    pressures = engines[0].columns["pressure"]
    sound = engines[0].evaluate(states[:1] * 0).values[0, pressures] > -0.01
    assert ours.values[ours.solved][:, pressures][:, sound].min(initial=0) >= -0.01


@pytest.mark.parametrize("engine", ["epanet", "native"])
def test_a_crest_that_damage_puts_under_suction_stops_the_water(write, engine):
    model = write(SIPHON.format(crest=39))
    options = {"leak": "P1", "leak_ratio": 0.4, "engine": engine}
    siphon, removed = (
        hydrorel.solve(model, negative_pressure=rule, **options) for rule in ("siphon", "remove")
    )
    assert (siphon.serviceability, siphon.relies_on_negative_pressure, siphon.removed) == (1, True, [])
    assert (removed.serviceability, removed.relies_on_negative_pressure) == (pytest.approx(0.25), False)
    assert removed.removed == ["Crest"]
    assert "Crest, for negative pressure" in str(removed)


@pytest.mark.parametrize("engine", ["epanet", "native"])
def test_a_junction_that_is_negative_when_intact_stays_and_is_named(write, engine):
    result = hydrorel.solve(
        write(SIPHON.format(crest=45)), leak="P1", negative_pressure="remove", engine=engine
    )
    assert (result.serviceability, result.removed) == (1, [])
    assert any(line.endswith("no damage too: Crest.") for line in result.assumptions)


def test_one_that_only_drained_tanks_make_negative_does_not_stay(write):
    held_up = SIPHON.format(crest=45).replace(
        "[PIPES]", "[TANKS]\nT 20 60 0 70 10 0\n[PIPES]\nP0 T A 10 600 120 0 CV"
    )
    model = write(held_up.replace("P1 R A 200 300 120", "P1 R A 200 300 120 0 CV"))
    assert hydrorel.solve(model, negative_pressure="remove").serviceability == 1
    assert hydrorel.solve(model, negative_pressure="remove", tanks="empty").removed == ["Crest"]


@pytest.mark.parametrize("engine", ["epanet", "native"])
def test_under_giraffe_a_junction_gets_all_or_nothing(write, engine):
    model = write(SIPHON.format(crest=39).replace("A 0 5", "A 30 5"))
    nodes = hydrorel.solve(model, leak="P1", leak_ratio=0.4, negative_pressure="giraffe", engine=engine).nodes
    assert nodes.delivered_m3s.tolist() == pytest.approx([0.005, 0, 0])
    assert 0 < nodes.pressure_m["A"] < 10


@pytest.mark.parametrize("rule", RULES)
def test_the_written_state_and_the_wntr_model_have_the_junctions_out(tmp_path, rule):
    written = tmp_path / "state.inp"
    result = hydrorel.solve(
        shipped("Net3"), break_=["329", "183"], leak="330", negative_pressure=rule, write_inp=written
    )
    assert len(result.removed) > 1
    wet = result.nodes[~result.nodes.isolated & (result.nodes.delivered_m3s > 0)]
    for number, model in enumerate((wntr.network.WaterNetworkModel(str(written)), result.to_wntr())):
        found = wntr.sim.EpanetSimulator(model).run_sim(str(tmp_path / f"run{number}")).node
        assert found["pressure"].iloc[0][wet.index].tolist() == pytest.approx(
            wet.pressure_m.tolist(), abs=0.05
        )
        delivered = found["demand"].iloc[0][result.nodes.index].sum()
        assert delivered == pytest.approx(result.nodes.delivered_m3s.sum(), rel=2e-3)


def test_the_wntr_engine_says_why_not():
    with pytest.raises(hydrorel.InputError, match="Use --engine native or epanet"):
        hydrorel.solve(TWENTY, negative_pressure="remove", engine="wntr")
