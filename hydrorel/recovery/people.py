"""What is kept of a recovery by region and in people."""

import numpy as np

from hydrorel.arrays import Floats, Ints
from hydrorel.network.regions import Regions
from hydrorel.recovery.clock import Tick


class PeopleMeasures:
    """By scenario. Those in people have a column for all, and then one for each region."""

    def __init__(self, regions: Regions, outage_share: float, count: int, points: int) -> None:
        self._regions, self._outage_share = regions, outage_share
        self.delivered_m3, self.undelivered_m3 = np.zeros((2, count, len(regions.names)))
        self.most_out, self.person_s = np.zeros((2, count, len(regions.populations)))
        self.curve = np.zeros((count, points if regions.population is not None else 0))

    def follow(self, tick: Tick, met: Floats, seconds: Floats, within_s: Floats, points: Ints) -> None:
        """`within_s` are the seconds that count for volumes. `points` are places on the curve, or -1."""
        rows, regions, solution = tick.rows, self._regions, tick.solution
        demand = np.maximum(tick.instants.demand_m3s, 0)
        self.delivered_m3[rows] += regions.sums(met) * within_s[:, None]
        self.undelivered_m3[rows] += regions.sums(demand - met) * within_s[:, None]
        if regions.population is None:
            return
        shares = regions.shares_met(demand, met, solution.pressure_m, solution.isolated)
        out = regions.people(shares <= self._outage_share)
        self.person_s[rows] += out * seconds[:, None]
        self.most_out[rows] = np.maximum(self.most_out[rows], out * (seconds > 0)[:, None])
        due = points >= 0
        self.curve[rows[due], points[due]] = out[due, 0]
