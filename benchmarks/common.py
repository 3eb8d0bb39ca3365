"""What the benchmarks and the tests share: published networks and random damage."""

import subprocess
import sys
import time
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from hydrorel.earthquake.fragility.poisson import leak_and_break
from hydrorel.hydraulics.evaluator import HydraulicEvaluator
from hydrorel.hydraulics.settings import choose_settings
from hydrorel.hydraulics.solver import Solver
from hydrorel.network.outages import Outage


def package_folder(package):
    return Path(find_spec(package).submodule_search_locations[0])


def shipped(name):
    """A network that WNTR or EPyT ships."""
    folders = package_folder("wntr") / "library", package_folder("epyt") / "networks"
    return next(path for folder in folders for path in sorted(folder.rglob(f"{name}.inp")))


def published(name):
    """One of those, or a file in a folder that the command line names."""
    own = [
        path for folder in map(Path, sys.argv[1:]) if folder.is_dir() for path in folder.rglob(f"{name}.inp")
    ]
    return own[0] if own else shipped(name)


def every_model():
    """The tests' small files, all that WNTR and EPyT ship, and those in the folders on the command line."""
    own = [Path(argument) for argument in sys.argv[1:] if Path(argument).is_dir()]
    folders = [
        Path(__file__).parents[1] / "tests/data/inp_forms",
        *map(package_folder, ("wntr", "epyt")),
        *own,
    ]
    return [path for folder in folders for path in sorted(folder.rglob("*.inp"))]


# A process starts with its parent's peak as its own, so a small one stands between.
_LAUNCHER = """import os, sys
_, status, usage = os.wait4(os.spawnv(os.P_NOWAIT, sys.executable, [sys.executable, *sys.argv[1:]]), 0)
print(usage.ru_maxrss)
sys.exit(bool(status))
"""


def run_timed(*arguments):
    """A command's seconds, the peak MB of its largest process, and its output. Needs POSIX."""
    start = time.perf_counter()
    command = [sys.executable, "-c", _LAUNCHER, "-m", "hydrorel", *map(str, arguments)]
    done = subprocess.run(command, stdout=subprocess.PIPE)
    if done.returncode:
        sys.exit(f"{arguments} failed")
    output, _, peak = done.stdout.rstrip().rpartition(b"\n")
    return time.perf_counter() - start, int(peak) / 1e6 * (1 if sys.platform == "darwin" else 1024), output


def random_states(network, repair_rate_per_km, count, seed=0):
    leak, broken = leak_and_break(repair_rate_per_km, network.length_m)
    draws = np.random.default_rng(seed).random((count, len(leak)))
    return (draws < leak + broken).astype(np.uint8) + (draws < broken)


def both_engines(network, facilities=False, **options):
    """Evaluators on the native engine and on EPANET, or None if the intact network has no solution."""
    from hydrorel.hydraulics.native.solver import NativeSolver

    settings = choose_settings(network, **options)
    solver = Solver(network, settings)
    intact = solver.solve(solver.damage.no_damage())
    if not intact.solved[0]:
        return None
    outages = {name: Outage(tanks=frozenset([node])) for name, node in network.tanks.items()}
    outages |= {f"pump {name}": Outage(pumps=frozenset([link])) for name, link in network.pumps.items()}
    return [
        HydraulicEvaluator(network, settings, 0.05, outages if facilities else {}, native)
        for native in (NativeSolver.of(network, settings, intact), None)
    ]


def print_table(heading, rows):
    for row in (heading, ["---"] * len(heading), *rows):
        print("|", " | ".join(map(str, row)), "|", flush=True)
