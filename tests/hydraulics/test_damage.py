"""Leaks and breaks against closed forms, in both engines."""

import math

import numpy as np
import pytest
from models import FORMS, town
from scipy.optimize import brentq

import hydrorel

pytestmark = pytest.mark.parametrize("engine", ["epanet", "wntr"])

GRAVITY = 9.81
DIAMETER_M, HALF_M = 0.2, 500


def darcy_weisbach(flow):
    velocity = flow / (math.pi * DIAMETER_M**2 / 4)
    reynolds = velocity * DIAMETER_M / 1.022e-6
    friction = 0.25 / math.log10(0.5e-3 / (3.7 * DIAMETER_M) + 5.74 / reynolds**0.9) ** 2
    return friction * HALF_M / DIAMETER_M * velocity**2 / (2 * GRAVITY)


# Each law's roughness, and the head lost in half the pipe. EPANET rounds Manning's constants its own way.
LAWS = {
    "H-W": (120, lambda flow: 10.667 * HALF_M * flow**1.852 / (120**1.852 * DIAMETER_M**4.871)),
    "D-W": (0.5, darcy_weisbach),
    "C-M": (0.012, lambda flow: 10.24 * 0.012**2 * HALF_M * flow**2 / DIAMETER_M**5.333),
}


def one_pipe(law="H-W", minor_loss=0, status="Open", ends="R J", more=""):
    return f"""[JUNCTIONS]
J 10 5
[RESERVOIRS]
R 60
[PIPES]
P {ends} 1000 200 {LAWS[law][0]} {minor_loss} {status}
[OPTIONS]
Units LPS
Headloss {law}
{more}
"""


def velocity_head(flow, diameter_m):
    return (flow / (math.pi * diameter_m**2 / 4)) ** 2 / (2 * GRAVITY)


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("ratio", [1 / 6, 0.25])
def test_a_leak_is_an_orifice_at_the_midpoint(write, engine, law, ratio):
    loss = LAWS[law][1]
    # The reservoir's end is left out of the midpoint's elevation, so the leak is 50 m below its head.
    leak = brentq(lambda q: loss(q + 0.005) + velocity_head(q, ratio * DIAMETER_M) - 50, 1e-6, 1)
    result = hydrorel.solve(write(one_pipe(law)), leak="P", leak_ratio=ratio, engine=engine)
    assert result.water_lost_m3s == pytest.approx(leak, rel=2e-3)
    assert result.pipes.flow_m3s["P"] == pytest.approx(leak + 0.005, rel=2e-3)
    assert result.nodes.pressure_m["J"] == pytest.approx(50 - loss(leak + 0.005) - loss(0.005), abs=0.02)
    assert result.serviceability == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize("law", LAWS)
def test_a_break_drains_one_half_and_cuts_off_the_other(write, engine, law):
    flow = brentq(lambda q: LAWS[law][1](q) + (8 / 2 + 1) * velocity_head(q, DIAMETER_M) - 50, 1e-6, 1)
    result = hydrorel.solve(write(one_pipe(law, minor_loss=8)), break_="P", engine=engine)
    assert result.water_lost_m3s == pytest.approx(flow, rel=2e-3)
    assert result.to_dict()["nodes"]["J"] == {
        "demand_m3s": pytest.approx(0.005),
        "delivered_m3s": 0,
        "pressure_m": None,
        "isolated": True,
    }
    assert result.serviceability == 0


def test_delivery_follows_the_square_root_of_pressure(write, engine):
    delivered = brentq(lambda q: 0.005 * math.sqrt((50 - 2 * LAWS["H-W"][1](q)) / 80) - q, 1e-6, 0.005)
    result = hydrorel.solve(write(one_pipe()), required_pressure=80, engine=engine)
    assert result.serviceability == pytest.approx(delivered / 0.005, abs=1e-4)


