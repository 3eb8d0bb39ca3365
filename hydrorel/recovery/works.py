"""The damage of a batch of scenarios, as the crews find it, shut it in and mend it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from hydrorel.arrays import Flags, Floats, Ints
from hydrorel.hydraulics.holes import Holes
from hydrorel.hydraulics.solutions import Solutions
from hydrorel.network.model import Network
from hydrorel.recovery.best_first import Trial, appraise
from hydrorel.recovery.crews import Crews, Fault, Response
from hydrorel.recovery.operation import HOUR_S


@dataclass(frozen=True)
class Scenarios:
    start: Ints  # the moment of the earthquake, among the operation's
    damage: Holes  # each leak and break as it fell
    # Seconds until each tank, and each pump, is back. 0 if it has not failed.
    tank_back_s: Floats
    pump_back_s: Floats


class Works:
    """Times are seconds since the earthquake, and `rows` are scenarios."""

    def __init__(self, network: Network, response: Response, damage: Holes) -> None:
        self._network, self._response, self._damage = network, response, damage
        self._owner, self._link = damage.state, network.pipe_links[damage.pipe]
        practice, diameter_m = response.practice, network.diameter_m[damage.pipe]
        visible_m = np.where(np.isinf(damage.opening), practice.visible_break_m, practice.visible_leak_m)
        self._found, self._mended = diameter_m.round(6) >= visible_m, np.zeros(len(diameter_m), bool)
        columns = damage.pipe, diameter_m, damage.opening, response.segments.of_link[self._link]
        faults = list(map(Fault._make, zip(*(column.tolist() for column in columns), strict=True)))
        self.crews = [
            Crews(response, faults[first:last], self._found[first:last], self._mended[first:last])
            for first, last in pairwise(damage.first.tolist())
        ]
        self.shut_junctions = np.zeros((len(damage), len(network.junction_ids)), bool)
        self.shut_links = np.zeros((len(damage), len(network.link_ids)), bool)
        self._next_end_s = np.full(len(damage), np.inf)
        # Something has changed that an idle crew may act on.
        self._news = np.diff(damage.first) * response.crews > 0

    def unmended(self) -> Ints:
        return np.bincount(self._owner[~self._mended], minlength=len(self._damage))

    def finish(self, rows: Ints, now_s: Floats) -> None:
        due = self._next_end_s[rows] <= now_s
        for row, time_s in zip(rows[due].tolist(), now_s[due].tolist(), strict=True):
            crews = self.crews[row]
            if crews.finish(time_s):
                self.shut_junctions[row], self.shut_links[row] = self._response.segments.shut_in(
                    crews.isolated
                )
            self._next_end_s[row], self._news[row] = crews.next_end_s, True

    def holes(self, rows: Ints, shut_links: Flags, also_mended: Sequence[list[int]] = ()) -> Holes:
        """Those that can still lose water."""
        damage, counts = self._damage, np.diff(self._damage.first)[rows]
        first, places = np.cumsum(counts) - counts, np.repeat(np.arange(len(rows)), counts)
        faults = np.arange(len(places)) + (damage.first[rows] - first)[places]
        is_open = ~self._mended[faults] & ~shut_links[places, self._link[faults]]
        is_open[[first[place] + fault for place, own in enumerate(also_mended) for fault in own]] = False
        edges, faults = np.searchsorted(places[is_open], np.arange(len(rows) + 1)), faults[is_open]
        return Holes.of(
            self._network, edges, damage.pipe[faults], damage.place[faults], damage.opening[faults]
        )

    def look(self, rows: Ints, now_s: Floats, pipe_loss_m3s: Floats) -> None:
        """A pipe's loss is put down to its leaks and breaks by their areas."""
        if self._found.all() or not self._response.crews:
            return
        practice, damage, places = self._response.practice, self._damage, np.full(len(self._damage), -1)
        places[rows] = np.arange(len(rows))
        faults = np.flatnonzero(~self._mended & (places[self._owner] >= 0))
        place, pipe, area = (
            places[self._owner[faults]],
            damage.pipe[faults],
            np.minimum(damage.opening[faults], 2),
        )
        together = np.cumsum(np.diff(place * len(self._network.pipe_ids) + pipe, prepend=-1) != 0)
        loss_m3s = pipe_loss_m3s[place, pipe] * area / np.bincount(together, area)[together]
        seen = (loss_m3s > practice.visible_flow_m3s) | (now_s[place] >= practice.find_hours * HOUR_S)
        new = faults[seen & ~self._found[faults]]
        self._found[new], self._news[self._owner[new]] = True, True

    def dispatch(self, rows: Ints, now_s: Floats, try_out: Callable[[Sequence[Trial]], Solutions]) -> None:
        ready = self._news[rows] & (now_s >= self._response.practice.start_hours * HOUR_S)
        times_s = dict(zip(rows[ready].tolist(), now_s[ready].tolist(), strict=True))
        self._news[rows[ready]] = False
        waiting, worth = {row: self.crews[row] for row in times_s if self.crews[row].idle}, {}
        if self._response.priority == "best-first":
            worth = appraise(waiting, try_out, len(self._network.link_ids), self._network.total_demand_m3s)
        for row, crews in waiting.items():
            crews.dispatch(times_s[row], worth.get(row, {}))
            self._next_end_s[row] = crews.next_end_s

    def next_event_s(self, rows: Ints, now_s: Floats) -> Floats:
        practice, next_s = self._response.practice, self._next_end_s[rows]
        pending = self.unmended()[rows] * self._response.crews > 0
        for time_s in (practice.start_hours * HOUR_S, practice.find_hours * HOUR_S):
            next_s = np.where(pending & (now_s < time_s), np.minimum(next_s, time_s), next_s)
        return next_s
