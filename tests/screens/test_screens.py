"""The screens as studies, on worked examples and against brute force."""

import itertools
import math

import numpy as np
import pytest
from common import random_states, shipped
from models import TOWN, TWENTY
from screen_models import AMPLE, DEMANDS, FORK, PIPES, SCREENS, connected, litres, run, table
from screens_speed import screen_of

import hydrorel
from hydrorel.earthquake.damage import assess
from hydrorel.earthquake.scenario import Scenario
from hydrorel.hydraulics.evaluator import HydraulicEvaluator
from hydrorel.hydraulics.settings import choose_settings
from hydrorel.network.friction import flow_under, resistance
from hydrorel.network.reading.reader import read_network
from hydrorel.screens.chances import in_or_out


@pytest.mark.parametrize("screen", [hydrorel.pfm, hydrorel.srm])
def test_the_strategies_differ_when_the_supply_runs_out(screen, write):
    options = {"nodes": table("node", supply_m3s={"R": 0.007})}
    large, small = (run(screen, write(FORK), strategy=s, **options) for s in ("large-first", "small-first"))
    assert litres(large) == {"hub": 0, "big": 6, "mid": 1, "small": 0}
    assert litres(small) == {"hub": 0, "big": 2, "mid": 3, "small": 2}
    assert (large.nodes.reliability.tolist(), small.nodes.reliability.tolist()) == (
        [1, 1, 0, 0],
        [1, 0, 1, 1],
    )
    assert small.serviceability.intact == pytest.approx(7 / 11)
    assert any("The supplies add up to only 63.64%" in warning for warning in small.warnings)


def test_a_wider_route_comes_before_the_strategy_and_a_priority_before_both(write):
    pipes = table("pipe", capacity_m3s={"main": 0.007, "to_big": 0.0065, "to_mid": 0.009, "to_small": 0.009})
    assert litres(run(hydrorel.pfm, write(FORK), pipes=pipes)) == {"hub": 0, "big": 2, "mid": 3, "small": 2}
    first = run(hydrorel.pfm, write(FORK), pipes=pipes, priority=["big", "small"])
    assert litres(first) == {"hub": 0, "big": 6, "mid": 0, "small": 1}
    fair = run(hydrorel.maxflow, write(FORK), pipes=pipes)
    assert litres(fair) == pytest.approx(
        {"hub": 0, "big": 42 / 11, "mid": 21 / 11, "small": 14 / 11}, abs=1e-4
    )
    assert fair.pipes.index[fair.pipes.cut_when_intact].tolist() == ["main"]


def test_srm_serves_the_least_resistant_first_and_a_zero_capacity_bars_a_direction(write):
    model = write(FORK.replace("hub small 100 200", "small hub 100 250"))
    nodes = table("node", supply_m3s={"R": 0.007})
    assert litres(run(hydrorel.srm, model, nodes=nodes)) == {"hub": 0, "big": 5, "mid": 0, "small": 2}
    one_way = table("pipe", reverse_capacity_m3s={"to_small": 0, "to_big": 0})
    barred = run(hydrorel.srm, model, nodes=nodes, pipes=one_way)
    assert litres(barred) == {"hub": 0, "big": 6, "mid": 1, "small": 0}


def test_a_branch_flow_runs_from_the_intact_head_to_the_required_pressure(write):
    # The narrow pipe points away from the node, so this is its branch flow backwards.
    model = write(
        "[JUNCTIONS]\nJ 5 100\n[RESERVOIRS]\nR 60\n[PIPES]\nwide R J 10 600 120\nnarrow J R 900 100 110\n"
        "[OPTIONS]\nUnits LPS"
    )
    result = run(hydrorel.pfm, model, pipes=table("pipe", p_break={"wide": 1}), required_pressure=15)
    expected = ((60 - 5 - 15) / (10.666 * 110**-1.85 * 0.1**-4.87 * 900)) ** (1 / 1.85)
    assert result.nodes.delivered_mean_m3s["J"] == pytest.approx(expected)
    assert result.serviceability.intact == pytest.approx(1)


