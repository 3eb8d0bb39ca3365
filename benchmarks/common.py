"""What the benchmarks and the tests share: published networks and random damage."""

from importlib.util import find_spec
from pathlib import Path

import numpy as np

from hydrorel.fragility.poisson import leak_and_break


def package_folder(package):
    return Path(find_spec(package).submodule_search_locations[0])


def shipped(name):
    """A network that WNTR or EPyT ships."""
    folders = package_folder("wntr") / "library", package_folder("epyt") / "networks"
    return next(path for folder in folders for path in sorted(folder.rglob(f"{name}.inp")))


def random_states(network, repair_rate_per_km, count, seed=0):
    leak, broken = leak_and_break(repair_rate_per_km, network.length_m)
    draws = np.random.default_rng(seed).random((count, len(leak)))
    return (draws < leak + broken).astype(np.uint8) + (draws < broken)


def print_table(heading, rows):
    for row in (heading, ["---"] * len(heading), *rows):
        print("|", " | ".join(map(str, row)), "|", flush=True)
