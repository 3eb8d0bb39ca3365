"""One plan for three earthquakes at any hour, beside the made-up town's own list of its oldest pipes."""

import warnings
from pathlib import Path

import hydrorel

town = Path(__file__).with_name("register")
warnings.simplefilter("ignore", hydrorel.HydrorelWarning)  # they are printed below

plan = hydrorel.retrofit(
    town / "town.inp",
    options=town / "study.toml",
    earthquakes=town / "earthquakes.csv",
    facilities=town / "facilities.csv",
    time="any",
    replace_with="ductile iron",
    budget=2_000_000,
    plan=town / "oldest_first.csv",
    tolerance=0.01,
    max_states=20_000,
    workers=1,
)
print(plan, *plan.warnings, sep="\n")
