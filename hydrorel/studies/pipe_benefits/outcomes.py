"""The service under some plans, in each earthquake and over them all: exactly, or from fresh states."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from hydrorel.arrays import Floats, Ints
from hydrorel.decisions.comparison import compare
from hydrorel.decisions.exact import EveryPlan
from hydrorel.decisions.memo import Memo
from hydrorel.reliability.states.mixture import Mixture
from hydrorel.reliability.statistics.error_bars import Z_95
from hydrorel.studies.common.result import by_id
from hydrorel.studies.pipe_benefits.result import Mean
from hydrorel.studies.pipe_benefits.setting import Setting
from hydrorel.studies.pipe_benefits.upgrade import Upgrade

# Between the seeds of two earthquakes, whose errors must be independent.
_SEED_STEP = 2**32


@dataclass(frozen=True)
class Outcomes:
    """A row for each earthquake, and the columns of `compare`."""

    means: Floats
    errors: Floats
    weights: Floats
    sampled: bool

    def overall(self, column: int) -> Mean:
        parts = self.weights * self.errors[:, column]
        error = np.linalg.norm(parts) if self.sampled else parts.sum()
        return Mean(float(self.weights @ self.means[:, column]), float(error))

    def by_earthquake(self, setting: Setting, figures: Mapping[str, int]) -> pd.DataFrame:
        """`figures` are columns, by the name to give them. It has no rows without a table of earthquakes."""
        listed = setting.earthquakes.listed
        columns = {"weight": self.weights, "options": [each.as_typed for each in listed]}
        for name, column in figures.items():
            columns |= {name: self.means[:, column], f"{name}_standard_error": self.errors[:, column]}
        table = by_id("earthquake", tuple(each.name for each in listed), columns)
        return table if setting.earthquakes.are_listed else table.iloc[:0]


def every_plan(setting: Setting, memo: Memo, upgrade: Upgrade) -> EveryPlan:
    assert isinstance(setting.chances, Mixture)
    return EveryPlan.of(setting.chances, memo, upgrade.overall)


def exact_outcomes(
    setting: Setting,
    memo: Memo,
    upgrade: Upgrade,
    overall: EveryPlan,
    plans: Sequence[Ints],
    rival: int | None = None,
) -> Outcomes:
    earthquakes, means, errors = setting.earthquakes, [], []
    pairs = [(place, 0) for place in range(1 + len(plans))] + ([] if rival is None else [(-1, 1 + rival)])
    ones, others = np.array(pairs).T
    for place, chances in enumerate(earthquakes.chances_of_each):
        assert isinstance(chances, Mixture)
        own = overall
        if earthquakes.are_listed:
            own = EveryPlan.of(chances, memo, upgrade.in_earthquake(place))
        indices = np.array([0, *map(own.index, plans)])
        mean, error = own.means[indices], own.unknown[indices] / Z_95
        apart = indices[ones] != indices[others]
        means.append([*mean, *(mean[ones] - mean[others])])
        errors.append([*error, *((error[ones] + error[others]) * apart)])
    return Outcomes(np.array(means), np.array(errors), earthquakes.weights, sampled=False)


def fresh_outcomes(
    setting: Setting,
    memo: Memo,
    upgrade: Upgrade,
    largest_losses: Floats,
    plans: Sequence[Ints],
    rival: int | None = None,
) -> Outcomes:
    """Each earthquake has states of its own, so that even a rare one's figures are known."""
    earthquakes, plan, found = setting.earthquakes, setting.plan, []
    weights, memo.limit = earthquakes.weights, plan.budget
    flags = [np.isin(np.arange(len(setting.chances.marginal)), each) for each in plans]
    tolerance = plan.tolerance / float(np.linalg.norm(weights))
    shares = weights + 1 / len(weights)  # of the solves
    for place, chances in enumerate(earthquakes.chances_of_each):
        own = replace(plan, seed=plan.seed + place * _SEED_STEP, tolerance=tolerance)
        solves = int((memo.limit - memo.spent) * shares[place] / shares[place:].sum())
        analysis = compare(
            chances, memo, upgrade.in_earthquake(place), flags, own, solves, largest_losses, rival
        )
        found.append(analysis.statistics)
    half_width = np.linalg.norm(weights * [each.sampling_half_width[0] for each in found])
    if half_width > plan.tolerance > 0:
        setting.notes.warnings.append(
            f"Within --max-states ({plan.budget:,}), the expected service has a half-width of "
            f"{half_width:.2g}, above --tolerance ({plan.tolerance:g}). More states would narrow it."
        )
    means, errors = np.array([each.mean for each in found]), np.array([each.standard_error for each in found])
    return Outcomes(means, errors, weights, sampled=True)
