"""The screens against the hydraulics, on the same damaged states of Net3, ky4 and any models that are named.

Bias is the screen's mean serviceability less that of the hydraulics, in points. The correlation is
Spearman's, between the reliabilities of the nodes with demand. This measures, and has no target.
"""

import sys
import time
from pathlib import Path

import numpy as np
from common import print_table, random_states, shipped
from scipy.stats import spearmanr
from screens_speed import SCREENS, in_batches, screen_of

from hydrorel.hydraulics.damage import BREAK
from hydrorel.hydraulics.evaluator import HydraulicEvaluator
from hydrorel.hydraulics.settings import choose_settings
from hydrorel.network.reading.reader import read_network

RATES_PER_KM, STATES = (0.02, 0.2), 2000


def outcomes(evaluator, states):
    """Each state's serviceability and each consumer's service, whether it was solved, and the CPU time."""
    evaluator.evaluate(states[:1])  # opens the model, or loads the compiled code
    start = time.process_time()
    batches = in_batches(evaluator, states)
    seconds = time.process_time() - start
    values, solved = (np.concatenate([getattr(b, name) for b in batches]) for name in ("values", "solved"))
    return (
        values[:, 0],
        values[:, evaluator.columns["served"]][:, evaluator.network.consumers],
        solved,
        seconds,
    )


def compare(path, rate):
    network = read_network(path)
    states = random_states(network, rate, STATES)
    truth, served, solved, solve_s = outcomes(
        HydraulicEvaluator(network, choose_settings(network), 0.05), states
    )
    assert solved.all()

    def against_hydraulics(screen, out):
        service, theirs, _, seconds = outcomes(screen, out.astype(np.uint8))
        correlation = spearmanr(served.mean(axis=0), theirs.mean(axis=0)).statistic
        return f"{100 * (service - truth).mean():+z.1f}, {correlation:.2f}", seconds

    title = [Path(path).stem, f"{rate:g}", f"{truth.mean():.1%}"]
    for name in (*SCREENS, "connectivity"):
        if name in SCREENS:
            usual, unlimited = screen_of(network, name), screen_of(network, name, "unlimited")
        else:
            usual = unlimited = screen_of(network, "maxflow", "unlimited", "unlimited")
        default, seconds = against_hydraulics(usual, states > 0)
        others = [(usual, states == BREAK), (unlimited, states > 0), (unlimited, states == BREAK)]
        yield (
            *title,
            name,
            default,
            *(against_hydraulics(*other)[0] for other in others),
            f"{solve_s / seconds:.0f}",
        )
        title = [""] * len(title)


if __name__ == "__main__":
    paths = [shipped("Net3"), *sys.argv[1:], shipped("ky4")]
    options = "Defaults", "`--breaks-only`", "`--supply unlimited`", "Both"
    print_table(
        ("Network", "Repairs/km", "Hydraulics", "Screen", *options, "Times as fast"),
        [row for path in paths for rate in RATES_PER_KM for row in compare(path, rate)],
    )
