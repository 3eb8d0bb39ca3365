"""Simple controls over time, for many scenarios at once."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hydrorel.arrays import Flags, Floats, Ints
from hydrorel.epanet import codes
from hydrorel.epanet.project import Project
from hydrorel.network.controls import command_of
from hydrorel.network.model import Network
from hydrorel.recovery.tanks import LEVEL_NOISE_M, Tanks, seconds_to_reach

DAY_S = 86_400
_BY_TIME, _BY_CLOCK, _BY_LEVEL, _BY_PRESSURE, _ALWAYS = range(5)
_PRESSURE_NOISE_M = 1.5e-4


class Commands(NamedTuple):
    """What each link has been told, by scenario: see `network.controls`. Settings are in the file's units."""

    mode: NDArray[np.int8]
    setting: Floats

    def take(self, rows: Ints) -> "Commands":
        return Commands(self.mode[rows], self.setting[rows])


@dataclass(frozen=True, eq=False)
class TimedControls:
    """Each table is by control, in the file's order. Of two that act at once, the later one holds."""

    kind: Ints
    link: Ints
    mode: Ints
    setting: Floats
    place: Ints  # of its tank or its junction
    sign: Floats  # 1 if it acts above its value, and -1 below
    value: Floats  # in seconds or metres
    volume_m3: Floats  # at its level
    clock_start_s: int

    @classmethod
    def of(cls, project: Project, network: Network, tanks: Tanks) -> "TimedControls":
        rows, units = [], network.units
        for index in range(1, project.count(codes.CONTROLCOUNT) + 1):
            kind, link, setting, node, value = project.control(index)
            sign, place, volume = 1 if kind == codes.HILEVEL else -1, 0, 0.0
            if not node:
                kind = _BY_TIME if kind == codes.TIMER else _BY_CLOCK
            elif node <= len(network.junction_ids):
                kind, place, value = _BY_PRESSURE, node - 1, value * units.pressure_m
            elif node - 1 in tanks.nodes:
                kind, place, value = (
                    _BY_LEVEL,
                    int(np.searchsorted(tanks.nodes, node - 1)),
                    value * units.length_m,
                )
                volume = tanks.volume_m3(np.full(len(tanks.nodes), value))[place]
            else:
                kind = _ALWAYS  # EPANET finds a reservoir both above and below any level
            # EPANET obeys one on a pressure even if it is disabled.
            if kind == _BY_PRESSURE or project.get_int("EN_getcontrolenabled", index):
                command = command_of(int(network.link_types[link - 1]), setting)
                rows.append((kind, link - 1, *command, place, sign, value, volume))
        table = np.array(rows, float).reshape(-1, 8).T
        kinds, links, modes, places = table[[0, 1, 2, 4]].astype(np.int64)
        return cls(
            kinds, links, modes, table[3], places, table[5], table[6], table[7], project.time(codes.STARTTIME)
        )

    @property
    def last_timer_s(self) -> float | None:
        timers = self.value[self.kind == _BY_TIME]
        return float(timers.max()) if timers.any() else None

    def act(self, commands: Commands, now_s: Floats, level_m: Floats) -> None:
        """Before a solve."""
        due = self._wait_s(now_s) == 0
        due[:, self.kind == _ALWAYS] = True
        own = self.kind == _BY_LEVEL
        due[:, own] = (level_m[:, self.place[own]] - self.value[own]) * self.sign[own] >= -LEVEL_NOISE_M
        self._apply(commands, due)

    def answer_pressures(self, commands: Commands, pressure_m: Floats) -> Ints:
        """After a solve. Returns the scenarios in which a link has changed."""
        own = self.kind == _BY_PRESSURE
        if not own.any():
            return np.empty(0, np.int64)
        before, due = self._commanded(commands), np.zeros((len(pressure_m), len(own)), bool)
        due[:, own] = (pressure_m[:, self.place[own]] - self.value[own]) * self.sign[
            own
        ] >= -_PRESSURE_NOISE_M
        self._apply(commands, due)
        return np.flatnonzero((np.array(before) != self._commanded(commands)).any(axis=(0, 2)))

    def next_time_s(self, commands: Commands, now_s: Floats) -> Floats:
        """Of the next timed control that would change its link."""
        wait_s = self._wait_s(now_s)
        wait_s = np.where((wait_s > 0) & self._would_change(commands), wait_s, np.inf).min(
            axis=1, initial=np.inf
        )
        return np.asarray(np.round(now_s + wait_s))

    def seconds_to_level(
        self, commands: Commands, level_m: Floats, volume_m3: Floats, inflow_m3s: Floats
    ) -> Floats:
        """Until the next control on a level would change its link."""
        own, tanks = self.kind == _BY_LEVEL, self.place[self.kind == _BY_LEVEL]
        ahead = (self.value[own] - level_m[:, tanks]) * self.sign[own] > LEVEL_NOISE_M
        wait_s = seconds_to_reach(self.volume_m3[own] - volume_m3[:, tanks], inflow_m3s[:, tanks])
        wait_s = np.where(ahead & self._would_change(commands)[:, own], wait_s, np.inf)
        return np.asarray(wait_s.min(axis=1, initial=np.inf))

    def _wait_s(self, now_s: Floats) -> Floats:
        wait_s = np.where(self.kind <= _BY_CLOCK, self.value - now_s[:, None], np.inf)
        daily = self.kind == _BY_CLOCK
        wait_s[:, daily] = (wait_s[:, daily] - self.clock_start_s) % DAY_S
        return wait_s

    def _commanded(self, commands: Commands) -> tuple[Floats, Floats]:
        return commands.mode[:, self.link].astype(float), commands.setting[:, self.link]

    def _would_change(self, commands: Commands) -> Flags:
        mode, setting = self._commanded(commands)
        return np.asarray((mode != self.mode) | (setting != self.setting))

    def _apply(self, commands: Commands, due: Flags) -> None:
        for control in np.flatnonzero(due.any(axis=0)).tolist():
            own = due[:, control], self.link[control]
            commands.mode[own], commands.setting[own] = self.mode[control], self.setting[control]
