"""What each link is told to do at time zero, by its status, its speed pattern and the simple controls."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hydrorel.arrays import Flags, Floats
from hydrorel.epanet import codes
from hydrorel.epanet.project import Project
from hydrorel.network.intact_run import open_for_run
from hydrorel.network.model import Network

# A link is closed, fixed open, or works to a setting: a pump's speed, or a valve's own kind of value.
OFF, WIDE_OPEN, SET = range(3)
FAILED = -1  # off, and deaf to controls

# A mode, and a setting in the file's units.
Command = tuple[int, float]

_DAY_S = 86_400
# Levels come back from EPANET through a change of units.
_LEVEL_NOISE = 1e-9


@dataclass(frozen=True)
class Control:
    """Places count from 0. `node` is -1 for a control by time."""

    link: int
    command: Command
    node: int
    above: bool
    level: float  # a tank's level or a junction's pressure, in the file's units


@dataclass(frozen=True, eq=False)
class Controls:
    link_types: NDArray[np.int64]
    modes: NDArray[np.int8]
    settings: Floats
    pattern_speeds: Mapping[int, float]
    before_solving: tuple[Control, ...]  # those on a tank's level, and those that are due by the clock
    on_pressure: tuple[Control, ...]

    @classmethod
    def of(cls, project: Project, link_types: NDArray[np.int64], junctions: int) -> "Controls":
        status, settings = project.link_values(codes.INITSTATUS), project.link_values(codes.INITSETTING)
        modes = status.astype(np.int8)
        modes[(link_types == codes.GPV) & (modes == SET)] = WIDE_OPEN
        pumps = link_types == codes.PUMP
        modes[pumps] = np.where((status * settings)[pumps] > 0, SET, OFF)
        early, late = [], []
        for index in range(1, project.count(codes.CONTROLCOUNT) + 1):
            kind, link, setting, node, level = project.control(index)
            command = command_of(int(link_types[link - 1]), setting)
            control = Control(link - 1, command, node - 1, kind == codes.HILEVEL, level)
            now = 0 if kind == codes.TIMER else project.time(codes.STARTTIME) % _DAY_S
            if 0 < node <= junctions:
                late.append(control)  # EPANET obeys these even if they are disabled
            elif project.get_int("EN_getcontrolenabled", index) and (node or level == now):
                early.append(control)
        patterns = project.link_values(codes.LINKPATTERN)
        speeds = {
            pump: project.pattern_factor(int(patterns[pump])) for pump in np.flatnonzero(patterns).tolist()
        }
        return cls(link_types, modes, np.where(modes == SET, settings, 0), speeds, tuple(early), tuple(late))

    def commands(
        self, levels: Mapping[int, float], statuses: Mapping[int, bytes | float], stopped: Collection[int]
    ) -> tuple[NDArray[np.int8], Floats]:
        """Each link's mode and setting, before any control on pressure acts.

        `levels` has each tank's by its node, and `statuses` more rows of [STATUS] by their link.
        """
        given = {link: command_of(int(self.link_types[link]), status) for link, status in statuses.items()}
        given |= {link: command_of(codes.PUMP, speed) for link, speed in self.pattern_speeds.items()}
        for control in self.before_solving:
            # By the clock; or on a reservoir, whose volume EPANET finds both above and below any other.
            margin = levels.get(control.node, control.level) - control.level
            if (margin if control.above else -margin) >= -_LEVEL_NOISE:
                given[control.link] = control.command
        modes, settings = self.modes.copy(), self.settings.copy()
        for link, command in (given | dict.fromkeys(stopped, (FAILED, 0.0))).items():
            modes[link], settings[link] = command
        return modes, settings


def commands_at_start(network: Network) -> tuple[NDArray[np.int8], Floats, Flags]:
    """Each link's mode and setting, and whether a control on pressure may yet change them."""
    project = open_for_run(network.text)
    controls = Controls.of(project, network.link_types, len(network.junction_ids))
    levels = project.node_values(codes.TANKLEVEL)
    modes, settings = controls.commands({tank: levels[tank] for tank in network.tanks.values()}, {}, ())
    return modes, settings, np.isin(np.arange(len(modes)), [control.link for control in controls.on_pressure])


def command_of(link_type: int, value: bytes | float) -> Command:
    if isinstance(value, bytes):
        value = codes.NO_SETTING if value == b"OPEN" else -codes.NO_SETTING
    if link_type == codes.PUMP:
        return (SET, 1.0 if value == codes.NO_SETTING else value) if value > 0 else (OFF, 0.0)
    if link_type in (codes.PIPE, codes.GPV) or abs(value) == codes.NO_SETTING:
        return WIDE_OPEN if value > 0 else OFF, 0.0
    return SET, value
