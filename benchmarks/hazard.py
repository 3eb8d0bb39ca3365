"""The time of `hydrorel hazard` on BWSN_Network_2, against that of `hydrorel check`."""

import statistics
import subprocess
import sys
import time

from common import print_table, shipped

ROUNDS = 5
MOST_RATIO = 2
COMMANDS = (
    "check",
    "hazard --magnitude 7",
    "hazard --magnitude 7 --epicenter 0,0 --map-scale 0.3048 --fragility ala",
    "hazard --magnitude 7 --ground-motion bssa2014 --scatter",
    "hazard --magnitude uncertain",
)


def seconds(command):
    name, *options = command.split()
    start = time.perf_counter()
    arguments = [sys.executable, "-m", "hydrorel", name, shipped("BWSN_Network_2"), *options]
    subprocess.run(arguments, check=True, capture_output=True)
    return time.perf_counter() - start


if __name__ == "__main__":
    rounds = [list(map(seconds, COMMANDS)) for _ in range(ROUNDS)]
    times = list(map(statistics.median, zip(*rounds, strict=True)))
    print_table(
        ("Command", "Seconds", "Over check"),
        [(f"`{c}`", f"{t:.1f}", f"{t / times[0]:.2f}") for c, t in zip(COMMANDS, times, strict=True)],
    )
    sys.exit(max(times) > MOST_RATIO * times[0])
