"""The native solver gives what EPANET gives, state by state."""

from dataclasses import replace

import numba
import numpy as np
import pytest
from common import both_engines, random_states, shipped
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from models import FORMS, TOWN, town
from random_networks import damaged, equipped, network_of

from hydrorel.hydraulics.holes import Holes
from hydrorel.hydraulics.native import lanes, powers
from hydrorel.hydraulics.native.ordering import LONGEST_LISTED
from hydrorel.hydraulics.native.records import DRAINED
from hydrorel.network.controls import OFF
from hydrorel.network.outages import Outage
from hydrorel.network.reading.reader import read_network

seeds = st.integers(0, 10**6)


def agree(engines, states, flows=5e-3):
    """Returns the native evaluation."""
    ours, theirs = (engine.evaluate(states) for engine in engines)
    demand, rows = engines[0].network.total_demand_m3s, theirs.solved & ~ours.referred
    mine, other = (
        {name: each.values[rows][:, span] for name, span in engines[0].columns.items()}
        for each in (ours, theirs)
    )
    assert rows.mean() >= 0.9
    assert mine["serviceability"] == pytest.approx(other["serviceability"], abs=1e-3)
    assert np.abs(mine["delivered"] - other["delivered"]).sum(axis=1).max() < 2e-3 * demand
    for name in ("flow", "water_lost"):
        assert np.allclose(mine[name], other[name], rtol=5e-3, atol=flows * demand), name
    # Where no water moves, the head is whatever the last shut valve left.
    supplied = other["delivered"] > 0.05 * np.abs(engines[0].network.demand_m3s)
    assert not mine["isolated"][supplied].any()
    assert np.allclose(mine["pressure"][supplied], other["pressure"][supplied], rtol=0.01, atol=0.1)
    return ours


@settings(max_examples=60)
@given(seeds)
def test_random_networks_with_every_kind_of_valve_pump_and_failure(seed):
    engines = both_engines(network_of(equipped(seed)), facilities=True)
    assume(engines)
    agree(engines, damaged(engines[0], 20, seed))


@pytest.mark.parametrize("path", sorted(FORMS.glob("*.inp")), ids=lambda path: path.stem)
def test_every_form_of_file(path):
    engines = both_engines(read_network(path), facilities=True)
    states = damaged(engines[0], 16, 0)
    assert agree(engines, states).values[:, 0].min() < 0.99


@pytest.mark.parametrize(
    ("name", "options"),
    [("Net3", {}), ("Net3", {"time": 9, "tanks": "empty"}), ("Balerma", {}), ("ky15", {}), ("ky4", {})],
)
def test_published_networks(name, options):
    engines = both_engines(read_network(shipped(name), **options))
    states = np.vstack([random_states(engines[0].network, rate, 10) for rate in (0.05, 0.5)])
    # The ky networks have little demand at midnight, beside what their pumps move.
    assert not agree(engines, states, flows=0.05 if name.startswith("ky") else 5e-3).referred.any()


def test_isolation_and_negative_pressure_are_those_of_epanet():
    engines = both_engines(read_network(shipped("Net3")))
    states, columns = random_states(engines[0].network, 0.5, 200), engines[0].columns
    ours, theirs = (engine.evaluate(states).values for engine in engines)
    for name, most_unlike in (("isolated", 0), ("negative_pressure", 0.02), ("served", 0.002)):
        assert 0 < theirs[:, columns[name]].mean() < 1
        assert (ours[:, columns[name]] != theirs[:, columns[name]]).mean() <= most_unlike


def test_a_mesh_whose_factor_has_long_columns():
    side = range(16)
    pipes = [(f"{x}_{y}", f"{x + dx}_{y + 1 - dx}") for x in side for y in side for dx in (0, 1)]
    rows = [f"P{n} {a} {b} 200 150 110" for n, (a, b) in enumerate(pipes) if "16" not in b]
    nodes = [f"{x}_{y} {x} 0.5" for x in side for y in side]
    text = ["[JUNCTIONS]", *nodes, "[RESERVOIRS]\nR 60\n[PIPES]\nIn R 0_0 100 400 110", *rows]
    engines = both_engines(network_of("\n".join([*text, "[OPTIONS]\nUnits LPS\n"])))
    assert np.diff(engines[0].native.layout.first_entry).max() > LONGEST_LISTED
    agree(engines, random_states(engines[0].network, 0.1, 8))


