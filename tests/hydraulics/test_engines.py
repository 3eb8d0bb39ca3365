"""The two engines, and EPANET 2.2 on a written file, give one answer."""

from dataclasses import replace

import numpy as np
import pytest
import wntr
from common import random_states, shipped
from models import FORMS, REFUSED, TWENTY, town
from wntr.epanet.toolkit import ENepanet

import hydrorel
from hydrorel.hydraulics.damage import DamageModel
from hydrorel.hydraulics.settings import ATTEMPTS, Attempt, choose_settings
from hydrorel.hydraulics.solver import Solver
from hydrorel.network.reading.reader import read_network

FEATURES = (
    "dw_si chezy_manning units_gpm pipe_cv pump_power valve_prv valve_psv valve_fcv emitter_exponent_us"
)
MODELS = [TWENTY, shipped("Net1"), shipped("Net3"), *(FORMS / f"{name}.inp" for name in FEATURES.split())]


def damaged_states(network, count):
    return random_states(network, 2500 / network.length_m.sum(), count)


@pytest.mark.parametrize("path", MODELS, ids=lambda path: path.stem)
def test_the_engines_agree(path):
    network = read_network(path)
    states = damaged_states(network, 12)
    ours, theirs = (
        Solver(network, choose_settings(network, engine)).solve(states) for engine in ("epanet", "wntr")
    )
    assert ours.solved.all()
    assert theirs.solved.all()
    assert ours.serviceability.min() < 0.99
    assert theirs.serviceability == pytest.approx(ours.serviceability, abs=1e-3)
    noise = 5e-3 * network.total_demand_m3s
    assert theirs.flow_m3s == pytest.approx(ours.flow_m3s, rel=5e-3, abs=noise)
    assert theirs.water_lost_m3s == pytest.approx(ours.water_lost_m3s, rel=2e-3, abs=noise)
    assert np.array_equal(theirs.isolated, ours.isolated)


def test_msr_under_the_wntr_engine():
    ours, theirs = (
        hydrorel.msr(TWENTY, magnitude=8, max_states=24, engine=engine, workers=2)
        for engine in ("epanet", "wntr")
    )
    assert theirs.serviceability.mean == pytest.approx(ours.serviceability.mean, abs=2e-4)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("pressure_kpa_pda", "pressure unit"),
        ("pattern_tiny_multipliers", "changes the demand of J3"),
        ("v23_control_disabled", "changes the head of J1"),
        ("v23_leakage", "fails to read"),
    ],
)
def test_the_wntr_engine_refuses_what_it_would_change(name, cause):
    with pytest.raises(hydrorel.InputError, match=f"{cause}.*--engine epanet"):
        hydrorel.solve(FORMS / f"{name}.inp", engine="wntr")


def test_a_wntr_model_goes_in_unchanged_and_a_damaged_one_comes_out(tmp_path):
    model = wntr.network.WaterNetworkModel(str(TWENTY))
    before = model.to_dict()
    result = hydrorel.solve(model, leak="P3", break_="P5")
    assert model.to_dict() == before
    assert result.serviceability == pytest.approx(
        hydrorel.solve(TWENTY, leak="P3", break_="P5").serviceability
    )
    demand = wntr.sim.EpanetSimulator(result.to_wntr()).run_sim(str(tmp_path / "run")).node["demand"].iloc[0]
    assert demand[result.nodes.index].to_numpy() == pytest.approx(
        result.nodes.delivered_m3s.to_numpy(), abs=1e-5
    )


def flows_in_epanet_22(path, network):
    toolkit = ENepanet(version=2.2)
    toolkit.ENopen(str(path), str(path.with_suffix(".rpt")), "")
    toolkit.ENopenH()
    toolkit.ENinitH(0)
    toolkit.ENrunH()
    flows = [toolkit.ENgetlinkvalue(toolkit.ENgetlinkindex(pipe), 8) for pipe in network.pipe_ids]
    toolkit.ENcloseH()
    toolkit.ENclose()
    return np.array(flows) * network.units.flow_m3s


ODD_FORMS = "status_range pipe_closed_without_minor_loss pressure_kpa_pda enc_gbk_ids"


@pytest.mark.parametrize(
    "path",
    [
        *MODELS,
        *(FORMS / f"{name}.inp" for name in ODD_FORMS.split()),
        REFUSED / "pump_v1_inline_curve.inp",
        shipped("ky10"),
    ],
    ids=lambda path: path.stem,
)
@pytest.mark.usefixtures("shared_baselines")
def test_a_written_state_runs_in_epanet_22(path, tmp_path):
    network, written = read_network(path), tmp_path / "state.inp"
    for state in damaged_states(network, 4):
        damage = DamageModel.of(network, choose_settings(network)).damaged_pipes(state)
        result = hydrorel.solve(path, leak=damage["leaks"], break_=damage["breaks"], write_inp=written)
        flows = pytest.approx(result.pipes.flow_m3s.to_numpy(), rel=5e-3, abs=5e-3 * network.total_demand_m3s)
        assert flows_in_epanet_22(written, network) == flows


