"""`make lint` gives this to mypy, for which an ignore that is not needed is an error too."""

import hydrorel

mean: float = hydrorel.msr("m.inp", magnitude=7, engine="native").serviceability.mean
hydrorel.sweep("m.inp", magnitude=[6, 7])
hydrorel.msr("m.inp", magnitud=7)  # type: ignore[call-arg]
hydrorel.msr("m.inp", magnitude=[7])  # type: ignore[arg-type]
hydrorel.retrofit("m.inp", magnitude=7, budgit=2)  # type: ignore[call-arg]
