"""`sensitivity` against separate runs of `msr`, each with a seed of its own.

python benchmarks/sensitivity.py [cost] [coverage]
"""

import sys
import warnings

import numpy as np
from common import print_table, shipped
from scipy.stats import norm

import hydrorel

Z_95 = 1.96
# A separate run is cut short here, which can only understate the solves that it needs.
MOST_STATES = 100_000
SEEDS = 10


def cost():
    """The separate runs share one baseline, which takes half of the variance of the surest difference."""
    model, options = shipped("ky4"), {"magnitude": 7, "workers": 1}
    study = hydrorel.sensitivity(model, **options)
    errors = study.factors.difference_standard_error
    base_error = errors.min() / 2**0.5

    def alone(seed, error, **change):
        """With its solves, and those less what it spent beyond the error that was asked for."""
        plan = {"seed": seed, "tolerance": Z_95 * error, "max_states": MOST_STATES}
        result = hydrorel.msr(model, **options, **change, **plan)
        needed = min(result.serviceability.standard_error / error, 1) ** 2
        return result.serviceability, np.array([1, needed]) * result.states_solved

    base, solves = alone(1, base_error)
    rows, scores = [], []
    for case in study.factors.itertuples():
        own_error = (case.difference_standard_error**2 - base_error**2) ** 0.5
        own, own_solves = alone(case.Index + 2, own_error, **{case.option: case.value})
        difference, error = own.mean - base.mean, np.hypot(own.standard_error, base.standard_error)
        scores.append(abs(case.difference - difference) / np.hypot(error, case.difference_standard_error))
        solves += own_solves
        both = (case.difference, case.difference_standard_error), (difference, error)
        texts = [f"{100 * value:+.3f} ± {100 * Z_95 * error:.3f}" for value, error in both]
        rows.append([case.option, case.value, *texts, f"{own_solves[0]:,.0f}", f"{scores[-1]:.1f}"])
    heading = "Shared, points", "Separate", "Its solves", "Standard errors apart"
    print_table(["Option", "Value", *heading], rows)
    print_table(
        ["Solves", "Separate runs", "At just the same error", "Share of that"],
        [[*(f"{n:,.0f}" for n in (study.states_solved, *solves)), f"{study.states_solved / solves[1]:.0%}"]],
    )
    # The limit holds for all the bars together with a probability of 95%.
    return study.states_solved < solves[1] / 2 and max(scores) <= norm.isf(0.025 / len(scores))


def coverage():
    """How often a difference's 95% interval holds the value from long separate runs."""
    model, options = shipped("Net3"), {"magnitude": 7, "workers": 1, "engine": "native"}
    runs = [hydrorel.sensitivity(model, **options, seed=seed).factors for seed in range(SEEDS)]
    runs = [run.set_index(["option", run.value.map(str)]).sort_index() for run in runs]

    def long_run(**change):
        result = hydrorel.msr(model, **options, **change, seed=SEEDS, tolerance=0, max_states=MOST_STATES)
        return result.serviceability.mean

    base = long_run()
    truth = np.array([long_run(**{name: value}) - base for (name, _), value in runs[0].value.items()])
    held = np.array([(run.difference - truth).abs() <= Z_95 * run.difference_standard_error for run in runs])
    print_table(
        ["Differences", "Seeds", "Intervals that hold", "For the worst difference"],
        [[len(truth), SEEDS, f"{held.mean():.0%}", f"{held.mean(axis=0).min():.0%}"]],
    )
    return held.mean() >= 0.9


if __name__ == "__main__":
    warnings.simplefilter("ignore", hydrorel.HydrorelWarning)
    parts = {"cost": cost, "coverage": coverage}
    met = [parts[name]() for name in sys.argv[1:] or parts]
    sys.exit(not all(met))
