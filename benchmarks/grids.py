"""How a native state's time and memory grow on square grids, whose factors fill in far more than a city's.

EPANET takes minutes to order the large grid, and does so for every solve. So it only parses these files.
"""

import tempfile
import time
import tracemalloc
from dataclasses import replace
from pathlib import Path
from unittest import mock

import numpy as np
from common import print_table, random_states

from hydrorel.epanet.library import load_library
from hydrorel.hydraulics.damage import DamageModel
from hydrorel.hydraulics.native.solver import NativeSolver
from hydrorel.hydraulics.settings import choose_settings
from hydrorel.network.reading.reader import read_network

PIPES = (15_000, 150_000)
RATE_PER_KM, STATES = 0.05, 32
SOURCE_SPACING, DEMAND_M3S = 30, 1e-4


def grid(pipes):
    side = round((pipes / 2) ** 0.5 + 0.5)
    places = [(x, y) for x in range(side) for y in range(side)]
    fed = [(x, y) for x, y in places if x % SOURCE_SPACING == y % SOURCE_SPACING == SOURCE_SPACING // 2]
    rows = ["[JUNCTIONS]", *(f"{x}_{y} {(x + y) % 20}" for x, y in places), "[RESERVOIRS]"]
    rows += [*(f"R{x}_{y} 60" for x, y in fed), "[PIPES]"]
    rows += [f"In{x}_{y} R{x}_{y} {x}_{y} 100 400 120" for x, y in fed]
    rows += [f"E{x}_{y} {x}_{y} {x + 1}_{y} 100 150 110" for x, y in places if x + 1 < side]
    rows += [f"N{x}_{y} {x}_{y} {x}_{y + 1} 100 150 110" for x, y in places if y + 1 < side]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "grid.inp").write_text("\n".join([*rows, "[OPTIONS]", "Units LPS", ""]))
        return read_network(Path(folder, "grid.inp"))


def measure(pipes):
    with mock.patch.multiple(
        load_library(), **dict.fromkeys(("EN_openH", "EN_initH", "EN_runH"), lambda *_: 0)
    ):
        network = grid(pipes)
        network = replace(network, demand_m3s=np.full(len(network.demand_m3s), DEMAND_M3S))
        solver = NativeSolver.of(network, choose_settings(network), None)
    damage = DamageModel.of(network, choose_settings(network)).holes(
        random_states(network, RATE_PER_KM, STATES)
    )
    tracemalloc.start()
    start = time.perf_counter()
    results = solver.solve(damage)
    seconds, peak = time.perf_counter() - start, tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (results.trials > 0).all()
    lengths = np.diff(solver.layout.first_entry).astype(float)
    work, lane_mb = (lengths * (lengths + 1) / 2).sum(), (peak - results.values.nbytes) / 8e6
    return len(network.pipe_ids), lengths.sum(), work, results.trials.mean(), 1e3 * seconds / STATES, lane_mb


if __name__ == "__main__":
    small, large = (np.array(measure(pipes)) for pipes in PIPES)
    print_table(
        (
            "",
            "Pipes",
            "Factor's entries",
            "Factor's updates",
            "Trials",
            "ms a state",
            "MB a state",
        ),
        [
            (name, *(f"{x:,.0f}" if x >= 100 else f"{x:.3g}" for x in row))
            for name, row in (("Small", small), ("Large", large), ("Growth", large / small))
        ],
    )
