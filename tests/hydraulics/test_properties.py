"""What must hold on any network, tried on generated ones."""

import random
import tempfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hydrorel.hydraulics.settings import choose_settings
from hydrorel.hydraulics.solver import Solver
from hydrorel.network.reading.reader import read_network

# The size in SI of each system's flow, length and diameter, and of its pressure in metres.
UNITS = {
    "LPS": (1e-3, 1, 1e-3, 1),
    "CMH": (1 / 3600, 1, 1e-3, 1),
    "GPM": (6.30902e-5, 0.3048, 0.0254, 0.70344),
    "MGD": (0.0438126, 0.3048, 0.0254, 0.70344),
}
seeds = st.integers(0, 10**6)


def generated(seed, units="LPS", shuffled=False):
    """A looped network with a reservoir, a pump, a tank, a valve, check valves and closed pipes."""
    rng, (flow, length, diameter, pressure) = random.Random(seed), UNITS[units]
    size, law = rng.randint(3, 12), rng.choice(["H-W", "D-W", "C-M"])
    ends = [(f"J{rng.randrange(n)}", f"J{n}") for n in range(1, size)]
    ends += [tuple(f"J{n}" for n in rng.sample(range(size), 2)) for _ in range(rng.randint(0, 5))]
    ends += [("R", "J0"), (f"J{rng.randrange(size)}", "T"), ("Valve", "Zone"), ("Pumped", "J1")]
    roughness = {"H-W": 115, "D-W": 0.3 / length, "C-M": 0.012}[law]
    names = [*(f"J{n}" for n in range(size)), "Zone"]
    sections = {
        "JUNCTIONS": [f"{n} {rng.uniform(0, 35) / length} {rng.uniform(1e-3, 8e-3) / flow}" for n in names]
        + ["Valve 0 0", "Pumped 0 0"],
        "RESERVOIRS": [f"R {70 / length}", f"Well {5 / length}"],
        "TANKS": [f"T {rng.uniform(50, 70) / length} {3 / length} 0 {6 / length} {15 / length} 0"],
        "PIPES": [
            f"P{n} {start} {end} {rng.uniform(50, 900) / length} {rng.choice([0.1, 0.15, 0.3]) / diameter} "
            f"{roughness} {rng.choice([0, 3])} {rng.choice(['Open'] * 8 + ['CV', 'Closed'])}"
            for n, (start, end) in enumerate(ends)
        ],
        "PUMPS": ["Pump Well Pumped HEAD C"],
        "VALVES": [f"V J2 Valve {0.15 / diameter} PRV {50 / pressure} 0"],
        "CURVES": [f"C {0.02 / flow} {60 / length}"],
        "OPTIONS": [f"Units {units}", f"Headloss {law}", "Accuracy 0.00001"],
    }
    if shuffled:
        for rows in sections.values():
            rng.shuffle(rows)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.inp")
        path.write_text("".join(f"[{name}]\n" + "\n".join(rows) + "\n" for name, rows in sections.items()))
        return read_network(path)


def solved(network, seed):
    """Eight states, with the same damage to each pipe whatever its place in the file."""
    by_number = np.random.default_rng(seed).choice(3, (8, len(network.pipe_ids)), p=[0.8, 0.14, 0.06])
    states = by_number[:, [int(pipe[1:]) for pipe in network.pipe_ids]].astype(np.uint8)
    solutions = Solver(network, choose_settings(network)).solve(states)
    assert solutions.solved.all()
    return states, solutions


@given(seeds)
def test_mass_balances(seed):
    network = generated(seed)
    states, solutions = solved(network, seed)
    start, end = network.link_start[network.pipe_links], network.link_end[network.pipe_links]
    on_pump_or_valve = [network.node_ids.index(name) for name in ("J2", "Valve", "Pumped")]
    noise = 1e-3 * network.total_demand_m3s
    for state, flow, delivered in zip(states, solutions.flow_m3s, solutions.delivered_m3s, strict=True):
        inflow = np.bincount(end, flow, len(network.node_ids)) - np.bincount(
            start, flow, len(network.node_ids)
        )
        # A damaged pipe's flow is that at its start, and is not given if it is closed.
        unknown = [*end[state > 0], *start[(state > 0) & network.switched_pipes], *on_pump_or_valve]
        known = np.setdiff1d(np.arange(len(delivered)), unknown)
        assert inflow[known] == pytest.approx(delivered[known], abs=noise)

    # The pump's and the tank's flows are those of their pipes, where these start at them or are whole.
    *_, reservoir, tank, _, pump = solutions.flow_m3s.T
    whole = (states[:, -3] == 0) & ~(states * network.switched_pipes)[:, [-4, -1]].any(axis=1)
    used = solutions.delivered_m3s.sum(axis=1) + solutions.water_lost_m3s
    assert (reservoir + pump - tank)[whole] == pytest.approx(used[whole], abs=noise)


@given(seeds, st.sampled_from(list(UNITS)), st.booleans())
def test_units_and_the_order_of_rows_do_not_matter(seed, units, shuffled):
    plain, other = generated(seed), generated(seed, units, shuffled)
    (_, first), (_, second) = solved(plain, seed), solved(other, seed)
    pipes = [other.pipe_index(pipe) for pipe in plain.pipe_ids]
    assert second.serviceability == pytest.approx(first.serviceability, abs=1e-3)
    assert second.flow_m3s[:, pipes] == pytest.approx(first.flow_m3s, rel=2e-3, abs=2e-4)


@given(seeds)
def test_a_solve_leaves_no_trace_on_the_next(seed):
    network = generated(seed)
    states, together = solved(network, seed)
    used = Solver(network, choose_settings(network))
    used.solve(np.full_like(states, 2))
    for row in reversed(range(len(states))):
        alone = used.solve(states[[row]])
        for name, values in vars(alone).items():
            assert np.array_equal(values[0], getattr(together, name)[row]), name
