"""Large tables under `ulimit -v 2000000`: each is read or refused for its size, and memory never runs out."""

import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

CAP_BYTES = 2_000_000 * 1024
PIPES = 150_000
NUMBERS = ("distance_km", "pgv_cms", "pga_g", "pgd_cm", "p_ground_failure", "cg", "cp", "cd", "cost")
NUMBERS += ("repair_rate_per_km", "p_leak", "p_break", "capacity_m3s", "reverse_capacity_m3s")


def model() -> Iterator[str]:
    yield "[OPTIONS]\nUnits LPS\n[RESERVOIRS]\nJ0 50\n[JUNCTIONS]\n"
    yield from (f"J{k + 1} 0 0.001\n" for k in range(PIPES))
    yield "[PIPES]\n"
    yield from (f"P{k} J{k // 2} J{k + 1} 100 300 120\n" for k in range(PIPES))


def register(rows: int, numbers: int, remarks: int, remark: str = "text") -> Iterator[str]:
    yield ",".join(["pipe", *NUMBERS[:numbers], *(f"note{k}" for k in range(remarks))]) + "\n"
    for row in range(rows):
        yield f"P{row}" + f",0.0{row}" * numbers + f",{remark}{row}" * remarks + "\n"


# Each table, and what the command must say of it.
TABLES = {
    "a register of 150,000 rows and 48 columns": (lambda: register(PIPES, 9, 38), "repairs"),
    "the same of 190 MB, outside ASCII": (lambda: register(PIPES, 9, 38, "\U0001f6b0" + "x" * 20), "repairs"),
    "the most rows and cells": (lambda: register(499_999, 14, 5, "x" * 40), "row 150002"),
    "150 MB of short rows": (lambda: register(8_000_000, 1, 0), "over the limit"),
    "150 MB of long rows": (lambda: register(1_500_000, 1, 7), "over the limit"),
    "150 MB of cells": (lambda: ["pipe,cost\n", *["1," * 750 + "\n"] * 100_000], "over the limit"),
    "150 MB in one line": (lambda: ["pipe,cost", *[",ab" * 1000] * 50_000], "over the limit"),
}


def cap() -> None:
    resource.setrlimit(resource.RLIMIT_AS, (CAP_BYTES, CAP_BYTES))


def main() -> int:
    missed = False
    with tempfile.TemporaryDirectory() as folder:
        inp, table = Path(folder, "city.inp"), Path(folder, "pipes.csv")
        inp.write_text("".join(model()))
        for name, (lines, expected) in TABLES.items():
            with table.open("w", encoding="utf-8") as file:
                file.writelines(lines())
            start = time.perf_counter()
            command = [sys.executable, "-m", "hydrorel", "hazard", inp, "--pipes", table]
            run = subprocess.run(command, capture_output=True, text=True, preexec_fn=cap)
            met = expected in run.stdout + run.stderr and "Traceback" not in run.stderr
            missed |= not met
            size_mb, seconds = table.stat().st_size / 1e6, time.perf_counter() - start
            print(f"{name}: {size_mb:.0f} MB, exit {run.returncode} in {seconds:.0f} s", flush=True)
            if not met:
                print(run.stderr[-500:])
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
