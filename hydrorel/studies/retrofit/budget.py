"""What --budget comes to, and a warning where it is likely not what was meant."""

from hydrorel.errors import InputError
from hydrorel.options.units import as_given
from hydrorel.studies.pipe_benefits.setting import Setting


def budget_in_costs(setting: Setting, asked: float) -> float:
    """A percentage is of the cost of all pipes."""
    candidates = setting.candidates
    budget, total = as_given(asked), float(candidates.costs[: candidates.pipes].sum())
    in_km = candidates.cost_unit == "km"
    if budget.unit == "%":
        return budget * total
    if budget.unit and not in_km:
        raise InputError(
            f"--budget {budget.text} is a length, but {candidates.table.name} gives costs. Give a bare "
            "number in their unit, or a share of them all, as 10%."
        )
    if in_km and not budget.unit and budget > candidates.costs.sum() * 1.001:
        setting.notes.warnings.append(
            f"With no costs, --budget {budget:,.10g} is in km, and buys all {total:,.1f} km of pipe. If you "
            f"mean money, give --pipes a column cost; if metres, write {budget:.10g}m."
        )
    return float(budget)
