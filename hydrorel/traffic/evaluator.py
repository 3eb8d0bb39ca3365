"""Road traffic as the reliability layer sees it: closures in, each pair's verdict out."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hydrorel.arrays import Floats, Ints, States
from hydrorel.reliability.evaluator import Evaluation
from hydrorel.traffic.closures import Closure, delays_of
from hydrorel.traffic.model import Traffic
from hydrorel.traffic.noise import share_intervals

# 6 increments of 20 are within a theta of 0.3.
_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class RoadEvaluator:
    """Component c is `closures[c]`, in force in its state 1.

    A pair operates if at most theta of its trips are cancelled. Few increments leave that share in doubt, so
    there are three verdicts: as drawn, and at the worse and the better end of the share's 95% interval.
    """

    traffic: Traffic
    closures: tuple[Closure, ...]
    standing_delays: Floats  # by link, in every state
    thetas: tuple[float, ...]
    harm: Floats  # a guess for each closure

    @property
    def components(self) -> int:
        """Batches are sized by this, and a state's work grows with the links. Those to spare are idle."""
        return max(len(self.closures), len(self.standing_delays))

    def closed(self, state: States) -> list[Closure]:
        return [self.closures[component] for component in np.flatnonzero(state)]

    def evaluate(self, states: States) -> Evaluation:
        delays = np.array([delays_of(self.closed(state), len(self.standing_delays)) for state in states])
        return Evaluation(self.values(np.maximum(delays, self.standing_delays)), np.ones(len(states), bool))

    def values(self, delays: Floats) -> Floats:
        """One row for each row of delays by link."""
        losses, trips = self.traffic.losses(delays), self.traffic.pairs.trips
        shares = losses.increments / self.traffic.drivers.draws
        in_doubt = self.traffic.noisy & ~losses.cut_off
        low, high = (np.where(in_doubt, end[losses.increments], shares) for end in self._intervals)
        made = np.einsum("sp,p->s", 1 - shares, trips) / np.einsum("p,p->", np.ones(len(trips)), trips)
        made_by_group = 1 - losses.trips / self.traffic.drivers.group_sizes / trips.sum()
        verdicts = [share <= theta + _ROUNDING for share in (shares, high, low) for theta in self.thetas]
        return np.hstack([np.minimum(made, 1)[:, None], made_by_group, shares, *verdicts])

    @cached_property
    def columns(self) -> dict[str, Ints]:
        """Column 0 is the share of all trips that is made. Verdicts are by theta and pair."""
        groups, pairs = len(self.traffic.drivers.group_sizes), len(self.traffic.shortest)
        by_pair = 1 + groups + np.arange((1 + 3 * len(self.thetas)) * pairs)
        verdicts = by_pair[pairs:].reshape(3, len(self.thetas), pairs)
        return {
            "made_by_group": 1 + np.arange(groups),
            "cancelled": by_pair[:pairs],
            **dict(zip(("operates", "surely_operates", "possibly_operates"), verdicts, strict=True)),
        }

    def limits(self) -> tuple[Floats, Floats]:
        return self.scales(), self.scales() + 1

    def scales(self) -> Floats:
        return np.zeros(self.columns["possibly_operates"][-1, -1] + 1)

    def severity(self) -> Floats:
        severity = np.zeros((self.components, 2))
        severity[: len(self.harm), 1] = self.harm
        return severity

    @cached_property
    def _intervals(self) -> tuple[Floats, Floats]:
        return share_intervals(self.traffic.drivers.draws)
