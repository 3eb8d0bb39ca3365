"""Which pipes matter most: the service that each would add if it could not fail."""

from typing import Unpack

import numpy as np

from hydrorel.arrays import Floats
from hydrorel.decisions.knapsack import by_worth
from hydrorel.decisions.memo import Memo
from hydrorel.decisions.search import NOISE
from hydrorel.options.types import Model
from hydrorel.reliability.statistics.error_bars import Z_95
from hydrorel.studies.common.request import Request
from hydrorel.studies.common.result import deliver
from hydrorel.studies.pipe_benefits.outcomes import Outcomes, every_plan, exact_outcomes, fresh_outcomes
from hydrorel.studies.pipe_benefits.setting import Setting
from hydrorel.studies.pipe_benefits.upgrade import Upgrade
from hydrorel.studies.rank.options import RANK, RankOptions
from hydrorel.studies.rank.result import RankResult

# Pipes below this place are held to the precision of the one in it, or of this share of the best.
_LAST_PRECISE_PLACE, _SHARE_OF_BEST = 20, 0.01
_CHECK_SHARE = 0.2


@RANK
def rank(model: Model, **options: Unpack[RankOptions]) -> RankResult:
    setting = Setting(Request.of(RANK, options, model=model), RankResult)
    candidates, costs = setting.candidates, setting.candidates.costs
    # A facility has no length, and is not ranked among the pipes.
    km = np.pad(setting.network.length_m / 1000, (0, len(candidates.facilities)), constant_values=np.nan)
    divisors = {"benefit": np.ones(len(km)), "per-km": km, "per-cost": costs}[options["by"]][
        : candidates.pipes
    ]
    find, precision = _exactly if setting.exact else _by_pairs, float(options["precision"])
    memo, (outcomes, benefits, half_widths, alone) = setting.solve(
        lambda memo: (*find(setting, memo, divisors, precision), memo.alone(candidates.makeup)),
        len(candidates),
        _CHECK_SHARE,
    )
    setting.note_hour_of_single_losses()

    order, (leak, broken) = by_worth(benefits[: candidates.pipes], divisors), alone.T
    found = {"benefit": benefits, "standard_error": half_widths / Z_95}
    per_cost = {"benefit_per_cost": benefits / np.where(costs > 0, costs, np.nan)}
    pipes = candidates.pipe_table(
        {"rank": np.argsort(order) + 1, **found, "benefit_per_km": benefits / km, **per_cost},
        {"loss_if_leak": leak, "loss_if_break": broken},
    )
    facilities = candidates.facility_table(found | per_cost)
    result = RankResult(
        **setting.fields(memo, outcomes.overall(0)),
        earthquakes=outcomes.by_earthquake(setting, {"before": 0}),
        facilities=facilities.sort_values("benefit", ascending=False, kind="stable"),
        by=options["by"],
        pipes=pipes.iloc[order],
    )
    deliver(result)
    return result


def _exactly(
    setting: Setting, memo: Memo, divisors: Floats, precision: float
) -> tuple[Outcomes, Floats, Floats]:
    upgrade = Upgrade(setting.candidates.makeup)
    plans = every_plan(setting, memo, upgrade)
    return exact_outcomes(setting, memo, upgrade, plans, []), *plans.benefits(len(setting.candidates))


def _by_pairs(
    setting: Setting, memo: Memo, divisors: Floats, precision: float
) -> tuple[Outcomes, Floats, Floats]:
    def allowed(benefits: Floats) -> Floats:
        ranked = np.flatnonzero(divisors > 0)
        scores = np.sort(benefits[ranked] / divisors[ranked])[::-1][:_LAST_PRECISE_PLACE]
        least = max(scores[-1], _SHARE_OF_BEST * scores[0]) if len(scores) else 0
        own = np.maximum(np.abs(benefits), least * np.pad(divisors, (0, len(benefits) - len(divisors))))
        return np.asarray(np.maximum(precision * own, NOISE * paired.prevented.sum(axis=1)))

    upgrade = Upgrade(setting.candidates.makeup)
    paired = setting.paired(memo, upgrade)
    estimates, imprecise = paired.refine(paired.everyone, paired.nothing, allowed, memo.limit)
    setting.note_precision(imprecise, paired.most_pairs)
    outcomes = fresh_outcomes(setting, memo, upgrade, paired.largest_losses, [])
    return outcomes, estimates.mean, estimates.half_width + estimates.unknown