@given(seeds)
def test_a_state_does_not_depend_on_its_batch_or_its_lane(seed):
    engines = both_engines(network_of(equipped(seed)), facilities=True)
    assume(engines)
    states, order = damaged(engines[0], 70, seed), np.random.default_rng(seed).permutation(70)
    together = engines[0].evaluate(states)
    for rows in (order, order[:1]):
        again = engines[0].evaluate(states[rows])
        assert np.array_equal(again.values[again.solved], together.values[rows][again.solved])


def test_a_state_that_does_not_converge_is_epanets():
    ours, theirs = both_engines(read_network(TOWN))
    states = damaged(ours, 12, 0)
    broken = replace(ours.native, intact=ours.native.intact._replace(flow=ours.native.intact.flow * np.nan))
    evaluation = replace(ours, native=broken).evaluate(states)
    assert evaluation.referred.all()
    assert np.array_equal(evaluation.values, theirs.evaluate(states).values)


def test_each_lane_has_its_own_demands_levels_statuses_nodes_and_leak_areas():
    network = read_network(TOWN)
    native = both_engines(network)[0].native
    usual, _ = native.conditions([Outage()])
    table = usual._make(np.repeat(part, 6, axis=0) for part in usual)
    table.demand[0] *= 4
    table.head[1, 1] += 3
    table.tank[2, 1], table.head[2, 1] = DRAINED, 67
    table.mode[3, network.link_ids.index("P2")] = OFF
    table.removed[4, network.node_index("J5")] = True
    leaks = Holes.of(
        network, np.arange(7), np.zeros(6, np.int64), np.full(6, 0.5), np.array([1 / 36] * 5 + [0.25])
    )
    results = native.solve(leaks, (table, np.arange(6)))

    texts = [
        town("[OPTIONS]\nDemand Multiplier 4"),
        town(**{"T1 66 4": "T1 66 7"}),
        town(**{"T1 66 4": "T1 66 1"}),
        town("[STATUS]\nP2 CLOSED"),
        town("[STATUS]\nP6 CLOSED\nP7 CLOSED"),
        town(),
    ]
    state = np.eye(1, len(network.pipe_ids), dtype=np.uint8)
    for row, text in enumerate(texts):
        epanet = both_engines(network_of(text))[1]
        epanet = replace(epanet, settings=replace(epanet.settings, leak_ratio=0.5 if row == 5 else 1 / 6))
        expected, compared = epanet.evaluate(state).values[0], slice(results.columns.served)
        assert results.values[row, compared] == pytest.approx(expected[compared], rel=2e-3, abs=5e-5)
    assert len(np.unique(results.values[:, results.columns.water_lost])) == 6


def test_a_lane_starts_from_a_given_solution():
    network = read_network(shipped("Net3"))
    evaluator = both_engines(network)[0]
    native, damage = evaluator.native, evaluator.damage.holes(random_states(network, 0.5, 100))
    cold = native.solve(damage, keep=True)
    warm = native.solve(damage, starts=(cold.kept, np.arange(100)))
    assert warm.values[:, 0] == pytest.approx(cold.values[:, 0], abs=5e-4)
    assert 0 < warm.trials.min() <= warm.trials.mean() < 0.6 * cold.trials.mean()


def test_the_quick_powers():
    @numba.njit
    def fill(table):
        for row in table:
            lanes.put(row.hazen, powers.power_852(lanes.get(row.x)))
            lanes.put(row.emitter, powers.power(lanes.get(row.x), 1.5))

    table = np.zeros(500, [(name, "f4", (8,)) for name in ("x", "hazen", "emitter")])
    table["x"] = x = np.geomspace(1e-9, 1e6, 4000, dtype=np.float32).reshape(-1, 8)
    fill(table)
    assert np.allclose(table["hazen"], x.astype(float) ** 0.852, rtol=3e-6, atol=0)
    assert np.allclose(table["emitter"], x.astype(float) ** 1.5, rtol=1e-5, atol=0)
