"""Time in a recovery: tanks, patterns, controls and rules, against EPANET's own run and closed forms."""

import numpy as np
import pytest
from common import shipped
from hypothesis import given, settings
from hypothesis import strategies as st
from models import TWENTY, town
from plain_run import hourly
from random_networks import equipped, with_a_well

import hydrorel
from hydrorel.network.reading.reader import read_network

NO_CREWS = {"crews": 0, "hours": 24}


@pytest.mark.parametrize("engine", ["native", "epanet"])
@pytest.mark.parametrize(
    ("name", "broken", "leaks", "at_first", "volume"),
    [
        ("Net1", "113", "12,111,22", 1, 0.737),
        ("Net3", "329", "183,315,119", 0.815, 0.205),
        ("Net3", "147", "161,261,257", 0.964, 0.986),
    ],
)
def test_the_check_values(name, broken, leaks, at_first, volume, engine):
    """From EPANET's run in steps of a minute."""
    result = hydrorel.recover(shipped(name), break_=broken, leak=leaks, engine=engine, **NO_CREWS)
    assert (result.curve["mean"][0], result.delivered_share.mean) == pytest.approx(
        (at_first, volume), abs=0.002
    )
    assert (result.engine, result.states_by_epanet) == (engine, engine == "epanet")
    assert result.water_imbalance < 1e-5
    assert engine == "epanet" or (result.audit.states > 16 and result.audit.largest_difference < 1e-3)


def follows_epanet(path, hours=24, **options):
    """Returns the levels."""
    service, levels_m, faults = hourly(read_network(path), hours)
    result = hydrorel.recover(path, hours=hours, **{"engine": "native"} | options)
    assert not faults
    assert result.curve["mean"].to_numpy() == pytest.approx(service, abs=2e-3)
    assert result.tanks.level_mean_m.to_numpy() == pytest.approx(levels_m.ravel(), abs=0.02)
    return levels_m


@pytest.mark.parametrize("name", ["Net1", "Net2", "Net3"])
def test_an_undamaged_run_follows_epanet(name):
    assert np.ptp(follows_epanet(shipped(name)), axis=1).max() > 1


PUMPED = """[JUNCTIONS]
A 0 0
B 5 12 Day
C 0 0
D 0 4
[RESERVOIRS]
R 10 Tide
[TANKS]
T 40 3 0.5 9 14 0 {curve}
[PIPES]
P1 A T 300 250 120
P2 T B 400 200 120
P3 B C 200 150 120
[PUMPS]
U R A HEAD Lift {pump}
[VALVES]
V C D 150 PRV 25 0
[CURVES]
Lift 25 40
Bowl 0 0
Bowl 3 300
Bowl 9 1800
[PATTERNS]
Day 0.5 0.6 1.5 2 1.1
Tide 1 1.3 0.8
Speed 1 0 1.05 0.95
[TIMES]
Pattern Timestep 2:00
Pattern Start 4:00
Start ClockTime 5 AM
[OPTIONS]
Units LPS
{logic}
"""
STOP, START = "THEN PUMP U STATUS IS CLOSED", "THEN PUMP U STATUS IS OPEN"
LOGIC = {
    "levels": "[CONTROLS]\nLINK U CLOSED IF NODE T ABOVE 4\nLINK U OPEN IF NODE T BELOW 2.5",
    "times": "[CONTROLS]\nLINK U CLOSED AT TIME 2:20\nLINK U 1.1 AT TIME 5:45\nLINK V 8 AT CLOCKTIME 3:30 PM",
    "pressure": "[CONTROLS]\nLINK U CLOSED IF NODE B ABOVE 38.5\nLINK U OPEN IF NODE B BELOW 37",
    "disabled": "[CONTROLS]\nLINK U CLOSED AT TIME 1 DISABLED\nLINK U 0.9 AT TIME 3",
    "rule on levels": f"[RULES]\nRULE 1\nIF TANK T LEVEL ABOVE 4\n{STOP}\n"
    f"RULE 2\nIF TANK T HEAD BELOW 42.5\n{START}",
    "rule with else": f"[RULES]\nRULE 1\nIF SYSTEM CLOCKTIME >= 9 AM\nAND SYSTEM CLOCKTIME < 1:30 PM\n"
    f"OR TANK T LEVEL > 6\n{STOP}\nELSE PUMP U STATUS IS OPEN",
    "priorities": f"[RULES]\nRULE 1\nIF SYSTEM TIME >= 0\n{START}\nPRIORITY 1\n"
    f"RULE 2\nIF SYSTEM DEMAND < 12\n{STOP}\nPRIORITY 2",
    "rule on links": f"[RULES]\nRULE 1\nIF SYSTEM TIME = 3:10\n{STOP}\nRULE 2\nIF PUMP U STATUS IS CLOSED\n"
    f"THEN VALVE V SETTING IS 6\nRULE 3\nIF LINK P2 FLOW > 20\nAND VALVE V SETTING < 10\n{START}",
    "fill time": f"[RULES]\nRULE 1\nIF TANK T FILLTIME < 12\n{STOP}\n"
    f"RULE 2\nIF TANK T DRAINTIME < 4\n{START}",
}


@pytest.mark.parametrize("engine", ["native", "epanet"])
@pytest.mark.parametrize("logic", LOGIC)
def test_controls_and_rules_act_as_in_epanet(write, logic, engine):
    levels_m = follows_epanet(write(PUMPED.format(curve="", pump="", logic=LOGIC[logic])), engine=engine)
    unruled_m = hourly(read_network(write(PUMPED.format(curve="", pump="", logic=""))), 24)[1]
    assert np.abs(levels_m - unruled_m).max() > 0.2


