"""The peak memory of the largest process on BWSN_Network_2, for few states and for many. Needs POSIX."""

import sys

from common import print_table, run_timed, shipped

STATES = (2048, 16_384)
MOST_MB, MOST_GROWTH = 1000, 1.1


def peak_mb(states, workers):
    options = f"--repair-rate 0.05 --tolerance 0 --max-states {states} --workers {workers} --json"
    return run_timed("msr", shipped("BWSN_Network_2"), *options.split())[1]


if __name__ == "__main__":
    peaks = {workers: [peak_mb(states, workers) for states in STATES] for workers in (1, 2)}
    print_table(
        ("Workers", *(f"{states:,} states, MB" for states in STATES), "Ratio"),
        [
            (workers, f"{few:.0f}", f"{many:.0f}", f"{many / few:.2f}")
            for workers, (few, many) in peaks.items()
        ],
    )
    sys.exit(any(many > min(MOST_MB, MOST_GROWTH * few) for few, many in peaks.values()))
