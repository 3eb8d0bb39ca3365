"""Which assumptions the answer hangs on, and whether a second trunk main pays under the worst of them."""

import tempfile
import warnings

import pandas as pd
import wntr  # type: ignore[import-untyped,unused-ignore]

import hydrorel

with tempfile.TemporaryDirectory() as folder:
    hydrorel.examples(folder)
    today, built = (wntr.network.WaterNetworkModel(f"{folder}/twenty_pipe.inp") for _ in range(2))

# The usual ranges, and one of our own, which starts with the baseline's value.
result = hydrorel.sensitivity(today, magnitude=[7, 6.5, 7.5], tolerance=0.005, workers=1)
print(f"Expected {result.baseline.mean:.1%}, and from {result.lowest:.1%} to {result.highest:.1%}")
for option, lowest, highest in result.ranges[["option", "lowest", "highest"]].head(3).to_numpy():
    print(f"  {option}: {lowest:.1%} to {highest:.1%}")
result.plot().savefig("tornado.png")

# No valve is shut after the earthquake, so a new main is also one more place to lose water.
built.add_pipe("New", "Works", "J5", length=850, diameter=0.25, roughness=130)
materials = pd.DataFrame({"pipe": built.pipe_name_list, "material": "cast iron"})
materials.loc[materials["pipe"] == "New", "material"] = "ductile iron"
warnings.filterwarnings("ignore", ".* skipped 1 row")  # today's model lacks the new main
table = hydrorel.sweep(
    {"today": today, "new main": built},
    magnitude=7,
    tanks=["model", "empty"],
    pipes=materials,
    skip_unmatched=True,
    workers=1,
).table
columns = ["tanks", "model_difference", "model_difference_standard_error"]
for tanks, difference, error in table.loc[table["model"] == "new main", columns].to_numpy():
    print(f"With tanks {tanks}, the new main adds {difference:+.2%} +/- {1.96 * error:.2%}")
