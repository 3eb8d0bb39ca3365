"""What a second trunk main would buy as the earthquake grows: edit a WNTR model, and sweep it."""

import tempfile

import pandas as pd
import wntr  # type: ignore[import-untyped,unused-ignore]

import hydrorel

with tempfile.TemporaryDirectory() as folder:
    hydrorel.examples(folder)
    model = wntr.network.WaterNetworkModel(f"{folder}/twenty_pipe.inp")

magnitudes = [6, 6.5, 7, 7.5]
today = hydrorel.sweep(model, magnitude=magnitudes, workers=1).table.assign(pipes="no new main")

# No valve is shut after the earthquake, so a brittle main is also one more place to lose water.
model.add_pipe("New", "Works", "J5", length=850, diameter=0.25, roughness=130)
tough = pd.DataFrame({"pipe": ["New"], "repair_rate_per_km": [0]})
mains = {"brittle main": None, "tough main": tough}
built = hydrorel.sweep(model, magnitude=magnitudes, pipes=mains, workers=1).table

table = pd.concat([today, built])
table["delivered"] = [
    f"{mean:.2%} +/- {1.96 * error:.2%}" for mean, error in table[["mean", "standard_error"]].to_numpy()
]
print(table.pivot(index="magnitude", columns="pipes", values="delivered"))
