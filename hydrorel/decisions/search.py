"""Choosing the components to strengthen, where their benefits depend on each other.

Benefits measured at a plan give a knapsack, whose answer is a proposal. It is kept if it gains, and the
benefits are measured again. Two components in series are worth little until both are strengthened, and of
two in parallel one is enough. So other proposals start from too large a plan and drop what is least missed,
or force one component in or out and measure the rest anew.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from hydrorel.arrays import Flags, Floats, Ints
from hydrorel.decisions.benefits import Benefits
from hydrorel.decisions.knapsack import NONE, by_worth, fits, knapsack, margin, per_cost
from hydrorel.decisions.memo import OutOfStates

# A smaller loss of performance from one component's damage is the solver's noise.
NOISE = 1e-6

_SHARE_FOR_FIRST_BENEFITS = 0.5
_BRIEF_SHARE_FOR_FIRST_BENEFITS = 0.4
_ALWAYS_SHORTLISTED, _MOST_FORCED, _MOST_ROUNDS = 32, 12, 12
# As shares of the plan's worth times the precision: errors that never matter, and that always do.
_SMALL_ERROR, _LARGE_ERROR = 0.01, 0.25
_SMALLEST_GAIN = 1e-4  # of the plan's worth


class Search:
    """Plans have a flag per component. Values and costs are those of the shortlist."""

    def __init__(
        self,
        benefits: Benefits,
        costs: Floats,
        budget: float,
        precision: float,
        fixed: Ints = NONE,
        suggestions: Sequence[Ints] = (),
        brief: bool = False,
    ) -> None:
        """The `fixed` components are in every plan, beyond the budget: give them a cost above it.

        The suggestions are additions to them, within the budget.
        A `brief` search only measures once more, which is enough where no one component counts for much.
        """
        self._benefits, self._budget, self._precision, self._brief = benefits, budget, precision, brief
        self._listed, self._costs = benefits.everyone, costs
        self._fixed = np.isin(np.arange(len(benefits.nothing)), fixed)
        self._suggested = [self._fixed | np.isin(np.arange(len(self._fixed)), each) for each in suggestions]
        limit = int(
            (_BRIEF_SHARE_FOR_FIRST_BENEFITS if brief else _SHARE_FOR_FIRST_BENEFITS) * benefits.memo.limit
        )
        self.at_first, self.imprecise = benefits.refine(self._listed, benefits.nothing, self._allowed, limit)
        self.out_of_states = False

        first, last = self.at_first.mean, benefits.if_all_else_holds
        hopeful = np.maximum(first + self.at_first.half_width, last)
        listed = np.logical_or.reduce([knapsack(v, costs, 2 * budget) for v in (first, last, hopeful)])
        listed[np.argsort(-per_cost(hopeful, costs), kind="stable")[:_ALWAYS_SHORTLISTED]] = True
        listed &= fits(costs, budget) & benefits.prevented.any(axis=1)
        listed[np.concatenate([NONE, *suggestions])] = True
        self._listed = np.flatnonzero(listed)
        self._costs, self._first, self._last = (each[self._listed] for each in (costs, first, last))

    def run(self) -> Ints:
        """What to add to the fixed components, with the most benefit per cost first."""
        plan, values = self._best(self._first), self._first
        seen = {plan.tobytes()}
        try:
            for _ in range(1 if self._brief else _MOST_ROUNDS):
                values = self._values(plan)
                least = _SMALLEST_GAIN * max(self._first[self._members(plan)].sum(), values.max(initial=0))
                for proposal in self._proposals(plan, values):
                    if proposal.tobytes() not in seen and self._benefits.gain(plan, proposal) > least:
                        seen.add(proposal.tobytes())
                        plan = proposal
                        break
                else:
                    break
        except OutOfStates:  # the best plan so far stands
            self.out_of_states = True
        members = np.flatnonzero(self._members(plan))
        return self._listed[members[by_worth((self._first + values)[members], self._costs[members])]]

    def _proposals(self, plan: Flags, values: Floats) -> Iterator[Flags]:
        """The cheapest to try come first."""
        yield (best := self._best(values))
        yield from self._suggested
        if self._brief:
            return
        yield (last := self._best(self._last))
        yield self._trimmed(plan | best)
        yield self._trimmed(plan | best | last | self._best(self._last, 2 * self._budget))
        # Those nearest the margin, or of most value, are the likeliest to be on the wrong side.
        members, price = self._members(plan), margin(values, self._costs, self._budget)
        promise = np.where(members, price * self._costs - values, np.maximum(values, self._last))
        for side in (~members, members):
            for place in np.flatnonzero(side)[np.argsort(-promise[side], kind="stable")[:_MOST_FORCED]]:
                yield self._forcing(plan, int(place))

    def _forcing(self, plan: Flags, place: int) -> Flags:
        own = np.arange(len(plan)) == self._listed[place]
        values = self._values(plan ^ own)
        values[place] = 0
        return (
            self._best(values)
            if (plan & own).any()
            else own | self._best(values, self._budget - self._costs[place])
        )

    def _trimmed(self, plan: Flags) -> Flags:
        plan = plan.copy()
        while not fits(
            cost := self._costs[members := np.flatnonzero(self._members(plan))].sum(), self._budget
        ):
            values = self._benefits.estimate(self._listed[members], plan).mean
            order = members[np.argsort(per_cost(values, self._costs[members]), kind="stable")]
            surplus = 1 + (~fits(cost - np.cumsum(self._costs[order]), self._budget)).sum()
            plan[self._listed[order[: math.ceil(surplus / 3)]]] = False
        return plan | self._best(self._values(plan) * ~self._members(plan), self._budget - cost)

    def _values(self, plan: Flags) -> Floats:
        return self._benefits.estimate(self._listed, plan).mean

    def _members(self, plan: Flags) -> Flags:
        return plan[self._listed]

    def _best(self, values: Floats, budget: float | None = None) -> Flags:
        real = values > NOISE * np.abs(self._benefits.prevented[self._listed]).sum(axis=1)
        plan = self._fixed.copy()
        plan[self._listed] = knapsack(values * real, self._costs, self._budget if budget is None else budget)
        return plan

    def _allowed(self, values: Floats) -> Floats:
        """Only an error that could carry a component across the margin is worth more solves."""
        affordable = values * fits(self._costs, self._budget)
        price = margin(affordable, self._costs, self._budget) * self._costs
        unit = self._precision * max(values[knapsack(values, self._costs, self._budget)].sum(), NOISE)
        allowed = np.maximum(np.abs(values - price), self._precision * price)
        allowed = np.clip(allowed, _SMALL_ERROR * unit, _LARGE_ERROR * unit)
        return np.where(fits(self._costs, self._budget), allowed, np.maximum(allowed, np.abs(values)))
