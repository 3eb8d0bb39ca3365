"""What is kept of a recovery: its curve of service, its volumes and each node's outage."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hydrorel.arrays import Flags, Floats, Ints
from hydrorel.network.regions import Regions, is_under_half
from hydrorel.recovery.clock import Clock, Tick
from hydrorel.recovery.operation import HOUR_S, Operation
from hydrorel.recovery.people import PeopleMeasures

RECOVERED = 0.95
LONGEST_HOURS = 200 * 24
# As a share of the water moved.
LARGEST_IMBALANCE = 0.005
_MOST_POINTS = 168
# Service is back once it has held for a day. It is given up for lost a week after the last repair.
_HOLDS_S, _GIVEN_UP_S = 24 * HOUR_S, 7 * 24 * HOUR_S
_MOST_STEPS_AN_HOUR, _STEPS_TO_SPARE = 600, 2000


@dataclass(frozen=True)
class Yardstick:
    hours: float  # of the curve and the volumes
    open_ended: bool  # a scenario runs on beyond them until all is repaired and service is back
    outage_share: float  # a node is out while it gets no more than this
    # The service that counts as back, by hour of the day from the first possible earthquake.
    recovered: tuple[float, ...] = (RECOVERED,) * 24
    regions: Regions | None = None

    def is_back(self, tick: Tick, service: Floats) -> Flags:
        hours = ((tick.late_s + tick.from_s) // HOUR_S).astype(np.int64)
        return np.asarray(service >= np.take(self.recovered, hours, mode="wrap"))

    @cached_property
    def curve_hours(self) -> Floats:
        return np.append(
            np.arange(0, self.hours, math.ceil(self.hours / _MOST_POINTS) or 1), self.hours
        ).astype(float)


class Measures:
    """By scenario."""

    def __init__(self, operation: Operation, yardstick: Yardstick, count: int) -> None:
        self._yardstick, network, points = yardstick, operation.network, len(yardstick.curve_hours)
        self._consumers = np.asarray(abs(operation.patterns.base_demand_m3s).sum(axis=1) > 0) & (
            network.demand_m3s >= 0
        )
        self._reservoirs = ~np.isin(
            np.arange(len(network.junction_ids), len(network.node_ids)), operation.tanks.nodes
        )
        self.curve, self.level_m = (
            np.zeros((count, points)),
            np.zeros((count, len(operation.tanks.nodes), points)),
        )
        self.delivered_m3, self.undelivered_m3, self.lost_m3 = np.zeros((3, count))
        self.recovered_s, self.repaired_s, self.steps = np.zeros((3, count))
        self.outage_s, self.restored_s = np.zeros((2, count, len(network.junction_ids)))
        # Over all scenarios: by hour of the day, and by junction.
        self.lowest_service = np.ones(24)
        self.lowest_pressure_m = np.zeros(len(network.junction_ids))
        self.cut_short, self.by_epanet, self.solved = (
            np.zeros(count, bool),
            np.zeros(count, bool),
            np.ones(count, bool),
        )
        self.under_half, regions = np.zeros(count, bool), yardstick.regions
        self.people = regions and PeopleMeasures(regions, yardstick.outage_share, count, points)
        self._gap_m3, self._moved_m3 = np.zeros((2, count))

    @property
    def imbalance(self) -> Floats:
        """The water that is not accounted for, as a share of all that was delivered, lost or stored."""
        return np.abs(self._gap_m3) / np.maximum(self._moved_m3, 1)

    def follow(self, clock: Clock, tick: Tick) -> None:
        """Take a step in, and stop the scenarios that it ends."""
        rows, solution, yardstick = tick.rows, tick.solution, self._yardstick
        self.steps[rows] += 1
        self.solved[rows] &= solution.solved & (
            self.steps[rows] < _STEPS_TO_SPARE + _MOST_STEPS_AN_HOUR * tick.to_s / HOUR_S
        )
        self.by_epanet[rows] |= tick.by_epanet
        demand = np.maximum(tick.instants.demand_m3s, 0)
        met = np.where(solution.solved[:, None], np.maximum(solution.delivered_m3s, 0), 0)
        delivered, undelivered = met.sum(axis=1), (demand - met).sum(axis=1)
        service = np.divide(
            delivered, delivered + undelivered, out=np.ones(len(rows)), where=delivered + undelivered > 0
        )
        points = self._note_instant(tick, service)
        is_back = yardstick.is_back(tick, service)

        within = tick.from_s < yardstick.hours * HOUR_S
        ends = ~within & self._may_end(tick, is_back) if yardstick.open_ended else ~within
        self.cut_short[rows] = ~tick.repaired | ~is_back
        seconds = (tick.to_s - tick.from_s) * ~ends
        self.delivered_m3[rows] += delivered * seconds * within
        self.undelivered_m3[rows] += undelivered * seconds * within
        self.lost_m3[rows] += np.where(solution.solved, solution.water_lost_m3s, 0) * seconds * within
        for last_s, lacking in (
            (self.recovered_s, ~is_back),
            (self.repaired_s, ~tick.repaired),
        ):
            last_s[rows] = np.where(lacking & ~ends, tick.to_s, last_s[rows])
        out = np.where(
            demand > 0, met <= yardstick.outage_share * demand, solution.isolated & self._consumers
        )
        places, nodes = np.nonzero(out & ~ends[:, None])
        self.outage_s[rows[places], nodes] += seconds[places]
        self.restored_s[rows[places], nodes] = tick.to_s[places]
        self.under_half[rows] |= is_under_half(service) & (seconds > 0)
        if self.people:
            self.people.follow(tick, met, seconds, seconds * within, points)
        self._note_balance(tick)
        if (ends := ends | ~self.solved[rows]).any():
            clock.stop(rows[ends])
            self.solved[rows[ends]] &= self.imbalance[rows[ends]] <= LARGEST_IMBALANCE

    def _note_instant(self, tick: Tick, service: Floats) -> Ints:
        """Gives each row's place on the curve, or -1."""
        times_s = self._yardstick.curve_hours * HOUR_S
        points = np.searchsorted(times_s, tick.from_s).clip(max=len(times_s) - 1)
        due = times_s[points] == tick.from_s
        self.curve[tick.rows[due], points[due]] = service[due]
        self.level_m[tick.rows[due], :, points[due]] = tick.level_m[due]
        np.minimum.at(self.lowest_service, (tick.from_s // HOUR_S % 24).astype(np.int64), service)
        self.lowest_pressure_m = np.fmin(self.lowest_pressure_m, tick.solution.pressure_m.min(axis=0))
        return np.where(due, points, -1)

    def _may_end(self, tick: Tick, is_back: Flags) -> Flags:
        repaired_s, recovered_s = self.repaired_s[tick.rows], self.recovered_s[tick.rows]
        holds = is_back & (tick.from_s >= recovered_s + _HOLDS_S * (recovered_s > 0))
        settled = tick.repaired & (holds | (tick.from_s >= repaired_s + _GIVEN_UP_S))
        return np.asarray(settled | (tick.from_s >= LONGEST_HOURS * HOUR_S))

    def _note_balance(self, tick: Tick) -> None:
        solution, seconds = tick.solution, tick.to_s - tick.from_s
        given = -solution.inflow_m3s[:, self._reservoirs].sum(axis=1)
        taken = solution.delivered_m3s.sum(axis=1) + solution.water_lost_m3s + solution.background_m3s
        gap_m3 = (given - taken) * seconds - tick.stored_m3 - tick.spilled_m3
        wanted = (
            np.abs(tick.instants.demand_m3s).sum(axis=1) + solution.water_lost_m3s + solution.background_m3s
        )
        self._gap_m3[tick.rows] += np.where(solution.solved, gap_m3, 0)
        self._moved_m3[tick.rows] += np.where(
            solution.solved, wanted * seconds + np.abs(tick.stored_m3) + tick.spilled_m3, 0
        )
