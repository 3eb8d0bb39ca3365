"""Sweeps, rankings and retrofit plans on published networks.

python benchmarks/decisions.py [sweep] [rank] [retrofit]
"""

import sys
import warnings

import numpy as np
import pandas as pd
from common import print_table, shipped

import hydrorel
from hydrorel.network.reading.reader import read_network

MAGNITUDES = np.arange(6, 8.3, 0.25)
SEEDS = 20
BUDGET_SHARE = 0.1  # of the network's length


def sweep():
    model = shipped("Net3")
    truth = hydrorel.sweep(model, magnitude=MAGNITUDES, tolerance=0.0006, seed=SEEDS).table
    apart = sum(hydrorel.msr(model, magnitude=magnitude).states_solved for magnitude in MAGNITUDES)
    sweeps = [hydrorel.sweep(model, magnitude=MAGNITUDES, seed=seed) for seed in range(SEEDS)]
    solves = [each.states_solved for each in sweeps]
    covered = [
        np.mean([((s.table[figure] - truth[figure]).abs() <= 1.96 * s.table[error])[1:] for s in sweeps])
        for figure, error in (("mean", "standard_error"), ("difference", "difference_standard_error"))
    ]
    print_table(
        ["Ten runs, solves", "Sweep, median", "Sweep, most", "Means covered", "Differences covered"],
        [[f"{apart:,}", f"{np.median(solves):,.0f}", f"{max(solves):,}", *(f"{c:.0%}" for c in covered)]],
    )
    return max(solves) <= apart / 2 and min(covered) >= 0.9


def rank():
    rows = []
    for name in ("Net3", "ky4"):
        first, second = (hydrorel.rank(shipped(name), magnitude=7, seed=seed) for seed in (0, 1))
        one, other = first.pipes, second.pipes.loc[first.pipes.index]
        apart = (one.benefit - other.benefit).abs() / np.hypot(one.standard_error, other.standard_error)
        agree, too_wide = (apart.fillna(0) <= 1.96).mean(), (apart[:20] ** 2).mean() ** -0.5
        shared = len(set(first.pipes.index[:20]) & set(second.pipes.index[:20]))
        rows.append([name, f"{first.states_solved:,}", shared, f"{agree:.0%}", f"{too_wide:.1f}"])
    heading = "Top 20 shared by two seeds", "Pipes whose intervals agree", "Stated over real error, top 20"
    print_table(["Network", "Solves", *heading], rows)
    return all(row[2] >= 16 for row in rows)


def first_that_fit(order, km, budget):
    chosen = []
    for pipe in order:
        if km[pipe] <= budget:
            chosen.append(pipe)
            budget -= km[pipe]
    return chosen


def retrofit():
    rows, wins = [], []
    for name in ("Net3", "ky4"):
        model = shipped(name)
        plan = hydrorel.retrofit(
            model, magnitude=7, budget=BUDGET_SHARE * read_network(model).length_m.sum() / 1000
        )
        pipes, network = plan.candidates, read_network(model)
        risk, diameter = pipes.p_leak + pipes.p_break, pd.Series(network.diameter_m, network.pipe_ids)
        rivals = [
            first_that_fit(score.sort_values(ascending=False, kind="stable").index, pipes.cost, plan.budget)
            for score in (risk, diameter)
        ]
        # By msr and another seed, so that neither the states nor the code are those of the plan.
        ours, *others = (
            hydrorel.msr(
                model, magnitude=7, seed=1, pipes=pd.DataFrame({"pipe": chosen, "repair_rate_per_km": 0})
            ).serviceability
            for chosen in (plan.pipes, *rivals)
        )
        wins += [ours.interval_low > other.interval_high for other in others]
        means = plan.before.mean, plan.after.mean, ours.mean, *(other.mean for other in others)
        rows.append([name, f"{plan.states_solved:,}", len(plan.pipes), *(f"{mean:.1%}" for mean in means)])
    heading = "Before", "The plan, as reported", "The plan", "Riskiest first", "Largest first"
    print_table(["Network", "Solves", "Pipes", *heading], rows)
    return all(wins)


if __name__ == "__main__":
    warnings.simplefilter("ignore", hydrorel.HydrorelWarning)
    parts = {"sweep": sweep, "rank": rank, "retrofit": retrofit}
    met = [parts[name]() for name in sys.argv[1:] or parts]
    sys.exit(not all(met))
