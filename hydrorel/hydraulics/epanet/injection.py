"""Putting damage into an open EPANET project, and taking it out again.

Adding or deleting a node makes EPANET renumber the whole network, so the fictitious elements are kept
and rewired. They come in slots of four: a junction, an empty reservoir, the outlet between them, and a
spare pipe for the second half. A leak takes one slot and a break two. The project holds exactly the
slots that a state needs, in one order, so a solution does not depend on the states solved before it.
"""

import itertools
import math
from collections.abc import Sequence

from hydrorel.epanet import codes
from hydrorel.epanet.project import Project
from hydrorel.hydraulics.damage import LEAK, OUTLET_LENGTH_M, OUTLET_MINOR_LOSS
from hydrorel.network.model import Network

# EPANET's first guess is 1 ft/s in every pipe, and outlets run far faster. An outlet of n times the area
# with n squared times the minor loss passes the same flow, but starts at n ft/s: a third fewer trials.
_LEAK_START_FPS = 100.0
_BREAK_START_FPS = 30.0


class Injector:
    def __init__(self, project: Project, network: Network, leak_ratio: float) -> None:
        self._project = project
        self._leak_ratio = leak_ratio
        self._slots = 0
        self._junctions = len(network.junction_ids)
        self._nodes = len(network.node_ids)
        self._links = len(network.link_ids)
        names = network.node_ids + network.link_ids
        prefixes = (f"~{number}~" for number in itertools.count())
        self._prefix = next(p for p in prefixes if not any(name.startswith(p) for name in names))

        # Lists in the file's units: they are read one value at a time.
        units, pipes = network.units, network.pipe_links
        self._link: list[int] = (pipes + 1).tolist()
        self._start: list[int] = (network.link_start[pipes] + 1).tolist()
        self._end: list[int] = (network.link_end[pipes] + 1).tolist()
        self._length: list[float] = (network.length_m / units.length_m).tolist()
        self._diameter: list[float] = (network.diameter_m / units.diameter_m).tolist()
        self._roughness: list[float] = network.roughness.tolist()
        self._minor_loss: list[float] = network.minor_loss.tolist()
        self._elevation: list[float] = (network.midpoint_elevation_m / units.length_m).tolist()
        self._leakage = network.background_leakage.tolist() if network.background_leakage.any() else None
        self._outlet_length = OUTLET_LENGTH_M / units.length_m
        self._outlet_roughness = network.smooth_roughness

        # Unit conversion can move the last bit, so start from the very values that `repair` restores.
        for pipe in range(len(pipes)):
            self._scale(pipe, 1.0)

    def inject(self, pipes: Sequence[int], kinds: Sequence[int]) -> None:
        """Damage the pipes. A kind's code is also the number of slots that it takes."""
        project = self._project
        self._resize(sum(kinds))
        slot = 0
        for pipe, kind in zip(pipes, kinds, strict=True):
            project.set_link_nodes(self._link[pipe], self._node(self._start[pipe]), self._junction(slot))
            self._scale(pipe, 0.5)
            if kind == LEAK:
                self._open_outlet(slot, pipe, self._leak_ratio, _LEAK_START_FPS)
            else:
                self._open_outlet(slot, pipe, 1.0, _BREAK_START_FPS)
                self._park_spare(slot)
                slot += 1
                self._open_outlet(slot, pipe, 1.0, _BREAK_START_FPS)
            self._lay_second_half(slot, pipe)
            slot += 1

    def repair(self, pipes: Sequence[int]) -> None:
        """Restore the pipes. The slots stay as they are until the next `inject`."""
        for pipe in pipes:
            start, end = self._node(self._start[pipe]), self._node(self._end[pipe])
            self._project.set_link_nodes(self._link[pipe], start, end)
            self._scale(pipe, 1.0)

    # EPANET's order: the model's junctions, ours, its tanks and reservoirs, ours; its links, then ours.

    def _node(self, original: int) -> int:
        return original if original <= self._junctions else original + self._slots

    def _junction(self, slot: int) -> int:
        return self._junctions + slot + 1

    def _reservoir(self, slot: int) -> int:
        return self._nodes + self._slots + slot + 1

    def _outlet(self, slot: int) -> int:
        return self._links + 2 * slot + 1

    def _spare(self, slot: int) -> int:
        return self._links + 2 * slot + 2

    def _scale(self, pipe: int, share: float) -> None:
        self._project.set_link_value(self._link[pipe], codes.LENGTH, share * self._length[pipe])
        if self._minor_loss[pipe]:
            self._project.set_link_value(self._link[pipe], codes.MINORLOSS, share * self._minor_loss[pipe])

    def _open_outlet(self, slot: int, pipe: int, ratio: float, start_fps: float) -> None:
        project = self._project
        project.set_node_value(self._junction(slot), codes.ELEVATION, self._elevation[pipe])
        # Not ELEVATION: for a reservoir that adds a difference, and so keeps the rounding of earlier states.
        project.set_node_value(self._reservoir(slot), codes.TANKLEVEL, self._elevation[pipe])
        diameter = ratio * self._diameter[pipe] * math.sqrt(start_fps)
        minor_loss = OUTLET_MINOR_LOSS * start_fps**2
        project.set_pipe(
            self._outlet(slot), self._outlet_length, diameter, self._outlet_roughness, minor_loss
        )

    def _lay_second_half(self, slot: int, pipe: int) -> None:
        project, spare = self._project, self._spare(slot)
        project.set_link_nodes(spare, self._junction(slot), self._node(self._end[pipe]))
        length, minor_loss = self._length[pipe] / 2, self._minor_loss[pipe] / 2
        project.set_pipe(spare, length, self._diameter[pipe], self._roughness[pipe], minor_loss)
        project.set_link_value(spare, codes.INITSTATUS, codes.OPEN)
        if self._leakage:
            project.set_link_value(spare, codes.LEAK_AREA, self._leakage[pipe][0])
            project.set_link_value(spare, codes.LEAK_EXPAN, self._leakage[pipe][1])

    def _park_spare(self, slot: int) -> None:
        """A break needs one of its two spare pipes. Closed between two reservoirs, the other is inert."""
        self._project.set_link_nodes(self._spare(slot), self._reservoir(slot), self._reservoir(slot + 1))
        self._project.set_link_value(self._spare(slot), codes.INITSTATUS, codes.CLOSED)

    def _resize(self, slots: int) -> None:
        project = self._project
        while self._slots < slots:
            junction, reservoir, outlet, spare = (f"{self._prefix}{k}{self._slots}".encode() for k in "JROS")
            project.get_int("EN_addnode", junction, codes.JUNCTION)
            project.get_int("EN_addnode", reservoir, codes.RESERVOIR)
            project.get_int("EN_addlink", outlet, codes.CVPIPE, junction, reservoir)
            project.get_int("EN_addlink", spare, codes.PIPE, junction, reservoir)
            self._slots += 1
        while self._slots > slots:
            last = self._slots - 1
            # The slot before may be parked on this reservoir, and would be deleted with it.
            if last:
                project.set_link_nodes(
                    self._spare(last - 1), self._junction(last - 1), self._reservoir(last - 1)
                )
            project.call("EN_deletelink", self._spare(last), 0)
            project.call("EN_deletelink", self._outlet(last), 0)
            project.call("EN_deletenode", self._reservoir(last), 0)
            project.call("EN_deletenode", self._junction(last), 0)
            self._slots -= 1
