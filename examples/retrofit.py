"""Spend 400,000 on the twenty-pipe town, where the clinic's water counts ten times."""

import tempfile

import pandas as pd

import hydrorel

with tempfile.TemporaryDirectory() as folder:
    hydrorel.examples(folder)
    model = f"{folder}/twenty_pipe.inp"
    lengths = hydrorel.hazard(model, magnitude=7).pipes.length_m
    plan = hydrorel.retrofit(
        model,
        magnitude=7,
        budget=400_000,
        pipes=(5_000 + 150 * lengths).rename("cost").reset_index(),
        nodes=pd.DataFrame({"node": ["Clinic"], "weight": [10]}),
        rate_factor=0.3,  # HAZUS's factor for ductile iron
        workers=1,
    )
print(plan)