@pytest.mark.parametrize(
    "name", ["v23_leakage", "pipe_no_roughness", "id_quoted_space_link", "enc_shiftjis_ids", "no_end_ctrl_z"]
)
def test_a_written_state_reads_back(name, tmp_path):
    path, written = FORMS / f"{name}.inp", tmp_path / "state.inp"
    pipes = read_network(path).pipe_ids
    result = hydrorel.solve(path, leak=pipes[2], break_=pipes[3], time=5, write_inp=written)
    again = hydrorel.solve(written).nodes.loc[result.nodes.index]
    assert again.pressure_m.to_numpy() == pytest.approx(result.nodes.pressure_m.to_numpy(), abs=0.01)


def test_a_written_state_is_drawn_along_its_pipe(write, tmp_path):
    path = write(town("[VERTICES]\nP2 900 800\nP2 1400 800"))
    hydrorel.solve(path, leak="P2", write_inp=tmp_path / "state.inp")
    model = wntr.network.WaterNetworkModel(str(tmp_path / "state.inp"))
    assert tuple(model.get_node("P2_leak").coordinates) == (1150, 800)
    assert (model.get_link("P2").vertices, model.get_link("P2_half2").vertices) == (
        [(900, 800)],
        [(1400, 800)],
    )


@pytest.mark.parametrize("engine", ["epanet", "wntr"])
def test_ids_that_clash_with_ours_or_take_31_characters(write, tmp_path, engine):
    long = "L" * 31
    path = write(town(J2="P2_leak", P3="P2_half2", J4="~0~J0", P5="~0~O0", J6="break1_1", P4=long))
    result = hydrorel.solve(path, leak="P2", break_=long, engine=engine, write_inp=tmp_path / "state.inp")
    plain = hydrorel.solve(write(town()), leak="P2", break_="P4").serviceability
    assert result.serviceability == pytest.approx(plain, abs=1e-4)
    assert hydrorel.solve(tmp_path / "state.inp").serviceability == pytest.approx(plain, abs=1e-4)


@pytest.mark.parametrize(
    "path",
    [
        FORMS / "emitter_exponent_us.inp",
        *map(shipped, ["Jilin including water quality", "Richmond_standard", "ky10"]),
    ],
    ids=lambda path: path.stem,
)
def test_no_solver_setting_gets_a_different_answer_accepted(path):
    """Here EPANET alone leaves an emitter dry, a check valve shut or a pump standing, under some settings.

    That happens in five or more of these states on each of the large networks.
    """
    network = read_network(path)
    solver = Solver(network, choose_settings(network))
    states = np.concatenate([random_states(network, rate, 200) for rate in (0.05, 0.5)])[
        :: 2 if len(network.pipe_ids) < 100 else 10
    ]
    first = solver.solve(states)
    assert first.solved.all()
    for attempt in ATTEMPTS[1:]:
        other = solver.trying([attempt]).solve(states)
        assert other.solved.mean() > 0.5
        assert other.serviceability[other.solved] == pytest.approx(
            first.serviceability[other.solved], abs=1e-3
        )


def test_outlets_do_not_seep_backwards_where_demand_is_small():
    network = read_network(shipped("ky9"))
    assert Solver(network, choose_settings(network)).solve(random_states(network, 0.5, 4)).solved.all()


def test_a_model_with_two_answers_is_warned_of():
    assert any("two answers" in w and "~@Pump-11" in w for w in hydrorel.check(shipped("ky10")).warnings)
    assert hydrorel.check(shipped("ky4")).warnings == []


@pytest.mark.parametrize("engine", ["epanet", "wntr"])
def test_a_state_is_retried_and_then_reported_unsolved(engine, monkeypatch):
    monkeypatch.setattr(Attempt, "unchecked", lambda attempt: attempt)
    network = read_network(TWENTY)
    solver, states = Solver(network, choose_settings(network, engine)), damaged_states(network, 5)
    hopeless = replace(ATTEMPTS[0], trials=1)
    assert not solver.trying([hopeless]).solve(states).solved.any()
    retried = solver.trying([hopeless, ATTEMPTS[0]]).solve(states)
    assert retried.attempt.tolist() == [1] * 5
    assert np.array_equal(retried.flow_m3s, solver.solve(states).flow_m3s)
