"""What a second trunk main would buy: edit a WNTR model, and study it before and after."""

import tempfile

import pandas as pd
import wntr

import hydrorel

with tempfile.TemporaryDirectory() as folder:
    hydrorel.examples(folder)
    model = wntr.network.WaterNetworkModel(f"{folder}/twenty_pipe.inp")

before = hydrorel.msr(model, magnitude=7, tolerance=0.0005)
model.add_pipe("New", "Works", "J5", length=850, diameter=0.25, roughness=130)
brittle = hydrorel.msr(model, magnitude=7, tolerance=0.0005)
never_fails = pd.DataFrame({"pipe": ["New"], "repair_rate_per_km": [0]})
tough = hydrorel.msr(model, magnitude=7, tolerance=0.0005, pipes=never_fails)

# No valve is shut after the earthquake, so a brittle main is also one more place to lose water.
for name, result in (("as it is", before), ("with a brittle main", brittle), ("with a tough one", tough)):
    service = result.serviceability
    print(f"{name}: {service.mean:.2%} ({service.interval_low:.2%} to {service.interval_high:.2%})")
