"""Which pipes matter most: the service that each would add if it could not fail."""

from typing import Unpack

import numpy as np

from hydrorel.arrays import Floats
from hydrorel.decisions.benefits import Benefits
from hydrorel.decisions.comparison import compare
from hydrorel.decisions.exact import EveryPlan
from hydrorel.decisions.knapsack import by_worth
from hydrorel.decisions.memo import Memo
from hydrorel.decisions.search import NOISE
from hydrorel.options.types import Model
from hydrorel.reliability.states.mixture import Mixture
from hydrorel.reliability.statistics.error_bars import Z_95
from hydrorel.studies.common.request import Request
from hydrorel.studies.common.result import by_id, deliver
from hydrorel.studies.pipe_benefits.result import Mean
from hydrorel.studies.pipe_benefits.setting import Setting
from hydrorel.studies.rank.options import RANK, RankOptions
from hydrorel.studies.rank.result import RankResult

# Pipes below this place are held to the precision of the one in it, or of this share of the best.
_LAST_PRECISE_PLACE, _SHARE_OF_BEST = 20, 0.01
_CHECK_SHARE = 0.2


@RANK
def rank(model: Model, **options: Unpack[RankOptions]) -> RankResult:
    request = Request.of(RANK, options, model=model)
    setting = Setting(request, RankResult, _CHECK_SHARE)
    km, costs = setting.network.length_m / 1000, setting.costs
    divisors = {"benefit": np.ones(len(km)), "per-km": km, "per-cost": costs}[options["by"]]
    find = _exactly if setting.exact else _by_pairs
    memo, (before, benefits, half_widths, alone) = setting.solve(
        lambda memo: (*find(setting, memo, divisors, float(options["precision"])), memo.alone(setting.makeup))
    )
    leak, broken = alone.T

    order = by_worth(benefits, divisors)
    columns = {
        "rank": np.argsort(order) + 1,
        "benefit": benefits,
        "standard_error": half_widths / Z_95,
        "benefit_per_km": benefits / km,
        "benefit_per_cost": benefits / np.where(costs > 0, costs, np.nan),
        **setting.pipe_columns(),
        "loss_if_leak": leak,
        "loss_if_break": broken,
    }
    pipes = by_id("pipe", setting.network.pipe_ids, columns).iloc[order]
    result = RankResult(**setting.fields(memo, before), by=options["by"], pipes=pipes)
    deliver(result)
    return result


def _exactly(setting: Setting, memo: Memo, divisors: Floats, precision: float) -> tuple[Mean, Floats, Floats]:
    assert isinstance(setting.chances, Mixture)
    plans = EveryPlan.of(setting.chances, memo, setting.strengthening())
    return Mean(float(plans.means[0]), float(plans.unknown[0]) / Z_95), *plans.benefits(setting.pipes)


def _by_pairs(
    setting: Setting, memo: Memo, divisors: Floats, precision: float
) -> tuple[Mean, Floats, Floats]:
    def allowed(benefits: Floats) -> Floats:
        scores = np.sort(benefits[divisors > 0] / divisors[divisors > 0])[::-1][:_LAST_PRECISE_PLACE]
        least = max(scores[-1], _SHARE_OF_BEST * scores[0]) if len(scores) else 0
        own = np.maximum(np.abs(benefits), least * divisors)
        return np.asarray(np.maximum(precision * own, NOISE * paired.prevented.sum(axis=1)))

    strengthening, budget = setting.strengthening(), setting.plan.budget
    paired = Benefits(setting.chances, memo, strengthening, setting.plan)
    estimates, imprecise = paired.refine(paired.everyone, paired.nothing, allowed, memo.limit)
    setting.note_precision(imprecise, paired.most_pairs)
    memo.limit = budget
    analysis = compare(
        setting.chances, memo, strengthening, [], setting.plan, budget - memo.spent, paired.largest_losses
    )
    setting.note_accuracy(analysis)
    before = Mean(float(analysis.statistics.mean[0]), float(analysis.statistics.standard_error[0]))
    return before, estimates.mean, estimates.half_width + estimates.unknown
