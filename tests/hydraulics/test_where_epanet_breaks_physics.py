"""Wells, drained tanks, curves, valves and closed pipes, on which EPANET's own answer is wrong."""

import numpy as np
import pytest
from common import shipped
from models import FAULTS, town
from plain_epanet import junction_heads_m

import hydrorel
from hydrorel.epanet import codes
from hydrorel.hydraulics.damage import DamageModel
from hydrorel.hydraulics.engine import Tasks
from hydrorel.hydraulics.epanet.engine import EpanetEngine
from hydrorel.hydraulics.settings import ATTEMPTS, choose_settings
from hydrorel.hydraulics.soundness import Soundness
from hydrorel.network.reading.reader import read_network
from hydrorel.network.stand_ins import with_stand_ins

CASES = [
    ("inflow_failed_pump", {"fail_pump": "PU"}, 0.4067),
    ("inflow_closed_link", {}, 0.4067),
    ("inflow_surplus", {"fail_pump": "PU"}, 0.5188),
    ("drained_tank_sucks", {"tanks": "empty"}, 0.1918),
    ("drained_tank_sucks", {"fail_tank": "T"}, 0.1918),
    ("tank_at_minimum", {}, 1),
    ("tank_zero_diameter", {"tanks": "empty"}, 0),
    ("tank_zero_diameter", {"fail_tank": "T"}, 0),
    ("pump_curve_no_shutoff", {"break_": "P1"}, 0),
    ("pbv_reversed", {"break_": "P1"}, 0.5),
    ("psv_zero", {"break_": "P1", "time": 1}, 1),
    ("rule_system_time", {"time": 8, "tanks": "empty"}, 1),
    ("rule_system_time", {"time": 8, "fail_tank": "T"}, 1),
    ("rule_system_time", {"time": 1, "tanks": "empty"}, 0),
    ("closed_pipe", {"break_": "X"}, 0.4221),
    ("island_no_demand", {}, 1),
    ("empty_quotes", {}, 1),
]


@pytest.mark.parametrize("engine", ["epanet", "native", "wntr"])
@pytest.mark.parametrize(("name", "options", "right"), CASES, ids=[case[0] for case in CASES])
def test_the_right_value_in_every_engine(name, options, right, engine):
    result = hydrorel.solve(FAULTS / f"{name}.inp", engine=engine, **options)
    assert result.serviceability == pytest.approx(right, abs=2e-4)
    assert (result.engine, result.states_by_epanet) == (engine, engine != "native")


@pytest.mark.parametrize(("name", "options", "right"), CASES, ids=[case[0] for case in CASES])
def test_epanet_finds_it_in_the_written_file(name, options, right, tmp_path):
    path, written = FAULTS / f"{name}.inp", tmp_path / "state.inp"
    hydrorel.solve(path, write_inp=written, **options)
    network = read_network(path)
    demand = np.maximum(network.demand_m3s, 0)
    pressure_m = (junction_heads_m(written)[: len(demand)] - network.elevation_m[: len(demand)]).clip(0, 20)
    assert np.average(np.sqrt(pressure_m / 20), weights=demand) == pytest.approx(right, abs=2e-3)


@pytest.mark.parametrize("engine", ["epanet", "native"])
def test_every_state_behind_a_curve_with_no_shutoff_head_is_solved(engine):
    result = hydrorel.msr(
        FAULTS / "pump_curve_no_shutoff.inp", repair_rate=0.5, method="full", engine=engine, workers=1
    )
    assert (result.states_unsolved, result.serviceability.mean) == (0, pytest.approx(0.8624, abs=1e-4))


@pytest.mark.parametrize(
    ("name", "named"),
    [
        ("inflow_closed_link", "at Well"),
        ("island_no_demand", "X, Y"),
        ("tank_zero_diameter", "tank T"),
        ("pbv_reversed", "valve V"),
    ],
)
def test_a_warning_names_what_is_studied_otherwise(name, named):
    assert any(named in warning for warning in hydrorel.check(FAULTS / f"{name}.inp").warnings)


@pytest.mark.parametrize("engine", ["epanet", "native"])
def test_an_inflow_keeps_to_a_flow_control_valve(write, engine):
    model = write(
        "[JUNCTIONS]\nWell 0 -15\nA 0 0\nTown 10 20\n[RESERVOIRS]\nR 45\n[PIPES]\nP1 A Town 300 150 100\n"
        "P2 R Town 1500 100 100\n[VALVES]\nV Well A 150 FCV 4 0\n[OPTIONS]\nUnits LPS"
    )
    result = hydrorel.solve(model, engine=engine)
    given = result.pipes.flow_m3s["P1"], -result.nodes.delivered_m3s["Well"]
    assert given == pytest.approx((0.004, 0.004), rel=2e-3)


def test_an_error_in_a_rule_shows_its_line():
    with pytest.raises(hydrorel.InputError, match="line 14: 'AND SYSTEM CLOCKTIME < 21:30 PM'"):
        hydrorel.check(FAULTS / "rule_bad_time.inp")


def test_a_pressure_that_no_pipe_would_stand_is_warned_of():
    """A low tank sets one of its pumps to 75 times its speed."""
    result = hydrorel.solve(shipped("ky14"), tanks="empty")
    assert any("which no pipe would stand" in warning for warning in result.warnings)


def broken_laws(network, model_links=None, spoil=lambda raw: None):
    """By EPANET's solution of the intact network, with no stand-ins but those that it has."""
    settings = choose_settings(network)
    damage = DamageModel.of(network, settings)
    tasks = Tasks(damage.holes(damage.no_damage()), np.zeros((1, len(network.junction_ids)), bool))
    raw = EpanetEngine(network, settings).solve(tasks, ATTEMPTS[1])
    spoil(raw)
    pressure = (raw.head_m - network.elevation_m)[:, : len(network.junction_ids)]
    soundness = Soundness(network, model_links or len(network.link_ids), settings)
    faults = soundness.faults(raw, raw.through_m3s(), pressure, np.zeros(pressure.shape, bool))
    return [law for law, broken in faults.items() if broken[0]]


def test_the_checks_refuse_epanets_own_answers(write):
    assert broken_laws(read_network(write(town()))) == []
    assert "mass balance at each node" in broken_laws(read_network(FAULTS / "inflow_closed_link.inp"))
    assert broken_laws(read_network(FAULTS / "pbv_reversed.inp")) == ["no head gained but in a pump"]
    limited = "[JUNCTIONS]\nW 0 -15\nA 0 20\n[RESERVOIRS]\nR 45\n[PIPES]\nP R A 100 200 100\n"
    assert "no more flow than a valve allows" in broken_laws(
        read_network(write(limited + "[VALVES]\nV W A 150 FCV 4 0\n[OPTIONS]\nUnits LPS"))
    )


def test_the_checks_refuse_water_from_a_drained_tank_and_suction_through_it():
    model = read_network(FAULTS / "drained_tank_sucks.inp", tanks="empty")
    network = with_stand_ins(model)
    (port,) = np.flatnonzero(network.link_types == codes.PSV)
    (drain,) = np.flatnonzero(network.empty_tanks[network.link_end])

    def suck(raw):
        raw.head_m[0, network.link_start[port]] -= 1

    def give(raw):
        raw.flow_m3s[0, drain] = -0.001

    assert broken_laws(network, len(model.link_ids)) == []
    assert "no suction through an empty tank" in broken_laws(network, len(model.link_ids), suck)
    assert "no water from an outlet or an empty tank" in broken_laws(network, len(model.link_ids), give)
