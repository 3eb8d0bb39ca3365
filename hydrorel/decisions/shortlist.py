"""Which candidates are worth paired solves, by a rough figure for all of them from each of a few states."""

from collections.abc import Callable

import numpy as np

from hydrorel.arrays import Flags, Floats, States
from hydrorel.decisions.backgrounds import Backgrounds, Tilt
from hydrorel.decisions.knapsack import by_worth, fits, knapsack
from hydrorel.decisions.strengthening import Strengthening
from hydrorel.reliability.states.mixture import Mixture
from hydrorel.reliability.states.random_chances import RandomChances

# The shortlist costs this many budgets.
BUDGETS = 3
STATES = 64

# By state, candidate and damaged state: the loss if that were added. NaN for a state with no solution.
RoughLosses = Callable[[States], Floats]


class Shortlist:
    def __init__(
        self,
        chances: Mixture | RandomChances,
        strengthening: Strengthening,
        severity: Floats,
        seed: int,
        tilt: Tilt | None,
    ) -> None:
        split, severity = strengthening.split(chances), strengthening.split_severity(severity)
        self._strengthening = strengthening
        self._backgrounds = Backgrounds(split, strengthening, severity, seed, True, tilt, stream=1)
        self._backgrounds.extend(STATES)

    def of(self, losses: RoughLosses, costs: Floats, budget: float, most: int) -> Flags:
        """A plan shifts the load to other pipes, so each counts by its best: without one, or with."""
        before = self._benefits(losses, np.zeros(len(costs), bool))
        benefits = np.maximum(before, self._benefits(losses, knapsack(before, costs, budget)))
        order = by_worth(benefits, costs)
        order = order[fits(costs[order], budget)]
        within = fits(np.cumsum(costs[order]) - costs[order], BUDGETS * budget)
        return np.isin(np.arange(len(costs)), order[within][:most])

    def _benefits(self, losses: RoughLosses, plan: Flags) -> Floats:
        backgrounds, makeup = self._backgrounds, self._strengthening.makeup
        strengthened = np.zeros(backgrounds.states.shape[1], bool)
        strengthened[: makeup.first[-1]] = np.repeat(plan, np.diff(makeup.first))
        rough = losses(self._strengthening.apply(backgrounds.states[:STATES], strengthened))
        rows, candidates, states = np.ix_(*map(np.arange, rough.shape))
        each = np.nansum(backgrounds.prevented(rows, candidates, states) * rough, axis=(0, 2))
        return np.asarray(each * np.diff(makeup.first) / STATES)
