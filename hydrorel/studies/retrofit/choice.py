"""Choosing a plan, and measuring it: exactly on a small system, and else by a search and on fresh states."""

import math
from dataclasses import dataclass

import numpy as np

from hydrorel.arrays import Flags, Floats, Ints
from hydrorel.decisions import shortlist
from hydrorel.decisions.benefits import Benefits, Estimates
from hydrorel.decisions.memo import Memo
from hydrorel.decisions.search import NOISE, Search
from hydrorel.earthquake.notes import count_pipes
from hydrorel.studies.pipe_benefits.outcomes import Outcomes, every_plan, exact_outcomes, fresh_outcomes
from hydrorel.studies.pipe_benefits.result import Mean
from hydrorel.studies.pipe_benefits.setting import SOLVES_PER_PIPE, Setting
from hydrorel.studies.pipe_benefits.upgrade import Upgrade
from hydrorel.studies.retrofit.terms import Terms

# Each step of the curve takes as many solves as the plan itself.
_CURVE_STEPS, _CURVE_STEPS_IF_LARGE = 8, 4
_CHECK_SHARE = 0.4


@dataclass(frozen=True)
class Choice:
    order: Ints
    steps: Ints  # how many of its first each point of the curve has, from none to all
    benefits: Floats  # of each candidate alone; NaN if it was not tried
    half_widths: Floats
    outcomes: Outcomes  # of any given plan, and then of the steps
    has_given: bool

    def column(self, step: int, gain: bool = False) -> int:
        step %= len(self.steps)
        return (step and step + self.has_given) + gain * (len(self.steps) + self.has_given)

    def at(self, step: int, gain: bool = False) -> Mean:
        return self.outcomes.overall(self.column(step, gain))

    def of_given(self) -> tuple[Mean, Mean, Mean]:
        """The service under the given plan, its gain, and how much more the chosen plan gains."""
        if not self.has_given:
            return self.at(-1), self.at(-1, gain=True), Mean(0.0, 0.0)
        overall = self.outcomes.overall
        # An empty plan has no column of its own, and gains nothing.
        gain = overall(self.column(0, gain=True) + 1)
        return overall(1), gain, overall(-1) if len(self.order) else Mean(-gain.mean, gain.standard_error)


@dataclass(frozen=True)
class Chooser:
    setting: Setting
    terms: Terms
    upgrade: Upgrade
    precision: float

    def run(self) -> tuple[Memo, Choice]:
        study = self._exactly if self.setting.exact else self._by_pairs
        return self.setting.solve(study, self._likely_tried(), _CHECK_SHARE)

    @property
    def _screens(self) -> bool:
        """Unless --max-states is enough to try every pipe well."""
        setting = self.setting
        asked = setting.arguments["max_states"] or 0
        return self.terms.chooses and setting.is_large and asked < SOLVES_PER_PIPE * len(setting.candidates)

    def _likely_tried(self) -> int:
        terms, count = self.terms, len(self.terms.costs)
        if not terms.chooses:
            return len(terms.named)
        if not self._screens:
            return count
        share = shortlist.BUDGETS * terms.left / (terms.costs.sum() or 1)
        return min(
            math.ceil(share * count) + len(terms.named) + len(self.setting.candidates.facilities), count
        )

    def _exactly(self, memo: Memo) -> Choice:
        terms, plans = self.terms, every_plan(self.setting, memo, self.upgrade)
        order = terms.given
        if terms.chooses:
            order = np.r_[terms.included, plans.best(terms.open_costs, terms.left, terms.included)]
        assert order is not None
        steps, checked, rival = self._to_check(order)
        outcomes = exact_outcomes(self.setting, memo, self.upgrade, plans, checked, rival)
        return Choice(order, steps, *plans.benefits(len(terms.costs)), outcomes, rival is not None)

    def _by_pairs(self, memo: Memo) -> Choice:
        setting, terms, tried = self.setting, self.terms, self._tried(memo)
        paired = setting.paired(memo, self.upgrade, tried)
        order, alone, imprecise = self._search(paired) if terms.chooses else self._weigh_given(paired)
        setting.note_precision(imprecise, paired.most_pairs)
        steps, checked, rival = self._to_check(order)
        outcomes = fresh_outcomes(setting, memo, self.upgrade, paired.largest_losses, checked, rival)
        benefits, half_widths = np.where(tried, [alone.mean, alone.half_width + alone.unknown], np.nan)
        return Choice(order, steps, benefits, half_widths, outcomes, rival is not None)

    def _tried(self, memo: Memo) -> Flags:
        setting, terms, count = self.setting, self.terms, len(self.terms.costs)
        tried = np.isin(np.arange(count), terms.named)
        if not self._screens:
            return tried | terms.chooses
        fixed = len(terms.named) + len(setting.candidates.facilities)
        most = int(np.searchsorted([setting.solves_to_try(n) for n in range(0, count, 64)], memo.limit)) - 1
        tried |= setting.shortlist(
            memo, self.upgrade, terms.open_costs, terms.left, max(64 * most - fixed, 0)
        )
        setting.notes.assumptions.append(
            f"A quick estimate for every pipe chose the {count_pipes(tried[: setting.candidates.pipes])} "
            "that were tried. The others have no benefit listed."
        )
        return tried

    def _search(self, paired: Benefits) -> tuple[Ints, Estimates, Flags]:
        setting, terms = self.setting, self.terms
        search = Search(
            paired,
            terms.open_costs,
            terms.left,
            self.precision,
            terms.included,
            terms.suggestions,
            self._screens,
        )
        order = np.r_[terms.included, search.run()]
        if search.out_of_states:
            setting.notes.warnings.append(
                f"The search used up its share of --max-states ({setting.plan.budget:,}), so more might "
                "find a better plan. The gain reported for this one holds."
            )
        return order, search.at_first, search.imprecise

    def _weigh_given(self, paired: Benefits) -> tuple[Ints, Estimates, Flags]:
        """A pipe that does far less than its list's average need not be known as closely."""

        def allowed(benefits: Floats) -> Floats:
            least = max(float(np.abs(benefits[given]).mean()), NOISE)
            return np.asarray(self.precision * np.maximum(np.abs(benefits), least))

        given = self.terms.given
        assert given is not None
        return given, *paired.refine(paired.everyone, paired.nothing, allowed, paired.memo.limit)

    def _to_check(self, order: Ints) -> tuple[Ints, list[Ints], int | None]:
        """The steps of the curve, the plans to measure, and the place of the given one among them."""
        most, spent = (
            _CURVE_STEPS_IF_LARGE if self.setting.is_large else _CURVE_STEPS,
            self.terms.costs[order].cumsum(),
        )
        steps = np.arange(len(order) + 1)
        if len(order) > most:
            inner = np.searchsorted(spent, np.linspace(0, spent[-1], most + 1)[1:-1], side="right")
            steps = np.unique([0, *inner, len(order)])
        plans = [order[:count] for count in steps[1:]]
        if self.terms.given is None or not self.terms.chooses:
            return steps, plans, None
        return steps, [self.terms.given, *plans], 0
