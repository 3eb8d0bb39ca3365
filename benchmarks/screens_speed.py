"""CPU time per state of each screen: against NetworkX and the hydraulics on ky4, and on growing grids.

hydrorel's time is that of a whole evaluation, with every column. NetworkX only finds the deliveries.
"""

import math
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import screens_networkx
from common import print_table, random_states, shipped

from hydrorel.earthquake.pipe_table import read_pipe_table
from hydrorel.hydraulics.evaluator import HydraulicEvaluator
from hydrorel.hydraulics.settings import choose_settings
from hydrorel.network.node_table import read_node_table
from hydrorel.network.reading.reader import read_network
from hydrorel.reliability.batch_sizes import draw_size
from hydrorel.studies.screens.setting import ScreenSettings, set_up

RATE_PER_KM, ROUNDS, LEAST_SPEED_UP = 0.05, 5, 20
SCREENS = ("maxflow", "pfm", "srm")
# Square grids with 1,202 and 12,014 pipes, of which this share is out.
GRID_SIDES, SHARE_OUT = (25, 78), 0.02
# SRM is a search with a heap. The other two also walk routes, whose length grows with the grid's side.
ORDERS = {
    "maxflow": ("m^1.5 log m", lambda m: m**1.5 * math.log(m)),
    "pfm": ("m^1.5 log m", lambda m: m**1.5 * math.log(m)),
    "srm": ("m log m", lambda m: m * math.log(m)),
}
# A measured growth may exceed the order's by this factor, for noise and for arrays that outgrow the cache.
LEEWAY = 1.25


def screen_of(network, name, supply=1, capacity=None):
    capacity = 2 if capacity is None and name == "maxflow" else capacity
    tables = read_pipe_table(None, network), read_node_table(None, network)
    options = ScreenSettings(name, 0.05, supply, None, None, capacity)
    return set_up(network, options, *tables, (), np.arange(0)).evaluator


def in_batches(evaluator, states):
    size = draw_size(states.shape[1])
    return [evaluator.evaluate(states[first : first + size]) for first in range(0, len(states), size)]


def by_networkx(name, evaluator):
    """A function from states to their serviceability."""
    graph, network = evaluator.graph, evaluator.network
    field = {"maxflow": "capacity_m3s", "pfm": "branch_flow_m3s", "srm": "resistance"}[name]
    heads, values = graph.arcs.head.tolist(), getattr(evaluator.rule, field).tolist()
    arcs = [(heads[a ^ 1], heads[a], a, values[a]) for a in np.flatnonzero(graph.allowed).tolist()]
    links = graph.links.tolist()
    supplies = {
        node: float(evaluator.supply_m3s[node]) for node in graph.sources(evaluator.supply_m3s).tolist()
    }
    demands = {node: float(graph.demand_m3s[node]) for node in graph.in_turn("large-first").tolist()}

    def one(state):
        out = set(network.pipe_links[state > 0].tolist())
        left = [arc for arc in arcs if links[arc[2] // 2] not in out]
        if name == "maxflow":
            return screens_networkx.maximum_flow(left, supplies, demands) / network.total_demand_m3s
        serve = screens_networkx.possible_flows if name == "pfm" else screens_networkx.shortest_routes
        return 1 - sum(serve(left, supplies, demands).values()) / network.total_demand_m3s

    return lambda states: [one(state) for state in states]


def ms_per_state(jobs):
    """Each job is a function and its states. Rounds alternate between them, and figures are medians."""

    def timed(function, states):
        start = time.process_time()
        function(states)
        return 1000 * (time.process_time() - start) / len(states)

    return np.median([[timed(*job) for job in jobs] for _ in range(ROUNDS)], axis=0)


def on_ky4():
    network = read_network(shipped("ky4"))
    hydraulics = HydraulicEvaluator(network, choose_settings(network), 0.05)
    states = random_states(network, RATE_PER_KM, 340)
    out, rows, met = (states > 0).astype(np.uint8), [], True
    for name in SCREENS:
        screen = screen_of(network, name)
        plain = by_networkx(name, screen)
        difference = np.abs(screen.evaluate(out[:4]).values[:, 0] - plain(out[:4])).max()
        ours, theirs, solve = ms_per_state(
            [
                (lambda states, screen=screen: in_batches(screen, states), out),
                (plain, out[:4]),
                (lambda states: in_batches(hydraulics, states), states[:68]),
            ]
        )
        met &= theirs / ours >= LEAST_SPEED_UP and solve > ours and difference < 1e-9
        figures = f"{ours:.3f}", f"{theirs:.1f}", f"{theirs / ours:.0f}", f"{solve / ours:.1f}"
        rows.append((name, *figures, f"{difference:.0e}"))
    heading = "Screen", "ms a state", "NetworkX, ms", "Times as fast", "Times the hydraulics' speed"
    print_table((*heading, "Largest difference"), rows)
    return met


def grid(side):
    """Fed at two corners, with pipes of three sizes and uneven demands that sum to about 100 L/s."""
    rng = np.random.default_rng(0)
    cells = [(x, y) for x in range(side) for y in range(side)]
    ends = [
        (f"{x}_{y}", f"{x + i}_{y + j}")
        for x, y in cells
        for i, j in ((0, 1), (1, 0))
        if max(x + i, y + j) < side
    ]
    lines = ["[JUNCTIONS]", *(f"{x}_{y} 0 {rng.uniform(0, 200) / side**2}" for x, y in cells)]
    lines += ["[RESERVOIRS]", "A 60", "B 60", "[PIPES]"]
    lines += [
        f"p{n} {a} {b} {rng.uniform(50, 150)} {rng.choice([150, 200, 300])} 120"
        for n, (a, b) in enumerate(ends)
    ]
    lines += ["a A 0_0 10 500 120", f"b B {side - 1}_{side - 1} 10 500 120", "[OPTIONS]", "Units LPS"]
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "grid.inp")).write_text("\n".join(lines))
        return read_network(path)


def on_grids():
    networks, rows, met = [grid(side) for side in GRID_SIDES], [], True
    sizes = [len(network.pipe_ids) for network in networks]
    rng = np.random.default_rng(0)
    states = [(rng.random((240_000 // size, size)) < SHARE_OUT).astype(np.uint8) for size in sizes]
    for name in SCREENS:
        screens = [screen_of(network, name) for network in networks]
        small, large = ms_per_state(
            [
                (lambda s, screen=screen: in_batches(screen, s), s)
                for screen, s in zip(screens, states, strict=True)
            ]
        )
        order, cost = ORDERS[name]
        allowed = cost(sizes[1]) / cost(sizes[0])
        met &= large / small <= LEEWAY * allowed
        rows.append(
            (name, f"{small:.3f}", f"{large:.2f}", f"{large / small:.1f}", f"{allowed:.1f} ({order})")
        )
    print_table(("Screen", *(f"{size:,} pipes, ms" for size in sizes), "Growth", "The algorithm's"), rows)
    return met


if __name__ == "__main__":
    fast = on_ky4()
    print()
    sys.exit(0 if on_grids() and fast else 1)
