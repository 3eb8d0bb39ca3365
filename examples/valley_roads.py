"""Which structure of an invented valley's roads to strengthen first. Times are in minutes."""

from pathlib import Path

import pandas as pd

from hydrorel import roads

VALLEY = Path(__file__).with_name("valley")
structures = pd.read_csv(VALLEY / "structures.csv")

print("strengthened   trips cancelled    mean reliability at theta 0.3")
for section in ("nothing", *structures.section.unique()):
    # One seed gives every case the same drivers, so the differences are surer than the error bars suggest.
    result = roads.reliability(
        VALLEY / "roads.csv",
        VALLEY / "trips.csv",
        closures=structures[structures.section != section],
        increments=2000,
        method="full",
        workers=1,
    )
    share, error = result.cancelled_trips / result.total_trips, result.cancelled_standard_error
    cancelled = f"{share:.2%} +/- {1.96 * error / result.total_trips:.2%}"
    print(f"{section:13}  {cancelled:17}  {result.thetas.mean_reliability[0.3]:.1%}")
