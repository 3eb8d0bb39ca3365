"""What a second trunk main would buy as the earthquake grows: edit a WNTR model, and sweep it."""

import tempfile

import pandas as pd
import wntr

import hydrorel

with tempfile.TemporaryDirectory() as folder:
    hydrorel.examples(folder)
    model = wntr.network.WaterNetworkModel(f"{folder}/twenty_pipe.inp")

options = {"magnitude": [6, 6.5, 7, 7.5], "workers": 1}
today = hydrorel.sweep(model, **options).table.assign(pipes="no new main")

# No valve is shut after the earthquake, so a brittle main is also one more place to lose water.
model.add_pipe("New", "Works", "J5", length=850, diameter=0.25, roughness=130)
tough = pd.DataFrame({"pipe": ["New"], "repair_rate_per_km": [0]})
built = hydrorel.sweep(model, pipes={"brittle main": None, "tough main": tough}, **options).table

table = pd.concat([today, built])
table["delivered"] = [f"{row.mean:.2%} +/- {1.96 * row.standard_error:.2%}" for row in table.itertuples()]
print(table.pivot(index="magnitude", columns="pipes", values="delivered"))
