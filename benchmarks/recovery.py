"""A recovery's speed against WNTR's simulator, its error bars, its memory, and the Battle's first scenario.

    python benchmarks/recovery.py FOLDER [--no-cities]

FOLDER holds dtown.inp and the Battle's BBM_EPS.inp, valves.csv and scenario1_damage.csv. Needs POSIX.
"""

import copy
import json
import sys
import time
import warnings

import loky
import numpy as np
import pandas as pd
import wntr
from common import print_table, published, random_states, run_timed, shipped
from schedules import check_schedule, same_segments_as_wntr

import hydrorel
from hydrorel.network.reading.reader import read_network

RATE_PER_KM, HOURS, LEAST_SPEEDUP = 0.1, 72, 200
SEEDS, LEAST_COVERED = 100, 90
MOST_MB, MOST_GROWTH = 1000, 1.15
CITIES = ("Net3", "dtown", "ky4", "Net6")


def net3(**options):
    return hydrorel.recover(shipped("Net3"), repair_rate=RATE_PER_KM, workers=1, progress=False, **options)


def wntr_seconds(count=12):
    """Of the simulation alone, with leaks of the same areas and a break as a leak of the whole bore."""
    network, intact = read_network(shipped("Net3")), wntr.network.WaterNetworkModel(str(shipped("Net3")))
    intact.options.time.duration = HOURS * 3600
    intact.options.hydraulic.demand_model, intact.options.hydraulic.required_pressure = "PDD", 20
    seconds = []
    for state in random_states(network, RATE_PER_KM, count):
        model = copy.deepcopy(intact)
        for pipe in np.flatnonzero(state):
            name, area = network.pipe_ids[pipe], np.pi / 4 * network.diameter_m[pipe] ** 2
            wntr.morph.split_pipe(model, name, f"{name}_b", f"{name}_j", return_copy=False)
            model.get_node(f"{name}_j").add_leak(
                model, area / (1 if state[pipe] == 2 else 36), 1, start_time=0
            )
        start = time.perf_counter()
        wntr.sim.WNTRSimulator(model).run_sim()
        seconds.append(time.perf_counter() - start)
    return np.median(seconds)


def speed():
    """What further scenarios add to a run."""
    seconds = []
    for scenarios in (512, 512, 4608):
        start = time.perf_counter()
        net3(hours=HOURS, tolerance=0, max_states=scenarios)
        seconds.append(time.perf_counter() - start)
    ours, theirs = (seconds[2] - seconds[1]) / 4096, wntr_seconds()
    print(
        f"A scenario takes {1e3 * ours:.2f} ms. WNTR's takes {theirs:.2f} s, or {theirs / ours:.0f} times.\n"
    )
    return theirs / ours >= LEAST_SPEEDUP


def estimates(options):
    result = net3(hours=24, **options)
    means = (result.delivered_share, result.hours_to_95, result.lost_m3)
    point, node = result.curve.iloc[12], result.nodes.loc["253"]
    others = [
        (point["mean"], point.standard_error),
        (node.outage_hours_mean, node.outage_hours_standard_error),
    ]
    return [*((each.mean, each.standard_error) for each in means), *others]


def coverage():
    """Of the values of one long run with another seed."""
    runs = [{"seed": SEEDS, "tolerance": 0, "max_states": 2**16}]
    runs += [{"seed": seed, "tolerance": 0.005} for seed in range(SEEDS)]
    truth, *others = np.array(
        list(loky.get_reusable_executor(env={"PYTHONWARNINGS": "ignore"}).map(estimates, runs))
    )
    covered = sum(np.abs(each[:, 0] - truth[:, 0]) <= 1.96 * each[:, 1] for each in others)
    print_table(
        ("Share delivered", "Hours to 95%", "Water lost", "Service at 12 h", "Outage of node 253"), [covered]
    )
    return covered.min() >= LEAST_COVERED


def memory():
    options = "--repair-rate", RATE_PER_KM, "--hours", HOURS, "--tolerance", 0, "--workers", 1, "--max-states"
    few, many = (
        run_timed("recover", shipped("Net3"), *options, scenarios)[1] for scenarios in (2048, 16_384)
    )
    print(f"\nMemory: {few:.0f} MB for 2,048 scenarios, and {many:.0f} MB for 16,384.\n", flush=True)
    return many <= MOST_GROWTH * few


def battle():
    model = published("BBM_EPS")
    observed, valves = (
        pd.read_csv(model.with_name(name), dtype=str) for name in ("scenario1_damage.csv", "valves.csv")
    )
    segments, rows = same_segments_as_wntr(model, valves), {}
    for priority in ("isolate-first", "largest-first", "best-first"):
        start = time.perf_counter()
        result = hydrorel.recover(
            model, observed=observed, valves=valves, crews=3, priority=priority, hours=168
        )
        check_schedule(result, observed, 3)
        rows[priority] = (
            result.undelivered_m3.mean,
            result.hours_to_95.mean,
            result.hours_to_repair.mean,
            time.perf_counter() - start,
        )
    heading = "Priority", "Not delivered, m3", "Hours to 95%", "Hours to repair all", "Seconds"
    print_table(heading, [(name, *(f"{value:,.0f}" for value in row)) for name, row in rows.items()])
    print(
        f"\n{segments:,} segments, each the same as WNTR's.\n"
        if segments
        else "\nSegments differ from WNTR's.\n"
    )
    return segments and min(rows, key=rows.get) == "best-first"


def cities():
    print_table(
        (
            "Network",
            "Scenarios",
            "Unsolved",
            "Hours",
            "Delivered",
            "Hours to 95%",
            "Audit",
            "Seconds",
            "Largest process, MB",
        ),
        [],
    )
    peaks = []
    for name in CITIES:
        seconds, peak_mb, output = run_timed("recover", published(name), "--magnitude", 7, "--json")
        found = json.loads(output)
        row = [name, *(f"{found[key]:,.0f}" for key in ("states_solved", "states_unsolved", "hours"))]
        row += [f"{found['delivered_share']['mean']:.1%}", f"{found['hours_to_95']['mean']:.1f}"]
        row += [f"{found['audit']['largest_difference']:.1e}", f"{seconds:.0f}", f"{peak_mb:.0f}"]
        print("|", " | ".join(row), "|", flush=True)
        peaks.append(peak_mb)
    return max(peaks) < MOST_MB


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    parts = [speed, coverage, memory, battle, *([] if "--no-cities" in sys.argv else [cities])]
    met = [part() for part in parts]
    sys.exit(0 if all(met) else 1)
