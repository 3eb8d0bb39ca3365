"""What --budget comes to, and warnings where it or --rate-factor is likely not what was meant."""

import numpy as np

from hydrorel.arrays import Ints
from hydrorel.earthquake.notes import count_pipes, named
from hydrorel.earthquake.pipe_fragility import ductile_pipes
from hydrorel.errors import InputError
from hydrorel.options.units import as_given
from hydrorel.studies.pipe_benefits.setting import Setting


def budget_in_costs(setting: Setting, asked: float) -> float:
    """A percentage is of the cost of all pipes."""
    budget, total = as_given(asked), float(setting.costs.sum())
    in_km = setting.cost_unit == "km"
    if budget.unit == "%":
        return budget * total
    if budget.unit and not in_km:
        raise InputError(
            f"--budget {budget.text} is a length, but {setting.table.name} gives costs. Give a bare number "
            "in their unit, or a share of them all, as 10%."
        )
    if in_km and not budget.unit and budget > total * 1.001:
        setting.notes.warnings.append(
            f"With no costs, --budget {budget:,.10g} is in km, and buys all {total:,.1f} km of pipe. If you "
            f"mean money, give --pipes a column cost; if metres, write {budget:.10g}m."
        )
    return float(budget)


def rate_factor_warnings(setting: Setting, plan: Ints, rate_factor: float) -> list[str]:
    """A factor such as 0.3 is the step from brittle to ductile pipe, which a pipe can take only once."""
    if not rate_factor:
        return []
    ductile = ductile_pipes(setting.network, setting.table)
    ductile &= np.isin(np.arange(len(ductile)), plan)
    if not ductile.any():
        return []
    return [
        f"The plan has {count_pipes(ductile)} of a ductile material already "
        f"({named(setting.network.pipe_ids, ductile)}), whose low rate --rate-factor {rate_factor:g} lowers "
        "again. If it stands for replacing brittle pipe with ductile, these gain nothing and the gain is "
        "overstated. A cost above --budget rules a pipe out."
    ]
