"""Does the native engine give EPANET's serviceability, on every model and on any CPU?

    python benchmarks/engines.py [FOLDER ...]

With NUMBA_CPU_NAME=generic it runs on code that is compiled for no vector instructions beyond the oldest.
"""

import sys

import loky
import numpy as np
from common import both_engines, every_model, print_table, random_states

import hydrorel
from hydrorel.network.reading.reader import read_network

RATES_PER_KM = (0.05, 0.5)
FAILING_FACILITIES = 0.1
MEAN_WITHIN, STATES_WITHIN, MOST_APART, MOST_REFERRED = 5e-4, 2e-3, 0.001, 0.02

# The cause of each miss that is known.
REASONS = {"ky14": "A failed tank sets a pump to 75 times its speed, under thousands of metres of head."}


def compare(path):
    """By state: the difference in serviceability, NaN unless both solved it; and if it was referred."""
    try:
        engines = both_engines(read_network(path), facilities=True)
    except hydrorel.InputError:
        return None
    network, facilities = engines[0].network, len(engines[0].outages)
    count = 500 if len(network.pipe_ids) < 5000 else 100
    pipes = np.vstack([random_states(network, rate, count, seed) for seed, rate in enumerate(RATES_PER_KM)])
    # EPANET opens the model again for each set of failures, so only every 20th state has some.
    failed = np.zeros((len(pipes), facilities), np.uint8)
    failed[::20] = np.random.default_rng(0).random(failed[::20].shape) < FAILING_FACILITIES
    parts = []
    for states in np.array_split(np.hstack([pipes, failed]), 10):
        ours, theirs = (engine.evaluate(states) for engine in engines)
        difference = np.where(ours.solved & theirs.solved, ours.values[:, 0] - theirs.values[:, 0], np.nan)
        parts.append((difference, ours.referred))
    return np.hstack(parts)


def main():
    paths = every_model()
    compare(paths[0])  # compiles, if need be
    found = zip(paths, loky.get_reusable_executor().map(compare, paths), strict=True)
    results = {path: result for path, result in found if result is not None}
    rows = []
    for path, (differences, referred) in results.items():
        mean, apart = np.nanmean(differences), (np.abs(differences) > STATES_WITHIN).mean()
        if abs(mean) > MEAN_WITHIN or apart > MOST_APART or referred.mean() >= MOST_REFERRED:
            figures = f"{mean:.1e}", f"{apart:.1%}", f"{referred.mean():.1%}"
            rows.append((path.stem, *figures, REASONS.get(path.stem, "UNEXPLAINED")))
    print_table(("Model that misses", "Mean difference", "States apart", "Referred", "Cause"), rows)
    differences, referred = np.hstack(list(results.values()))
    apart = {
        path.stem: n for path, (own, _) in results.items() if (n := int((abs(own) > STATES_WITHIN).sum()))
    }
    print(
        f"\n{len(results)} models, {len(differences):,} states, {int(np.isnan(differences).sum())} unsolved."
    )
    print(f"Largest difference of means: {max(abs(np.nanmean(own)) for own, _ in results.values()):.1e}.")
    print(f"States over {STATES_WITHIN} apart: {apart or 'none'}.")
    most = max(results, key=lambda path: results[path][1].mean())
    print(
        f"Referred to EPANET: {int(referred.sum())}; at most {results[most][1].mean():.1%}, on {most.stem}."
    )
    return all(reason != "UNEXPLAINED" for *_, reason in rows)


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