def test_a_pressure_driven_file_keeps_its_own_law(write, engine):
    law = "Demand Model PDA\nMinimum Pressure 10\nRequired Pressure 90\nPressure Exponent 1"
    result = hydrorel.solve(write(one_pipe(more=law)), engine=engine)
    assert result.serviceability == pytest.approx((result.nodes.pressure_m["J"] - 10) / 80, abs=1e-4)
    assert any("as in the file" in assumption for assumption in result.assumptions)


@pytest.mark.parametrize("ends", ["R J", "J R"])
@pytest.mark.parametrize("closing", [{"status": "Closed"}, {"more": "[CONTROLS]\nLINK P CLOSED AT TIME 0"}])
def test_a_closed_pipe_has_its_valve_at_the_damage(write, engine, ends, closing):
    closed, dead_end = write(one_pipe(ends=ends, **closing)), write(one_pipe(status="CV", ends="J R"))
    leak, broken = (hydrorel.solve(closed, engine=engine, **{kind: "P"}) for kind in ("leak", "break_"))
    for result in (leak, broken):
        assert (result.serviceability, result.pipes.flow_m3s["P"]) == (0, 0)
    half_as_large = hydrorel.solve(dead_end, leak="P", leak_ratio=1 / 6 / 2**0.5)
    assert 0.01 < leak.water_lost_m3s == pytest.approx(half_as_large.water_lost_m3s, rel=1e-3)
    assert broken.water_lost_m3s == pytest.approx(
        hydrorel.solve(dead_end, break_="P").water_lost_m3s, rel=1e-3
    )


def test_a_check_valve_is_at_its_pipes_start(write, engine):
    result = hydrorel.solve(write(one_pipe(status="CV", ends="J R")), leak="P", engine=engine)
    assert result.serviceability == 0
    assert result.pipes.flow_m3s["P"] == pytest.approx(0, abs=1e-7)
    assert result.water_lost_m3s > 0.01


def test_an_emitter_is_no_delivery_and_takes_no_water_in(write, engine):
    wet = hydrorel.solve(write(one_pipe(more="[EMITTERS]\nJ 2")), engine=engine)
    assert wet.nodes.delivered_m3s["J"] == pytest.approx(0.005, rel=1e-4)
    assert wet.pipes.flow_m3s["P"] == pytest.approx(
        0.005 + 0.002 * wet.nodes.pressure_m["J"] ** 0.5, rel=1e-3
    )
    hill = "[JUNCTIONS]\nHill 90 0\n" + one_pipe(more="[PIPES]\nUp J Hill 100 100 120\n[EMITTERS]\nHill 2")
    dry = hydrorel.solve(write(hill), engine=engine)
    assert dry.pipes.flow_m3s["Up"] == pytest.approx(0, abs=1e-6)


def test_a_siphon_is_reported_as_relying_on_negative_pressure(write, engine):
    def relies(crest_m):
        text = town(**{"J5 21 7": f"J5 {crest_m} 0"})
        return hydrorel.solve(write(text), engine=engine).relies_on_negative_pressure

    assert (relies(85), relies(21)) == (True, False)


def test_an_inflow_is_a_source_and_no_demand(engine):
    result = hydrorel.solve(FORMS / "junction_negative_demand.inp", break_="P1", engine=engine)
    consumers = result.nodes[result.nodes.demand_m3s > 0]
    assert len(consumers) == len(result.nodes) - 1
    assert result.serviceability == pytest.approx(consumers.delivered_m3s.sum() / consumers.demand_m3s.sum())


def test_a_metric_constant_power_pump_gives_its_stated_power(engine):
    result = hydrorel.solve(FORMS / "pump_power.inp", engine=engine)
    flow = np.sum(result.pipes.flow_m3s[["P2", "P4"]]) + 0.004
    lift_m = result.nodes.pressure_m["J1"] + 20 - 35
    assert GRAVITY * flow * lift_m == pytest.approx(22, rel=2e-3)
