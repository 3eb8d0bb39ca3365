"""The pipes that buy most service within a budget, and what they buy."""

from dataclasses import dataclass
from typing import Unpack

import numpy as np
import pandas as pd

from hydrorel.arrays import Floats, Ints
from hydrorel.decisions.benefits import Benefits
from hydrorel.decisions.comparison import compare
from hydrorel.decisions.exact import EveryPlan
from hydrorel.decisions.knapsack import by_worth, fits
from hydrorel.decisions.memo import Memo
from hydrorel.decisions.search import Search
from hydrorel.decisions.strengthening import Strengthening
from hydrorel.earthquake.notes import named
from hydrorel.errors import InputError
from hydrorel.options.types import Model
from hydrorel.reliability.states.mixture import Mixture
from hydrorel.reliability.statistics.error_bars import Z_95
from hydrorel.studies.common.request import Request
from hydrorel.studies.common.result import by_id, deliver
from hydrorel.studies.pipe_benefits.result import Mean
from hydrorel.studies.pipe_benefits.setting import Setting
from hydrorel.studies.retrofit.options import RETROFIT, RetrofitOptions
from hydrorel.studies.retrofit.result import RetrofitResult
from hydrorel.studies.retrofit.slips import budget_in_costs, rate_factor_warnings

_CURVE_STEPS = 8
_CHECK_SHARE = 0.4


@dataclass(frozen=True)
class _Choice:
    order: Ints
    benefits: Floats  # of each pipe alone
    half_widths: Floats
    # By step of the curve:
    means: Floats
    errors: Floats
    gains: Floats
    gain_errors: Floats


@RETROFIT
def retrofit(model: Model, **options: Unpack[RetrofitOptions]) -> RetrofitResult:
    """The gain is checked on fresh states."""
    request = Request.of(RETROFIT, options, model=model)
    rate_factor, precision = float(options["rate_factor"]), float(options["precision"])
    if rate_factor == 1:
        raise InputError("With --rate-factor 1 a retrofit changes nothing. Give a factor below 1.")
    setting = Setting(request, RetrofitResult, _CHECK_SHARE)
    budget = budget_in_costs(setting, request.arguments["budget"])
    setting.check_budget(budget)
    strengthening = setting.strengthening(rate_factor)
    choose = _exactly if setting.exact else _by_search
    memo, choice = setting.solve(lambda memo: choose(setting, memo, strengthening, budget, precision))

    order, ids = choice.order, setting.network.pipe_ids
    steps, spent = _steps(setting.costs[order]), np.cumsum([0, *setting.costs[order]])
    _note_plan(setting, choice, strengthening, budget, rate_factor)
    place = pd.Series(np.arange(1, len(order) + 1), order, dtype=object).reindex(range(len(ids)))
    columns = {
        "chosen": place.notna().to_numpy(),
        "order": place.to_numpy(),
        "benefit": choice.benefits,
        "standard_error": choice.half_widths / Z_95,
        **setting.pipe_columns(),
    }
    rest = np.setdiff1d(np.arange(len(ids)), order)
    rest = rest[by_worth(choice.benefits[rest], setting.costs[rest])]
    curve = {"cost": spent[steps], "pipe_count": steps, "mean": choice.means, "standard_error": choice.errors}
    result = RetrofitResult(
        **setting.fields(memo, Mean(float(choice.means[0]), float(choice.errors[0]))),
        after=Mean(float(choice.means[-1]), float(choice.errors[-1])),
        gain=Mean(float(choice.gains[-1]), float(choice.gain_errors[-1])),
        budget=budget,
        cost=min(float(spent[-1]), budget),
        rate_factor=rate_factor,
        pipes=[ids[pipe] for pipe in order],
        curve=pd.DataFrame({**curve, "gain": choice.gains, "gain_standard_error": choice.gain_errors}),
        candidates=by_id("pipe", ids, columns).iloc[np.concatenate([order, rest])],
    )
    deliver(result)
    return result


def _steps(costs: Floats) -> Ints:
    """How many of the plan's first pipes each point of the curve has, from none to all."""
    if len(costs) <= _CURVE_STEPS:
        return np.arange(len(costs) + 1)
    spent = np.cumsum(costs)
    inner = np.searchsorted(spent, np.linspace(0, spent[-1], _CURVE_STEPS + 1)[1:-1], side="right")
    return np.unique([0, *inner, len(costs)])


def _exactly(
    setting: Setting, memo: Memo, strengthening: Strengthening, budget: float, precision: float
) -> _Choice:
    assert isinstance(setting.chances, Mixture)
    plans = EveryPlan.of(setting.chances, memo, strengthening)
    order = plans.best(setting.costs, budget)
    steps = [plans.index(order[:count]) for count in _steps(setting.costs[order])]
    means, errors = plans.means[steps], plans.unknown[steps] / Z_95
    gain_errors = np.where(steps, errors + errors[0], 0)
    return _Choice(order, *plans.benefits(setting.pipes), means, errors, means - means[0], gain_errors)


def _by_search(
    setting: Setting, memo: Memo, strengthening: Strengthening, budget: float, precision: float
) -> _Choice:
    paired = Benefits(setting.chances, memo, strengthening, setting.plan)
    search = Search(paired, setting.costs, budget, precision)
    order, components = search.run(), np.arange(len(paired.nothing))
    setting.note_precision(search.imprecise, paired.most_pairs)
    if search.out_of_states:
        setting.notes.warnings.append(
            f"The search used up its share of --max-states ({setting.plan.budget:,}), so more might find a "
            "better plan. The gain reported for this one holds."
        )
    plans = [np.isin(components, order[:count]) for count in _steps(setting.costs[order])[1:]]
    memo.limit = setting.plan.budget
    analysis = compare(
        setting.chances,
        memo,
        strengthening,
        plans,
        setting.plan,
        memo.limit - memo.spent,
        paired.largest_losses,
    )
    setting.note_accuracy(analysis)
    means, gains = np.split(analysis.statistics.mean, 2)
    errors, gain_errors = np.split(analysis.statistics.standard_error, 2)
    first = search.at_first
    return _Choice(order, first.mean, first.half_width + first.unknown, means, errors, gains, gain_errors)


def _note_plan(
    setting: Setting, choice: _Choice, strengthening: Strengthening, budget: float, rate_factor: float
) -> None:
    notes = setting.notes
    effect = f"has {rate_factor:g} times its repair rate" if rate_factor else "cannot fail"
    notes.assumptions.append(f"A retrofitted pipe {effect}, and keeps its diameter and roughness.")
    notes.warnings.extend(rate_factor_warnings(setting, choice.order, rate_factor))
    after = strengthening.after
    if after and (sure := after.marginal.probabilities[setting.makeup.middles, 0] == 0).any():
        notes.warnings.append(
            f"These pipes are sure to fail even if retrofitted: {named(setting.network.pipe_ids, sure)}. No "
            "--rate-factor lowers a given probability of 1."
        )
    if not fits(setting.costs.min(), budget):
        notes.warnings.append(
            f"--budget {budget:g} buys no pipe: the cheapest costs {setting.costs.min():.3g}."
        )
    elif not len(choice.order):
        notes.warnings.append("No pipe within --budget adds any service, so the plan is empty.")
    elif choice.gains[-1] < Z_95 * choice.gain_errors[-1]:
        notes.warnings.append(
            "The plan's gain is within its error bar, so it may be none. A smaller --tolerance would tell."
        )