@pytest.mark.parametrize(
    ("options", "roughness", "diameter"),
    [
        ("H-W\nUnits LPS", 110, 200),
        ("C-M\nUnits LPS", 0.012, 200),
        ("D-W\nUnits LPS", 0.5, 200),
        ("D-W", 2, 8),
    ],
)
def test_friction_matches_epanet(options, roughness, diameter, write):
    model = write(
        f"[JUNCTIONS]\nJ 0 {30 if 'LPS' in options else 500}\n[RESERVOIRS]\nR 200\n[PIPES]\n"
        f"P R J 1000 {diameter} {roughness}\n[OPTIONS]\nHeadloss {options}"
    )
    network = read_network(model)
    loss = network.elevation_m[1:] - hydrorel.solve(model).nodes.pressure_m["J"]
    assert flow_under(network, loss) == pytest.approx(network.demand_m3s, rel=0.01)
    exponent = 1.85 if "H-W" in options else 2
    assert resistance(network) * network.demand_m3s**exponent == pytest.approx(loss, rel=0.015)


@pytest.mark.parametrize("screen", SCREENS)
@pytest.mark.parametrize("breaks_only", [False, True])
def test_ample_supply_and_capacity_give_the_exact_chance_of_staying_connected(screen, breaks_only):
    leak, broken = dict.fromkeys(PIPES, 0.1), {pipe: 0.03 * n for n, pipe in enumerate(PIPES, 1)}
    options = {
        "pipes": table("pipe", p_leak=leak, p_break=broken),
        "nodes": table("node", p_fail={"J4": 0.2}),
    }
    result = run(screen, TOWN, **AMPLE, **options, repair_rate=None, breaks_only=breaks_only, method="full")
    chances = {**{pipe: broken[pipe] + 0.1 * (not breaks_only) for pipe in PIPES}, "J4": 0.2}
    expected = dict.fromkeys(DEMANDS, 0.0)
    for flags in itertools.product([False, True], repeat=len(chances)):
        out = list(itertools.compress(chances, flags))
        for node in connected(out, failed=out):
            expected[node] += math.prod(p if name in out else 1 - p for name, p in chances.items())
    assert result.states_solved == 2**9
    assert result.nodes.reliability.to_dict() == pytest.approx(expected)
    assert (1 - result.nodes.isolated_probability).to_dict() == pytest.approx(expected)
    mean = sum(expected[node] * DEMANDS[node] for node in DEMANDS) / 39
    assert (result.serviceability.mean, result.connected_mean) == pytest.approx((mean, mean))


def test_parallel_pipes_add_up_and_a_pipe_with_no_flow_has_no_capacity_under_case_b(write):
    model = write(
        "[JUNCTIONS]\nA 0 5\nB 0 5\nstub 0 0\n[RESERVOIRS]\nR 50\n[PIPES]\na R A 100 200 120\n"
        "b R B 100 200 120\ntie A B 100 200 120\ntwin A B 100 200 120\nend B stub 100 200 120\n"
        "[OPTIONS]\nUnits LPS\nAccuracy 1e-8"
    )
    idle = run(hydrorel.maxflow, model, pipes=table("pipe", p_break={"a": 1}))
    assert idle.serviceability.mean == pytest.approx(0.5, abs=1e-5)
    assert any("No water flows in 2 pipes of the intact network (tie, twin)" in w for w in idle.warnings)
    sized = table("pipe", p_break={"a": 1}, capacity_m3s={"tie": 0.001, "twin": 0.002})
    assert litres(run(hydrorel.maxflow, model, pipes=sized)) == {"A": 3, "B": 5, "stub": 0}


@pytest.mark.parametrize("screen", SCREENS)
def test_a_negative_demand_is_a_source_of_just_that_much(screen, write):
    model = write(FORK.replace("small 0 2", "small 0 -2"))
    result = run(screen, model, pipes=table("pipe", p_break={"main": 1}), **AMPLE)
    assert (result.serviceability.intact, result.serviceability.mean) == pytest.approx((1, 2 / 9))
    assert result.to_dict()["sources"] == {
        "small": {"supply_m3s": pytest.approx(0.002)},
        "R": {"supply_m3s": None},
    }


