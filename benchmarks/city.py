"""`hydrorel msr BWSN_Network_2.inp --magnitude 7` from start to end, by default and on EPANET."""

import json
import sys

from common import print_table, run_timed, shipped

LEAST_SPEED_UP, MOST_MB = 15, 1000


def measure(*options):
    seconds, peak_mb, output = run_timed(
        "msr", shipped("BWSN_Network_2"), "--magnitude", 7, "--json", *options
    )
    return seconds, peak_mb, json.loads(output)


if __name__ == "__main__":
    measure("--max-states", 2048)  # compiles, if need be
    before, epanet, after = measure(), measure("--engine", "epanet"), measure()
    print_table(
        ("Engine", "States", "Mean", "Seconds", "Largest process, MB"),
        [
            (
                r["engine"],
                f"{r['states_solved']:,}",
                f"{r['serviceability']['mean']:.5f}",
                f"{s:.1f}",
                f"{mb:.0f}",
            )
            for s, mb, r in (before, epanet, after)
        ],
    )
    speed_up = 2 * epanet[0] / (before[0] + after[0])
    print(f"\n{speed_up:.1f} times as fast.")
    sys.exit(speed_up < LEAST_SPEED_UP or after[1] > MOST_MB or after[2]["engine"] != "native")
