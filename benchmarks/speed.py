"""States solved per second: the usual WNTR loop, against one worker and two.

Rounds alternate between the three, so that they share the machine's moods. Figures are medians.
"""

import copy
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import wntr
from common import print_table, random_states, shipped

from hydrorel.hydraulics.evaluator import HydraulicEvaluator
from hydrorel.hydraulics.settings import choose_settings
from hydrorel.network.reader import read_network
from hydrorel.reliability.batch import Batch, Job
from hydrorel.reliability.run import batch_size
from hydrorel.reliability.workers import run_batches

RATE_PER_KM = 0.05
ROUNDS = 11
# The states of one round, for the WNTR loop and for hydrorel.
STATES = {"Net3": (40, 12_288), "ky4": (6, 1_376), "Net6": (3, 416)}
LEAST_SPEED_UP, LEAST_GAIN_OF_TWO = 100, 1.7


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
                network.midpoint_elevation_m[pipe],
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


def hydrorel_loop(job, states, workers):
    """Everything that msr does for a state: solve, check, retry and tally."""
    size = batch_size(states.shape[1])
    groups = (states[first : first + size] for first in range(0, len(states), size))
    outcomes = run_batches(job, (Batch(group, np.ones(len(group))) for group in groups), workers)
    return np.concatenate([outcome.watched[:, 0] for _, outcome in outcomes])


def timed(loop, *arguments):
    start = time.perf_counter()
    serviceability = loop(*arguments)
    return 1000 * (time.perf_counter() - start) / len(serviceability), serviceability


def measure(name):
    network = read_network(shipped(name))
    evaluator = HydraulicEvaluator(network, choose_settings(network), theta=0.05)
    job = Job(evaluator, evaluator.evaluate(random_states(network, 0, 1)).values[0], np.array([0]))
    model = wntr.network.WaterNetworkModel(str(shipped(name)))
    model.options.time.duration, model.options.quality.parameter = 0, "NONE"
    model.options.hydraulic.demand_model, model.options.hydraulic.required_pressure = "PDA", 20
    few, many = STATES[name]
    hydrorel_loop(job, random_states(network, RATE_PER_KM, many), 2)  # starts the workers
    rounds, differences = [], []
    for seed in range(ROUNDS):
        states = random_states(network, RATE_PER_KM, many, seed)
        theirs, their_service = timed(wntr_loop, model, network, states[:few])
        (one, service), (two, _) = (timed(hydrorel_loop, job, states, workers) for workers in (1, 2))
        rounds.append((theirs, one, theirs / one, one / two))
        differences += np.abs(their_service - service[:few]).tolist()
    return len(network.pipe_ids), *np.median(rounds, axis=0), max(differences)


if __name__ == "__main__":
    results = {name: measure(name) for name in sys.argv[1:] or STATES}
    print_table(
        (
            "Network",
            "Pipes",
            "WNTR loop, ms",
            "One worker, ms",
            "Speed-up",
            "Two workers over one",
            "Largest difference",
        ),
        [
            (
                name,
                f"{pipes:,}",
                f"{theirs:.0f}",
                f"{one:.2f}",
                f"{ratio:.0f}",
                f"{gain:.2f}",
                f"{difference:.0e}",
            )
            for name, (pipes, theirs, one, ratio, gain, difference) in results.items()
        ],
    )
    sys.exit(
        any(ratio < LEAST_SPEED_UP or gain < LEAST_GAIN_OF_TWO for *_, ratio, gain, _ in results.values())
    )
