"""Plans at any hour, and at the scale of a city.

python benchmarks/plans.py [hours] [city] [FOLDER]

`hours` needs a FOLDER with epanetjs_uk.inp.
"""

import json
import sys
import warnings

import numpy as np
import pandas as pd
from common import print_table, published, run_timed, shipped
from decisions import first_that_fit

import hydrorel
from hydrorel.reliability.statistics.error_bars import Z_95
from hydrorel.studies.pipe_benefits.result import Mean

EPANET_STATES, MOST_MB = 5000, 2000
# Of the states that judge a plan, which no search has seen.
FRESH_SEED = 99


def points(figure, digits=2):
    return f"{100 * figure.mean:.{digits}f} ± {100 * Z_95 * figure.standard_error:.{digits}f}"


def clear(one, other):
    return one.mean - other.mean > Z_95 * np.hypot(one.standard_error, other.standard_error)


def hours():
    rows, agree = [], []
    for name in ("Net3", "ky4", "epanetjs_uk"):
        model = published(name)
        each = [hydrorel.msr(model, magnitude=7, time=hour, seed=hour) for hour in range(24)]
        mean = np.mean([result.serviceability.mean for result in each])
        error = np.linalg.norm([result.serviceability.standard_error for result in each]) / 24
        whole = hydrorel.msr(model, magnitude=7, time="any", seed=FRESH_SEED)
        found = whole.serviceability
        agree.append(abs(found.mean - mean) <= Z_95 * np.hypot(error, found.standard_error))
        solves = whole.states_solved / np.mean([result.states_solved for result in each])
        rows.append([name, f"{100 * mean:.2f} ± {100 * Z_95 * error:.2f}", points(found), f"{solves:.1f}"])
    print_table(["Network", "Mean of 24 runs, %", "Any hour, %", "Solves over one hour's"], rows)

    rows, beats = [], []
    for budget in ("2%", "5%", "10%"):
        ours, *rivals = (
            hydrorel.retrofit(published("epanetjs_uk"), magnitude=7, budget=budget, time=time).pipes
            for time in ("any", "0", "12")
        )
        rows.append([budget, len(ours), f"{100 * gain_over_the_day(ours).mean:.2f}"])
        for rival in rivals:
            # Two plans differ by what their own pipes add to the shared ones, which has far less noise.
            shared = sorted(set(ours) & set(rival))
            one, other = (gain_over_the_day(plan, shared) for plan in (ours, rival))
            lead = Mean(one.mean - other.mean, np.hypot(one.standard_error, other.standard_error))
            rows[-1] += [len(shared), points(lead, digits=3)]
            beats.append(clear(one, other))
    print()
    leads = "Shared with 0:00's", "Lead over it", "Shared with 12:00's", "Lead over it"
    print_table(["Budget", "Pipes", "Gain, points", *leads], rows)
    return all(agree) and all(beats)


def gain_over_the_day(plan, done=()):
    """On epanetjs_uk, from the pipes of a plan that are not done already."""
    return hydrorel.retrofit(
        published("epanetjs_uk"),
        magnitude=7,
        time="any",
        plan=pd.DataFrame({"pipe": [pipe for pipe in plan if pipe not in done]}),
        pipes=pd.DataFrame({"pipe": done, "repair_rate_per_km": 0}) if done else None,
        seed=FRESH_SEED,
        tolerance=2e-5,
        max_states=2 * 10**6,
    ).gain


def city():
    model = shipped("BWSN_Network_2")
    shared = model, "--magnitude", 7, "--workers", 2, "--json"
    run_timed("msr", *shared, "--max-states", 2048)  # compiles, if need be
    first = run_timed("retrofit", *shared, "--budget", "5%")
    epanet = run_timed("msr", *shared, "--engine", "epanet", "--max-states", EPANET_STATES, "--tolerance", 0)
    second = run_timed("retrofit", *shared, "--budget", "5%", "--seed", 1)
    plans = [json.loads(output) for _, _, output in (first, second)]
    print_table(
        [
            "Seed",
            "Pipes",
            "Solves",
            "Gain, points",
            f"Time over {EPANET_STATES:,} states on EPANET",
            "Largest process, MB",
        ],
        [
            [
                plan["seed"],
                len(plan["pipes"]),
                f"{plan['states_solved']:,}",
                points(Mean(**plan["gain"])),
                f"{seconds / epanet[0]:.2f} ({seconds:.0f} s)",
                f"{peak_mb:.0f}",
            ]
            for plan, (seconds, peak_mb, _) in zip(plans, (first, second), strict=True)
        ],
    )
    pipes = pd.DataFrame.from_dict(plans[0]["candidates"], orient="index").sort_index()
    scores = {"Widest first": pipes.diameter_m, "Riskiest first": pipes.p_leak + pipes.p_break}
    lists = {"The plan of seed 0": plans[0]["pipes"], "The plan of seed 1": plans[1]["pipes"]} | {
        name: first_that_fit(
            score.sort_values(ascending=False, kind="stable").index, pipes.cost, plans[0]["budget"]
        )
        for name, score in scores.items()
    }
    # By msr, so that neither the states nor the code are those of the plan.
    after = {
        name: hydrorel.msr(
            model, magnitude=7, seed=FRESH_SEED, pipes=pd.DataFrame({"pipe": chosen, "repair_rate_per_km": 0})
        ).serviceability
        for name, chosen in lists.items()
    }
    print()
    print_table(["Plan", "Service by msr, %"], [[name, points(figure)] for name, figure in after.items()])
    ours, _, *rivals = after.values()
    one, other = (Mean(**plan["gain"]) for plan in plans)
    return (
        max(first[0], second[0]) < epanet[0]
        and max(first[1], second[1]) < MOST_MB
        and all(clear(ours, rival) for rival in rivals)
        and not (clear(one, other) or clear(other, one))
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore", hydrorel.HydrorelWarning)
    parts = {"hours": hours, "city": city}
    met = [parts[name]() for name in [name for name in sys.argv[1:] if name in parts] or parts]
    sys.exit(not all(met))
