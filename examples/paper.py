"""The study of Kang, Lee and Zhang (2017), on our 11-pipe network with their lengths and distances.

It saves paper_cdfs.png. With --full it solves all 177,147 states, as the paper does.
"""

import sys
import tempfile
import warnings
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

import hydrorel

M3_PER_DAY = 86_400

# The paper goes beyond the magnitudes that Campbell fitted, and stops its runs early on purpose.
warnings.simplefilter("ignore", hydrorel.HydrorelWarning)

with tempfile.TemporaryDirectory() as folder:
    hydrorel.examples(folder)
    model = f"{folder}/eleven_pipe.inp"
    # With a store, no state below is solved twice.
    options: dict[str, Any] = {
        "pipes": f"{folder}/eleven_pipe.csv",
        "store": f"{folder}/states",
        "workers": 1,
    }
    method: dict[str, Any] = {"method": "full"} if "--full" in sys.argv else {"tolerance": 0.0005}
    cases = hydrorel.sweep(model, magnitude=[6, 7, 8.5, "uncertain"], **method, **options).cases

    figure = Figure(figsize=(10, 4), layout="constrained")
    for pipe, ax in zip(("5", "6"), figure.subplots(1, 2), strict=True):
        flows = pd.DataFrame({case.parameters["magnitude"]: case.pipes.loc[pipe] for case in cases}).T
        table = flows[["flow_mean_m3s", "flow_std_m3s"]].mul(M3_PER_DAY).assign(cov=flows.flow_cov)
        print(f"Flow in pipe {pipe} by magnitude, m3/day")
        print(table.set_axis(["mean", "std", "c.o.v."], axis=1).round(2), end="\n\n")
        for case in cases:
            cdf = case.cdf(f"flow:{pipe}")
            ax.step(cdf.index * M3_PER_DAY, cdf, where="post", label=case.parameters["magnitude"])
        ax.set(xlabel=f"Flow in pipe {pipe}, m3/day", ylabel="Probability of that or less")
    ax.legend(title="Magnitude")
    figure.savefig("paper_cdfs.png")

    print(f"At magnitude 7, {cases[1].serviceability.mean:.2%} is delivered. With fewer states:")
    print("probability  states  branch-and-bound  not normalised  Monte Carlo")
    for target in (0.5, 0.7, 0.9, 0.95, 0.99):
        bnb = hydrorel.msr(model, magnitude=7, method="bnb", target_probability=target, **options)
        count, service = bnb.states_solved, bnb.serviceability
        mc = hydrorel.msr(model, magnitude=7, method="mc", tolerance=0, max_states=count, **options)
        print(
            f"{target:11}  {count:6}  {service.mean:16.2%}  {service.unnormalised_mean:14.2%}  "
            f"{mc.serviceability.mean:11.2%}"
        )
