"""What a state costs under `hydrorel.msr` with each engine, and in the usual WNTR loop.

    python benchmarks/speed.py [FOLDER] [NAME ...]

FOLDER holds dtown.inp, which is left out without it. Each engine is charged what further states add to a
call. Rounds alternate between them, so that they share the machine's moods, and figures are medians.
The audit is left out: it costs the same however many states there are, and on a city its noise would drown
theirs. city.py includes it.
"""

import copy
import sys
import tempfile
import time
import warnings
from pathlib import Path
from unittest import mock

import numpy as np
import wntr
from common import print_table, published, random_states

import hydrorel
from hydrorel.hydraulics.audit import Audit
from hydrorel.network.reading.reader import read_network
from hydrorel.studies.common.exposed_network import ExposedNetwork

RATES_PER_KM = (0.05, 0.5)
ROUNDS = 3
# The states of one round at the first rate, for the WNTR loop, EPANET and the native engine.
STATES = {
    "Net3": (20, 6_144, 131_072),
    "dtown": (8, 1_536, 65_536),
    "ky4": (4, 640, 24_576),
    "Net6": (2, 256, 12_288),
    "BWSN_Network_2": (1, 96, 8_192),
}
FEWEST_STATES = 32
LARGEST = ("Net6", "BWSN_Network_2")
LEAST_SPEED_UP, LEAST_GAIN_OF_TWO = 20, 1.7


def wntr_loop(model, network, states):
    """Copy the model, split each damaged pipe, add its outlets, and run EPANET. Returns serviceabilities."""
    serviceability = []
    for state in states:
        damaged = copy.deepcopy(model)
        for pipe in np.flatnonzero(state):
            name, broken = network.pipe_ids[pipe], state[pipe] == 2
            nodes = [f"{name}_a", f"{name}_b"][: 1 + broken]
            divide = wntr.morph.break_pipe if broken else wntr.morph.split_pipe
            divide(damaged, name, f"{name}_half", *nodes, return_copy=False)
            elevation, diameter = (
                network.end_elevations_m[:, pipe].mean(),
                network.diameter_m[pipe] / (1 if broken else 6),
            )
            for node in nodes:
                damaged.get_node(node).elevation = elevation
                damaged.add_reservoir(f"{node}_r", base_head=elevation)
                damaged.add_pipe(f"{node}_o", node, f"{node}_r", 1e-3, diameter, 150, 1, check_valve=True)
        with tempfile.TemporaryDirectory() as folder:
            results = wntr.sim.EpanetSimulator(damaged).run_sim(str(Path(folder, "state")))
        delivered = results.node["demand"].iloc[0][list(network.junction_ids)].to_numpy()
        serviceability.append(delivered[network.consumers].sum() / network.total_demand_m3s)
    return np.array(serviceability)


def seconds(call, *arguments, **options):
    start = time.perf_counter()
    call(*arguments, **options)
    return time.perf_counter() - start


def measure(name, rate):
    path = published(name)
    network = read_network(path)
    model = wntr.network.WaterNetworkModel(str(path))
    model.options.time.duration, model.options.quality.parameter = 0, "NONE"
    model.options.hydraulic.demand_model, model.options.hydraulic.required_pressure = "PDA", 20
    few, more, most = STATES[name]
    if rate > RATES_PER_KM[0]:
        more, most = FEWEST_STATES + (more - FEWEST_STATES) // 4, most // 2

    def msr(engine, states, seed=0, workers=1):
        options = {"tolerance": 0, "max_states": states, "seed": seed, "workers": workers, "progress": False}
        assert hydrorel.msr(path, repair_rate=rate, engine=engine, **options).engine == engine

    def per_state(engine, states, *others):
        added = seconds(msr, engine, states, *others) - seconds(msr, engine, FEWEST_STATES, *others)
        return added / (states - FEWEST_STATES)

    # Loads the compiled code, and starts the workers.
    msr("native", most // 4, workers=2 if name in LARGEST else 1)
    rounds = []
    for seed in range(ROUNDS):
        # WNTR takes minutes over a city's heavy damage.
        theirs = np.nan
        if rate == RATES_PER_KM[0]:
            theirs = seconds(wntr_loop, model, network, random_states(network, rate, few, seed)) / few
        epanet, one = per_state("epanet", more, seed), per_state("native", most, seed)
        two = per_state("native", most, seed, 2) if name in LARGEST else np.nan
        rounds.append((1e6 * epanet, 1e6 * one, epanet / one, theirs / one, one / two))
    return np.median(rounds, axis=0)


def main():
    warnings.simplefilter("ignore")
    names = [name for name in sys.argv[1:] if name in STATES] or list(STATES)
    if not any(Path(argument).is_dir() for argument in sys.argv[1:]):
        names = [name for name in names if name != "dtown"]
    with mock.patch.object(ExposedNetwork, "audit", return_value=Audit()):
        results = {(name, rate): measure(name, rate) for name in names for rate in RATES_PER_KM}
    heading = "Network", "Repairs/km", "EPANET, µs", "Native, µs", "Times EPANET", "Times the WNTR loop"
    formats = ",.0f", ",.0f", ".1f", ",.0f", ".2f"
    print_table(
        (*heading, "Two workers over one"),
        [
            (*case, *("" if np.isnan(x) else format(x, spec) for x, spec in zip(row, formats, strict=True)))
            for case, row in results.items()
        ],
    )
    return not any(row[2] < LEAST_SPEED_UP or row[4] < LEAST_GAIN_OF_TWO for row in results.values())


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
