"""The statistics of a road reliability study, as totals and tables."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from hydrorel.arrays import Floats
from hydrorel.reliability.statistics.error_bars import Z_95, Statistics
from hydrorel.reliability.statistics.notable import NotableStates
from hydrorel.report.text import count
from hydrorel.studies.common.result import by_id
from hydrorel.studies.roads.setting import Setting
from hydrorel.traffic.closures import Closure, delays_of
from hydrorel.traffic.evaluator import RoadEvaluator
from hydrorel.traffic.noise import share_error, share_intervals, total_error

_WORST_PAIRS = 10
# A reliability that the increments leave in doubt by more than this gets a warning.
_DOUBT = 0.1
# Beyond these, reliabilities differ by the order of a sum alone.
_DECIMALS = 12


@dataclass(frozen=True)
class RoadFigures:
    """Errors hold both the sampling of states and the assignment's own noise."""

    setting: Setting
    evaluator: RoadEvaluator
    normal: Floats
    statistics: Statistics

    def trip_totals(self) -> dict[str, Any]:
        statistics, drivers = self.statistics, self.setting.traffic.drivers
        by_group = self.evaluator.columns["made_by_group"]
        cancelled, normal = (self._cancelled(made[by_group]) for made in (statistics.mean, self.normal))
        sampling = float(statistics.standard_error[0] * self.setting.trips.counts.sum())
        shares = self.evaluator.columns["cancelled"]
        # A closure puts a pair's trips at stake only as often as it occurs.
        added = (statistics.mean[shares] - self.normal[shares]) * self.setting.trips.counts
        largest, largest_added = self.setting.most_trips(), added[self.setting.traffic.noisy].max(initial=0)
        return {
            "cancelled_trips": float(self._cancelled(statistics.mean)[0]),
            "cancelled_standard_error": math.hypot(sampling, total_error(cancelled, drivers, largest)),
            "cancelled_lower_bound": float(self._cancelled(statistics.upper_bound)[0]),
            "cancelled_upper_bound": float(self._cancelled(statistics.lower_bound)[0]),
            "normal_cancelled_trips": float(self._cancelled(self.normal)[0]),
            "normal_cancelled_standard_error": total_error(normal, drivers, largest),
            "added_cancelled_trips": max(
                float(self._cancelled(statistics.mean)[0] - self._cancelled(self.normal)[0]), 0.0
            ),
            "added_cancelled_standard_error": math.hypot(
                sampling, total_error(cancelled - normal, drivers, largest_added)
            ),
        }

    def pair_tables(self) -> dict[str, Any]:
        tables = [self._pairs(place) for place in range(len(self.evaluator.thetas))]
        # A pair that fails with no closure would head the list whatever the closures do.
        harmed = [table[(table.reliability < 1) & ~table.fails_when_normal] for table in tables]
        worst = [
            table.iloc[np.lexsort((-table.trips, table.reliability.round(_DECIMALS)))[:_WORST_PAIRS]]
            for table in harmed
        ]
        thetas = {
            "mean_reliability": [np.average(table.reliability, weights=table.trips) for table in tables],
            "interval_low": [np.average(table.interval_low, weights=table.trips) for table in tables],
            "interval_high": [np.average(table.interval_high, weights=table.trips) for table in tables],
            "unreliable_pairs": [len(table) for table in harmed],
            "pairs_failing_when_normal": [int(table.fails_when_normal.sum()) for table in tables],
        }
        pair_by_pair = np.arange(len(tables) * len(tables[0])).reshape(len(tables), -1).T.ravel()
        return {
            "pairs": pd.concat(tables).iloc[pair_by_pair],
            "worst_pairs": pd.concat(worst),
            "thetas": pd.DataFrame(thetas, index=pd.Index(self.evaluator.thetas, name="theta")),
        }

    def warnings(self, pairs: pd.DataFrame) -> list[str]:
        drivers, warnings = self.setting.traffic.drivers, []
        smallest = min(self.evaluator.thetas)
        if drivers.beta and share_intervals(drivers.draws)[1][0] > smallest:
            remedy = (
                f"Give --increments {math.ceil(math.log(0.025) / math.log1p(-smallest)):,} or more."
                if smallest
                else "Some drivers always cancel, so give a larger --theta, or --beta 0."
            )
            warnings.append(
                f"{count(drivers.draws, 'increment')} cannot show that a pair loses at most {smallest:g} "
                f"of its trips, so the intervals at that --theta reach down to 0. {remedy}"
            )
        elif doubtful := self._in_doubt():
            warnings.append(
                f"With {count(drivers.draws, 'increment')}, the reliability of {count(doubtful, 'pair')} "
                f"is in doubt by over {100 * _DOUBT:g} points, so the worst pairs may be out of order. More "
                "--increments would narrow that."
            )
        failing = pairs[pairs.fails_when_normal & pairs.shortest_time.notna() & (pairs.theta == smallest)]
        if len(failing):
            warnings.append(
                f"At --theta {smallest:g}, misjudged times alone fail {count(len(failing), 'pair')}, with no "
                "closure. Such a pair has a reliability of 0, and is left out of the worst pairs."
            )
        return warnings

    def patterns(self, probabilities: Floats, made: Floats) -> pd.DataFrame:
        closures = self.evaluator.closures
        return self._states([c.name for c in closures], [[c] for c in closures], probabilities, made)

    def notable_states(self, notable: NotableStates) -> pd.DataFrame:
        """The likeliest, those that add most loss, and the worst, of the states solved."""
        found = notable.likeliest + notable.costliest + notable.worst
        distinct = {state.tobytes(): row for row, state in enumerate(found.states)}
        kept = found.take(np.array(list(distinct.values()), dtype=np.int64))
        closed = [self.evaluator.closed(state) for state in kept.states]
        names = ["; ".join(closure.name for closure in closures) or "no closure" for closures in closed]
        return self._states(names, closed, np.exp(kept.log_probability), kept.performance)

    def _in_doubt(self) -> int:
        surely, possibly = (
            self.statistics.mean[self.evaluator.columns[f"{how}_operates"]] for how in ("surely", "possibly")
        )
        return int((possibly - surely > _DOUBT).any(axis=0).sum())

    def _states(
        self, names: list[str], closed: list[list[Closure]], probabilities: Floats, made: Floats
    ) -> pd.DataFrame:
        cancelled, standing = self._cancelled(made), self.evaluator.standing_delays
        columns = {
            "probability": probabilities,
            "closed_links": [np.count_nonzero(delays_of(each, len(standing)) + standing) for each in closed],
            "cancelled_trips": cancelled,
            "expected_added_trips": probabilities
            * np.maximum(cancelled - self._cancelled(self.normal)[0], 0),
        }
        return by_id("state", tuple(names), columns)

    def _pairs(self, place: int) -> pd.DataFrame:
        statistics, columns, traffic = self.statistics, self.evaluator.columns, self.setting.traffic
        operates, surely, possibly = (
            columns[verdict][place] for verdict in ("operates", "surely_operates", "possibly_operates")
        )
        mean, lower, upper = (
            _tidied(figure) for figure in (statistics.mean, statistics.lower_bound, statistics.upper_bound)
        )
        # A closure never helps, and never hinders a trip within a zone, whatever states went unsolved.
        fails = self.normal[operates] == 0
        lower[operates[traffic.intrazonal]] = lower[surely[traffic.intrazonal]] = 1
        upper = np.minimum(upper, np.ceil(self.normal))
        half_width = Z_95 * statistics.standard_error
        low = np.maximum(mean[surely] - half_width[surely], lower[surely])
        high = np.minimum(mean[possibly] + half_width[possibly], upper[possibly])
        shares = statistics.mean[columns["cancelled"]]
        noise = share_error(shares, traffic.drivers.draws) * traffic.noisy
        return self.setting.pair_table(
            {
                "theta": self.evaluator.thetas[place],
                "reliability": mean[operates],
                "standard_error": np.maximum(mean[operates] - low, high - mean[operates]) / Z_95,
                "interval_low": low,
                "interval_high": high,
                "lower_bound": lower[operates],
                "upper_bound": upper[operates],
                "fails_when_normal": fails,
                "cancelled_trips": self.setting.trips.counts * shares,
                "cancelled_standard_error": self.setting.trips.counts
                * np.hypot(noise, statistics.standard_error[columns["cancelled"]]),
                "normal_cancelled_trips": self.setting.trips.counts * self.normal[columns["cancelled"]],
            }
        )

    def _cancelled(self, made: Floats) -> Floats:
        cancelled: Floats = (1 - made) * self.setting.trips.counts.sum()
        return cancelled


def _tidied(shares: Floats) -> Floats:
    """Exactly 0 or 1, where only rounding keeps a share from it."""
    rounded = shares.round(_DECIMALS)
    return np.where((rounded == 0) | (rounded == 1), np.abs(rounded), shares)