@pytest.mark.parametrize(
    ("link", "passes"),
    [
        ("[PIPES]\nX mid big 100 200 120 0 CV", (True, False)),
        ("[PIPES]\nX big mid 100 200 120 0 CV", (False, True)),  # shut when intact, by the heads
        ("[PIPES]\nX mid big 100 200 120 0 Closed", (False, False)),
        ("[PIPES]\nX mid big 100 200 120\n[CONTROLS]\nLINK X CLOSED AT TIME 0", (False, False)),
        ("[PUMPS]\nX mid big HEAD c\n[CURVES]\nc 5 1", (True, False)),
        ("[PUMPS]\nX mid big HEAD c\n[CURVES]\nc 5 1\n[STATUS]\nX CLOSED", (False, False)),
        ("[VALVES]\nX mid big 200 PRV 30", (True, False)),  # on standby
        ("[VALVES]\nX mid big 200 PSV 30", (True, False)),
        ("[VALVES]\nX mid big 200 PRV 30\n[STATUS]\nX OPEN", (True, True)),
        ("[VALVES]\nX mid big 200 PRV 30\n[STATUS]\nX CLOSED", (False, False)),
        ("[VALVES]\nX mid big 200 TCV 5", (True, True)),
        ("[VALVES]\nX mid big 200 FCV 50", (True, True)),
    ],
)
def test_links_pass_water_the_ways_that_epanet_lets_them(link, passes, write):
    pipes = table("pipe", p_break={"to_big": 0.5, "to_mid": 0.5})
    nodes = run(hydrorel.srm, write(FORK + link), pipes=pipes, method="full").nodes
    assert nodes.reliability[["big", "mid"]].tolist() == pytest.approx(
        [0.75 if way else 0.5 for way in passes]
    )


def test_a_failed_tank_passes_water_on_and_a_failed_pump_does_not(write):
    model = write(
        "[JUNCTIONS]\nA 0 0\nB 0 5\n[RESERVOIRS]\nR 10\n[TANKS]\nT 40 4 1 9 18 0\n[PIPES]\n"
        "a A T 100 200 120\nb T B 100 200 120\n[PUMPS]\nP R A HEAD c\n[CURVES]\nc 10 40\n[OPTIONS]\nUnits LPS"
    )
    facilities = table("facility", p_fail={"T": 0.3, "P": 0.2})
    ample = run(hydrorel.pfm, model, facilities=facilities, supply="unlimited")
    assert ample.serviceability.mean == pytest.approx(1 - 0.3 * 0.2)
    assert ample.worst_states.failures[0] == ["T", "P"]
    usual = run(hydrorel.pfm, model, facilities=facilities)
    assert usual.serviceability.mean == pytest.approx(1 - 0.2)
    assert any("filling or idle at 0:00 supplies nothing here: T." in warning for warning in usual.warnings)
    assert any("delivers 80.0%, while 94.0% of the demand stays" in warning for warning in usual.warnings)
    drained = run(hydrorel.pfm, model, power_cut=0.2, supply="unlimited", tanks="empty")
    assert drained.serviceability.mean == pytest.approx(1 - 0.2)
    at_minimum = write(model.read_text().replace("T 40 4 1", "T 40 1 1"))
    assert run(hydrorel.pfm, at_minimum, **AMPLE).serviceability.intact == 1


@pytest.mark.parametrize("quake", [{"magnitude": "uncertain"}, {"magnitude": 8, "scatter": True}])
def test_pipes_that_are_damaged_together_are_out_together(quake):
    damage = assess(read_network(TWENTY), Scenario(distance=4, **quake)).chances
    chances, rng = in_or_out(damage, 20, False, np.array([0.25])), np.random.default_rng(0)
    damaged, out = (damage.draw(20_000, rng) > 0).sum(axis=1), chances.draw(20_000, rng)
    independent = chances.marginal.probabilities[:20].prod(axis=1).sum()
    assert out[:, :20].sum(axis=1).var() == pytest.approx(damaged.var(), rel=0.05)
    assert damaged.var() > 1.1 * independent
    assert out.mean(axis=0) == pytest.approx(chances.marginal.probabilities[:, 1], abs=0.01)


