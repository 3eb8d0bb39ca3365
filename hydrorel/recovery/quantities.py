"""The row of values that a scenario gives, under one response or several."""

from collections.abc import Sequence

import numpy as np

from hydrorel.arrays import Floats
from hydrorel.hydraulics.quantities import side_by_side
from hydrorel.recovery.measures import Measures
from hydrorel.recovery.operation import HOUR_S

LONG_OUTAGES_HOURS = (8, 24, 72)
COMPARED = ("delivered_share", "hours_to_95")


def quantities(cases: Sequence[Measures]) -> dict[str, Floats]:
    """A row per scenario. Those by case have the first case first, and the rest are the first case's."""
    first = cases[0]
    by_case = {
        "delivered_share": [_share(case.delivered_m3, case.undelivered_m3) for case in cases],
        "hours_to_95": [case.recovered_s / HOUR_S for case in cases],
        "hours_to_repair": [case.repaired_s / HOUR_S for case in cases],
        "cut_short": [case.cut_short.astype(float) for case in cases],
        "curve": [case.curve for case in cases],
    }
    found = {name: np.column_stack(parts) for name, parts in by_case.items()}
    found |= {f"{name}_difference": found[name] - found[name][:, :1] for name in COMPARED}
    for name in ("delivered_m3", "undelivered_m3", "lost_m3", "imbalance"):
        found[name] = getattr(first, name)[:, None]
    found["level_m"] = first.level_m.reshape(len(first.curve), -1)
    found["outage_hours"], found["restored_hours"] = first.outage_s / HOUR_S, first.restored_s / HOUR_S
    found["under_half"] = first.under_half[:, None].astype(float)
    if people := first.people:
        found["region_share"] = _share(people.delivered_m3, people.undelivered_m3)
        found["people_out"], found["people_curve"] = people.most_out, people.curve
        found["person_hours"] = people.person_s / HOUR_S
    # Summed steps can pass a whole number of hours by a rounding error.
    return found | {
        f"outage_over_{hours}h": (first.outage_s > hours * HOUR_S + 1).astype(float)
        for hours in LONG_OUTAGES_HOURS
    }


def columns_of(found: dict[str, Floats]) -> dict[str, slice]:
    return side_by_side({name: values.shape[1] for name, values in found.items()})


def _share(met: Floats, unmet: Floats) -> Floats:
    return np.asarray(np.where(met + unmet > 0, met, 1) / np.where(met + unmet > 0, met + unmet, 1))
