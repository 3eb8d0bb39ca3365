"""The road studies: speed against plain NetworkX, and how often the error bars hold.

    python benchmarks/roads.py [FOLDER]

FOLDER holds Winnipeg's and SiouxFalls' _net.tntp and _trips.tntp, from Transportation Networks for Research.
Without it, random grids of about their sizes stand in.
"""

import itertools
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import plain_networkx
from common import print_table

from hydrorel import HydrorelWarning, roads

LEAST_SPEEDUP = 20
# As in the paper: 48 patterns, and 22 links closed for half a day by its typhoon.
PATTERNS, CLOSED_LINKS, MINUTES = 48, 22, 600
SEEDS, TRUE_INCREMENTS, LEAST_COVERAGE = 200, 40_000, 0.9


def grid(folder, name, side, zones, pairs):
    rng = np.random.default_rng(0)
    nodes = rng.permutation(side * side).reshape(side, side) + 1
    ends = [pair for lines in (nodes, nodes.T) for line in lines for pair in itertools.pairwise(line)]
    links = [f"{a} {b} 0 0 {rng.uniform(1, 5):.4f} ;" for a, b in ends + [(b, a) for a, b in ends]]
    Path(folder, f"{name}_net.tntp").write_text(
        "\n".join(["<FIRST THRU NODE> 1", "<END OF METADATA>", *links])
    )
    trips = ["<END OF METADATA>"]
    for origin in range(1, zones + 1):
        destinations = rng.choice(zones, pairs // zones, replace=False) + 1
        trips += [f"Origin {origin}", *(f"{node} : {rng.integers(1, 100)};" for node in destinations)]
    Path(folder, f"{name}_trips.tntp").write_text("\n".join(trips))
    return files(folder, name)


def files(folder, name):
    return Path(folder, f"{name}_net.tntp"), Path(folder, f"{name}_trips.tntp")


def timed(study, rounds):
    """The result, and the median of the processor's seconds."""
    seconds = []
    for _ in range(rounds):
        start = time.process_time()
        result = study()
        seconds.append(time.process_time() - start)
    return result, statistics.median(seconds)


def patterns(network, count, closed, durations):
    """Each closes links that carry traffic."""
    links = roads.assign(*network).links.query("flow > 0")[["from", "to"]]
    chosen = (links.sample(closed, random_state=k).assign(state=k, duration=durations) for k in range(count))
    return pd.concat(chosen)


def speed(network):
    states = patterns(network, PATTERNS, CLOSED_LINKS, MINUTES)
    closures = states[states.state == 0]
    roads.reliability(*network, states=closures, workers=1)  # compiles, or loads the cache

    ours, seconds = timed(lambda: roads.assign(*network, closures=closures), 5)
    delays = ours.links.duration.fillna(0)
    links, trips, centroids = plain_networkx.read_tntp(*network)
    plain, plain_seconds = timed(lambda: plain_networkx.assign(links, trips, delays, centroids), 1)
    difference = max(
        abs(ours.links.flow - plain[0]).max(), abs(ours.cancelled_trips - sum(plain[1].values()))
    )
    _, normal_seconds = timed(lambda: roads.assign(*network), 5)
    _, all_seconds = timed(lambda: roads.reliability(*network, states=states, workers=1), 1)
    start = time.perf_counter()
    subprocess.run(
        [sys.executable, "-m", "hydrorel", "roads", "assign", *network], check=True, capture_output=True
    )
    command_seconds = time.perf_counter() - start

    speedup, assignments = plain_seconds / seconds, all_seconds / min(seconds, normal_seconds)
    rows = [
        (f"Plain NetworkX, {CLOSED_LINKS} links closed", f"{plain_seconds:.1f}", ""),
        ("`roads.assign`, the same", f"{seconds:.2f}", f"{speedup:.0f} times as fast"),
        ("`roads.assign`, no closure", f"{normal_seconds:.2f}", ""),
        (
            f"`roads.reliability`, {PATTERNS} such patterns",
            f"{all_seconds:.1f}",
            f"{assignments:.0f} assignments",
        ),
        ("The whole command, no closure, by the clock", f"{command_seconds:.1f}", ""),
    ]
    print_table((network[0].name, "Seconds", "Ratio"), rows)
    print(f"\nLink flows and cancelled trips differ from NetworkX's by {difference:.0e} trips at most.\n")
    return speedup >= LEAST_SPEEDUP and assignments <= PATTERNS and difference < 1e-6


def estimates(network, states, **options):
    """Each figure's values and standard errors."""
    one = roads.assign(*network, closures=states[states.state == 0], **options)
    many = roads.reliability(*network, states=states, workers=1, **options)
    kinds = "cancelled", "normal_cancelled", "added_cancelled", "diverted", "waited"
    figures = {
        f"`assign`: `{kind}_trips`": (getattr(one, f"{kind}_trips"), getattr(one, f"{kind}_standard_error"))
        for kind in kinds
    }
    return figures | {
        "`assign`: `time_ratio`": (one.time_ratio, one.time_ratio_standard_error),
        "`assign`: a link's `flow`": (one.links.flow, one.links.flow_standard_error),
        "`assign`: a pair's `cancelled_trips`": (
            one.pairs.cancelled_trips,
            one.pairs.cancelled_standard_error,
        ),
        "`reliability`: `cancelled_trips`": (many.cancelled_trips, many.cancelled_standard_error),
        "`reliability`: `added_cancelled_trips`": (
            many.added_cancelled_trips,
            many.added_cancelled_standard_error,
        ),
        "`reliability`: an unreliable pair's `reliability`": (
            many.pairs.reliability,
            many.pairs.standard_error,
        ),
    }


def error_bars(network):
    states = patterns(network, 6, 4, [2, 5, 10, MINUTES])
    truth = estimates(network, states, increments=TRUE_INCREMENTS, seed=SEEDS)
    runs = [estimates(network, states, seed=seed) for seed in range(SEEDS)]
    rows, coverages = [], []
    for name, (true, _) in truth.items():
        true = np.atleast_1d(true)
        kept = true < 1 if "unreliable" in name else true > 0
        values, errors = (np.array([np.atleast_1d(run[name][k])[kept] for run in runs]) for k in (0, 1))
        misses = abs(values - true[kept])
        coverages.append((misses <= 1.96 * errors + 1e-9).mean())
        rows.append((name, f"{np.sqrt((misses**2).mean()) / true[kept].mean():.1%}", f"{coverages[-1]:.1%}"))
    print_table((f"{network[0].name}, 20 increments", "Typical error", "Within the 95% interval"), rows)
    return min(coverages) >= LEAST_COVERAGE


def minor_links(network):
    """Not a target: twenty draws miss a rare route, and then its links' error bars miss it too."""
    true = roads.assign(*network, increments=1000, seed=SEEDS).links.flow
    runs = [roads.assign(*network, seed=seed).links for seed in range(20)]
    held = sum(abs(run.flow - true) <= 1.96 * run.flow_standard_error + 1e-9 for run in runs) / len(runs)
    quarters = held[true > 0].groupby(pd.qcut(true[true > 0], 4), observed=True).mean()
    shares = ", ".join(f"{share:.0%}" for share in quarters)
    print(f"\n{network[0].name}: the flow's interval holds in {shares} of runs, by quarter of rising flow.")


if __name__ == "__main__":
    warnings.simplefilter("ignore", HydrorelWarning)
    with tempfile.TemporaryDirectory() as scratch:
        if sys.argv[1:]:
            large, small = files(sys.argv[1], "Winnipeg"), files(sys.argv[1], "SiouxFalls")
        else:
            large, small = grid(scratch, "LargeGrid", 30, 147, 4400), grid(scratch, "SmallGrid", 5, 24, 528)
        met = [speed(large), error_bars(small)]
        minor_links(large)
    sys.exit(not all(met))