def test_the_nodes_that_breaks_isolate_on_net3_are_those_of_the_hydraulics():
    network = read_network(shipped("Net3"))
    broken = (random_states(network, 0.5, 60) > 0).astype(np.uint8)
    hydraulics, screen = (
        HydraulicEvaluator(network, choose_settings(network), 0.05),
        screen_of(network, "srm"),
    )
    theirs = hydraulics.evaluate(2 * broken).values[:, hydraulics.columns["isolated"]][:, network.consumers]
    ours = screen.evaluate(broken).values[:, screen.columns["isolated"]][:, network.consumers]
    assert ours.any() and np.array_equal(ours, theirs)


@pytest.mark.parametrize("name", ["maxflow", "pfm", "srm"])
def test_the_order_of_the_file_and_of_the_batch_does_not_matter(name, write):
    sections = [
        section.strip().split("\n") for section in TWENTY.read_text().split("\n[") if "END]" not in section
    ]
    backwards = write("\n[".join("\n".join([head, *rows[::-1]]) for head, *rows in sections))
    one, other = (screen_of(read_network(model), name) for model in (TWENTY, backwards))
    assert other.network.pipe_ids == one.network.pipe_ids[::-1]
    states = (np.random.default_rng(0).random((200, 20)) < 0.2).astype(np.uint8)
    values = one.evaluate(states).values
    assert np.array_equal(values, np.vstack([one.evaluate(state[None]).values for state in states]))
    delivered = other.evaluate(states[:, ::-1]).values[:, other.columns["delivered"]][:, ::-1]
    assert delivered == pytest.approx(values[:, one.columns["delivered"]], abs=1e-7)


def test_in_a_symmetric_network_the_ids_decide_and_not_the_solvers_noise(write):
    junctions = ["hub 0 0", "L 0 1", "M 0 1", "X 0 10", "Y 0 10"]
    pipes = [
        "a R hub 300 300",
        "b hub L 70 200",
        "c hub M 70 200",
        "d L X 900 100",
        "e M Y 900 100",
        "f L M 50 99",
    ]
    supply, rng = table("pipe", capacity_m3s={"a": 0.017}), np.random.default_rng(0)
    for _ in range(6):
        rows = "[JUNCTIONS]", *rng.permutation(junctions), "[RESERVOIRS]\nR 53\n[PIPES]"
        rows += *(f"{pipe} 120" for pipe in rng.permutation(pipes)), "[OPTIONS]\nUnits LPS"
        result = run(hydrorel.pfm, write("\n".join(rows)), pipes=supply)
        assert litres(result) == {"hub": 0, "L": 1, "M": 1, "X": 10, "Y": 5}


def test_repairs_beyond_a_pipes_first_matter_only_if_leaks_do_no_harm():
    def warns(**options):
        result = run(hydrorel.srm, TOWN, repair_rate=3, **options)
        return any("the loss is understated" in warning for warning in result.warnings)

    assert (warns(), warns(breaks_only=True)) == (False, True)


def test_a_flow_control_valve_limits_no_flow_backwards(write):
    model = write(FORK.replace("to_big hub big 100 200 120", "[VALVES]\nV big hub 200 FCV 2\n[PIPES]"))
    assert litres(run(hydrorel.maxflow, model))["big"] == 6


@pytest.mark.parametrize(
    ("option", "key", "column", "name"),
    [
        ("nodes", "node", "supply_m3s", "R"),
        ("nodes", "node", "supply_m3s_dry", "R"),
        ("pipes", "pipe", "capacity_m3s", "main"),
    ],
)
def test_litres_typed_for_cubic_metres_are_warned_of(write, option, key, column, name):
    def warned(value):
        result = run(hydrorel.maxflow, write(FORK), **{option: table(key, **{column: {name: value}})})
        return any("Is it in m3/s?" in warning for warning in result.warnings)

    assert (warned(8), warned(0.008)) == (True, False)
