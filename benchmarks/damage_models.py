"""Are the intervals honest under each model of damage, and what does a state cost with all three on?

The value that an interval is to cover comes from one long run with another seed.
"""

import sys
import time
import warnings

import loky
import numpy as np
from common import print_table, shipped

import hydrorel

RATE_PER_KM, SEEDS, LEAST_COVERED = 0.09, 100, 90
LONG_RUN_STATES = 2**19
POISSON, LEAKS = {"damage_model": "poisson"}, {"leak_model": "giraffe"}
REMOVE, GIRAFFE = ({"negative_pressure": rule} for rule in ("remove", "giraffe"))
MODELS = (POISSON, LEAKS, REMOVE, GIRAFFE, POISSON | LEAKS | REMOVE, POISSON | LEAKS | GIRAFFE)
FEW_STATES, MANY_STATES, ROUNDS, MOST_COST = 2048, 18_432, 3, 5


def study(name, options):
    return hydrorel.msr(
        shipped(name), repair_rate=RATE_PER_KM, engine="native", workers=1, progress=False, **options
    )


def interval(options):
    service = study("Net3", options).serviceability
    return service.interval_low, service.mean, service.interval_high


def coverage(model):
    pool = loky.get_reusable_executor(env={"PYTHONWARNINGS": "ignore"})
    long_run = pool.submit(interval, model | {"seed": SEEDS, "tolerance": 0, "max_states": LONG_RUN_STATES})
    lows, _, highs = np.array(list(pool.map(interval, [model | {"seed": seed} for seed in range(SEEDS)]))).T
    truth = long_run.result()[1]
    return truth, int(((lows <= truth) & (truth <= highs)).sum())


def seconds_a_state(model):
    """What further states add to a run."""
    seconds = []
    for states in (FEW_STATES, MANY_STATES):
        start = time.perf_counter()
        result = study("ky4", model | {"tolerance": 0, "max_states": states})
        seconds.append(time.perf_counter() - start)
        assert result.engine == "native"
    return (seconds[1] - seconds[0]) / (MANY_STATES - FEW_STATES)


def main():
    warnings.simplefilter("ignore", hydrorel.HydrorelWarning)
    study("Net3", {})  # compiles, if need be
    rounds = np.array([[seconds_a_state(model) for model in ({}, *MODELS)] for _ in range(ROUNDS)])
    costs = np.median(rounds[:, 1:] / rounds[:, :1], axis=0)
    covered = [coverage(model) for model in MODELS]
    print_table(
        ("Options", "Net3's mean", f"Covered, of {SEEDS}", "Cost of a state of ky4"),
        [
            (
                " ".join(f"--{name.replace('_', '-')} {value}" for name, value in model.items()),
                f"{truth:.4f}",
                count,
                f"{cost:.1f}",
            )
            for model, (truth, count), cost in zip(MODELS, covered, costs, strict=True)
        ],
    )
    print(f"\nA default state of ky4 takes {1e6 * np.median(rounds[:, 0]):.0f} microseconds.")
    return costs.max() <= MOST_COST and min(count for _, count in covered) >= LEAST_COVERED


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