@pytest.mark.parametrize(
    "options", [{"curve": "Bowl", "pump": ""}, {"curve": "", "pump": "PATTERN Speed"}], ids=str
)
def test_volume_curves_and_speed_patterns(write, options):
    follows_epanet(write(PUMPED.format(logic=LOGIC["levels"] if options["curve"] else "", **options)))


def test_a_later_earthquake_starts_from_the_models_own_run(write):
    model = write(PUMPED.format(curve="", pump="", logic=LOGIC["times"]))
    later = hydrorel.recover(model, time=4, hours=10)
    assert later.tanks.level_mean_m.to_numpy() == pytest.approx(
        hourly(read_network(model), 14)[1][0, 4:], abs=0.01
    )


# 10 L/s from 360 m3, and a standby source.
STORED = """[JUNCTIONS]
A 0 0
B 0 10
[RESERVOIRS]
R 10
[TANKS]
T 40 4.6 1 9 11.28379 0
[PIPES]
P1 A T 10 300 120
P2 T B 100 300 120
[PUMPS]
U R A HEAD Lift
[CURVES]
Lift 30 40
[OPTIONS]
Units LPS
"""


@pytest.mark.parametrize("engine", ["native", "epanet"])
def test_a_tank_gives_what_it_holds_until_its_pump_is_back(write, engine):
    result = hydrorel.recover(write(STORED), fail_pump="U", pump_hours=15.5, hours=20, engine=engine)
    node = result.nodes.loc["B"]
    assert (node.outage_hours_mean, node.restored_hours_mean) == pytest.approx((5.5, 15.5), abs=2e-3)
    assert (result.hours_to_95.mean, result.hours_to_repair.mean) == pytest.approx((15.5, 15.5))
    assert result.undelivered_m3.mean == pytest.approx(5.5 * 36, rel=1e-3)
    assert result.tanks.level_mean_m[[5, 12]].tolist() == pytest.approx([2.8, 1], abs=1e-3)


def test_a_failed_tank_passes_water_on_and_fills_only_once_it_is_back(write):
    result = hydrorel.recover(write(STORED), fail_tank="T", tank_hours=6, hours=12)
    assert result.delivered_share.mean == pytest.approx(1)
    assert result.tanks.level_mean_m[:7].tolist() == pytest.approx([1] * 7)
    assert result.tanks.level_mean_m[7] > 1.5


def test_an_hour_that_is_short_with_no_damage_is_not_blamed_on_it(write):
    peak = "[JUNCTIONS]\nA 0 5 Day\n[RESERVOIRS]\nR 25\n[PIPES]\nP R A 500 100 100\n"
    peak += "[PATTERNS]\nDay 1 1 1 1 1 1 1 2\n"
    result = hydrorel.recover(write(peak + "[OPTIONS]\nUnits LPS"), break_="P", replace_hours="3,0")
    assert result.curve.intact.min() < 0.93
    assert result.hours_to_95.mean == pytest.approx(0.5 + 0.25 + 3)
    assert any("Even with no damage" in warning for warning in result.warnings)


def test_nor_is_a_daily_dip_that_damage_only_brings_sooner():
    """With no damage, this town's tank runs dry each evening from the third day on."""
    result = hydrorel.recover(TWENTY, break_="P3", leak="P7,P12", time=7.5, crews=2, engine="native")
    assert result.curve.intact.min() > 0.99
    assert result.hours_to_95.mean == pytest.approx(result.hours_to_repair.mean)


def test_a_control_answers_the_damage(write):
    standby = town("[RESERVOIRS]\nR2 80\n[PIPES]\nSpare R2 J4 200 250 120 0 Closed\n{}")
    lacking = [
        hydrorel.recover(write(standby.format(logic)), break_="P1", **NO_CREWS).undelivered_m3.mean
        for logic in (
            "",
            "[CONTROLS]\nLINK Spare OPEN IF NODE T1 BELOW 2",
            "[RULES]\nRULE 1\nIF TANK T1 LEVEL < 2\nTHEN PIPE Spare STATUS IS OPEN",
        )
    ]
    assert lacking[1] == pytest.approx(lacking[2], rel=0.02)
    assert lacking[1] < 0.7 * lacking[0]


@settings(max_examples=12)
@given(st.integers(0, 10**6))
def test_the_engines_agree_and_conserve_water_with_every_kind_of_link(tmp_path_factory, seed):
    model = tmp_path_factory.mktemp("model") / "model.inp"
    model.write_text(with_a_well(equipped(seed), seed))
    pipes = np.random.default_rng(seed).choice(read_network(model).pipe_ids, 3, replace=False).tolist()
    options = {
        "break_": pipes[0],
        "leak": pipes[1:],
        "hours": 10,
        "replace_hours": (3, 0),
        "repair_hours": (2, 0),
    }
    ours, theirs = (hydrorel.recover(model, engine=engine, **options) for engine in ("native", "epanet"))
    assert ours.delivered_share.mean == pytest.approx(theirs.delivered_share.mean, abs=3e-3)
    assert max(ours.water_imbalance, theirs.water_imbalance) < 5e-4


def test_water_that_is_not_accounted_for_is_noticed(write, monkeypatch):
    """As if no step ended when a tank is empty."""
    monkeypatch.setattr("hydrorel.recovery.clock.Clock._seconds_to_level", lambda *_: np.inf)
    with pytest.raises(hydrorel.SolveError, match="no sound solution"):
        hydrorel.recover(write(STORED.replace("4.6", "4.3")), fail_pump="U", hours=12)
