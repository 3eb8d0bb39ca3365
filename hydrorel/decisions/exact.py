"""The expected performance under every plan at once, from every state of a small system."""

from dataclasses import dataclass

import numpy as np

from hydrorel.arrays import Floats, Ints
from hydrorel.decisions.knapsack import NONE, by_worth, fits
from hydrorel.decisions.memo import Memo
from hydrorel.decisions.strengthening import Strengthening
from hydrorel.errors import SolveError
from hydrorel.reliability.states.components import Components
from hydrorel.reliability.states.enumeration import all_states
from hydrorel.reliability.states.mixture import Mixture

_STATES_AT_ONCE = 2**15
# Plans that differ by less are equal but for rounding, and the cheapest of them is best.
_TIE = 1e-10


def reachable(components: Components) -> Components:
    """Equal chances for the states that can occur, and for the sound one, which a retrofit makes possible."""
    possible = components.probabilities > 0
    possible[:, 0] = True
    return Components(possible / possible.sum(axis=1, keepdims=True))


@dataclass(frozen=True)
class EveryPlan:
    """A plan is an index, with a bit for each of the candidates that can be damaged."""

    candidates: Ints
    means: Floats
    unknown: Floats  # the probability of the unsolved states

    @classmethod
    def of(cls, chances: Mixture, memo: Memo, strengthening: Strengthening) -> "EveryPlan":
        after = strengthening.after or chances
        possible = reachable(Components((chances.marginal.probabilities + after.marginal.probabilities) / 2))
        batches = all_states(possible, min(_STATES_AT_ONCE, 2**24 // len(possible)))
        values = np.concatenate([memo.of(states) for states in batches])
        uncertain = np.flatnonzero(possible.probabilities[:, 0] < 1)
        sums = 0.0
        for place, (case, weight) in enumerate(zip(chances.cases, chances.weights, strict=True)):
            # The first component varies fastest. Each step turns its states into its choices.
            table = np.stack([np.nan_to_num(values), np.isfinite(values)])[:, :, None]
            for component in uncertain.tolist():
                choices = [case.probabilities[component]]
                if component < strengthening.candidates:
                    choices.append(strengthening.strengthened(place, component))
                matrix = np.array(choices)[:, possible.probabilities[component] > 0]
                table = table.reshape(2, -1, matrix.shape[1], table.shape[2])
                table = np.einsum("arsp,cs->arcp", table, matrix).reshape(2, table.shape[1], -1)
            sums = sums + weight * table[:, 0]
        total, solved = np.asarray(sums)
        if not solved.all():
            raise SolveError(f"{memo.unsolved:,} damaged states did not converge, which leaves no result.")
        unknown = np.maximum(1 - solved, 0) * bool(memo.unsolved)
        return cls(uncertain[uncertain < strengthening.candidates], np.clip(total / solved, 0, 1), unknown)

    def index(self, components: Ints) -> int:
        return sum(1 << int(bit) for bit in np.flatnonzero(np.isin(self.candidates, components)))

    def benefits(self, count: int) -> tuple[Floats, Floats]:
        """Of each component alone, and what the unsolved states could add or take away."""
        plans = [self.index(np.array([component])) for component in range(count)]
        return self.means[plans] - self.means[0], np.where(plans, self.unknown[plans] + self.unknown[0], 0)

    def best(self, costs: Floats, budget: float, fixed: Ints = NONE) -> Ints:
        """What to add to the `fixed` components within the budget, with the most benefit per cost first."""
        totals = np.zeros(1)
        for cost in costs[self.candidates]:
            totals = np.concatenate([totals, totals + cost])
        plan, plans = self.index(fixed), np.arange(len(totals))
        means = np.where(fits(totals, budget) & (plans & plan == 0), self.means[plans | plan], -1)
        good = np.flatnonzero(means >= means.max() - _TIE)
        left, order = int(good[totals[good].argmin()]), []
        while bits := [bit for bit in range(len(self.candidates)) if left >> bit & 1]:
            gains = self.means[[plan | 1 << bit for bit in bits]] - self.means[plan]
            bit = bits[by_worth(gains, costs[self.candidates[bits]])[0]]
            left, plan = left ^ 1 << bit, plan | 1 << bit
            order.append(self.candidates[bit])
        return np.array(order, dtype=np.int64)
