"""Are the default method's intervals honest on Net3, and how much variance does it save?

Plain Monte Carlo's variance is the listed variance of one state, over the same number of solves.
"""

import json
import sys
from pathlib import Path

import loky
import numpy as np
from common import print_table, shipped

import hydrorel

SEEDS = 100
LEAST_COVERED, LEAST_REDUCTION = 90, 4


def run(rate, seed):
    result = hydrorel.msr(shipped("Net3"), repair_rate=rate, seed=seed, workers=1, progress=False)
    service = result.serviceability
    return service.mean, service.interval_low, service.interval_high, result.states_solved


def measure(rate, listed):
    pool = loky.get_reusable_executor(env={"PYTHONWARNINGS": "ignore"})
    means, lows, highs, solves = np.array(list(pool.map(run, [rate] * SEEDS, range(SEEDS)))).T
    covered = np.sum((lows <= listed["serviceability_mean"]) & (listed["serviceability_mean"] <= highs))
    reduction = listed["std"] ** 2 / solves.mean() / means.var(ddof=1)
    return listed["serviceability_mean"], means.mean(), solves.mean(), covered, reduction


if __name__ == "__main__":
    expected = json.loads((Path(__file__).parents[1] / "tests/data/expected.json").read_text())
    results = {rate: measure(float(rate), listed) for rate, listed in expected["net3_by_repair_rate"].items()}
    print_table(
        ("Repairs/km", "Listed mean", "Mean over seeds", "Solves", f"Covered, of {SEEDS}", "Variance cut"),
        [
            (rate, f"{listed:.5f}", f"{mean:.5f}", f"{solves:,.0f}", covered, f"{reduction:.1f}")
            for rate, (listed, mean, solves, covered, reduction) in results.items()
        ],
    )
    sys.exit(any(covered < LEAST_COVERED or cut < LEAST_REDUCTION for *_, covered, cut in results.values()))
