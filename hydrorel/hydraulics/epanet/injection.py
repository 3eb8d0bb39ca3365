"""Putting damage into an open EPANET project, and taking it out again.

Adding or deleting a node makes EPANET renumber the whole network, so the fictitious elements are kept
and rewired. They come in slots of four: a junction, an empty reservoir, the outlet between them, and a
spare pipe. A leak takes one slot and a break two. The project holds exactly the
slots that a state needs, in one order, so a solution does not depend on the states solved before it.
"""

import itertools
import math
from collections.abc import Sequence

from hydrorel.epanet import codes
from hydrorel.epanet.project import Project
from hydrorel.hydraulics.holes import Site
from hydrorel.hydraulics.outlets import OUTLET_LENGTH_M, OUTLET_MINOR_LOSS, PARKED_WIDTH
from hydrorel.network.model import Network

# EPANET's first guess is 1 ft/s in every pipe, and outlets run far faster. An outlet of n times the area
# with n squared times the minor loss passes the same flow, but starts at n ft/s: a third fewer trials.
_LEAK_START_FPS = 100.0
_BREAK_START_FPS = 30.0


class Injector:
    def __init__(self, project: Project, network: Network) -> None:
        self._project = project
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
        self._elevations: list[list[float]] = (network.end_elevations_m.T / units.length_m).tolist()
        self._switched: list[bool] = network.switched_pipes.tolist()
        self._leakage = network.background_leakage.tolist() if network.background_leakage.any() else None
        self._outlet_length = OUTLET_LENGTH_M / units.length_m
        self._outlet_roughness = network.smooth_roughness

        # Unit conversion can move the last bit, so start from the very values that `repair` restores.
        for pipe in range(len(pipes)):
            self._scale(pipe, 1.0)

    def inject(self, sites: Sequence[Site]) -> list[tuple[int, int]]:
        """Returns the links that are each pipe's first piece and its last."""
        self._resize(sum(len(site.places) for site in sites))
        slot, ends = 0, []
        for site in sites:
            ends.append(self._cut(site, slot))
            slot += len(site.places)
        return ends

    def repair(self, sites: Sequence[Site]) -> None:
        """Restore the pipes. The slots stay as they are until the next `inject`."""
        for pipe, *_ in sites:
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

    def _cut(self, site: Site, slot: int) -> tuple[int, int]:
        pipe, places, openings, gap, own = site
        low, high = self._elevations[pipe]
        for number, (place, opening) in enumerate(zip(places, openings, strict=True)):
            self._open_outlet(slot + number, pipe, low + place * (high - low), opening)
        junctions = range(self._junction(slot), self._junction(slot + len(places)))
        nodes, edges = (
            [self._node(self._start[pipe]), *junctions, self._node(self._end[pipe])],
            [0, *places, 1],
        )
        links = list(range(self._spare(slot), self._spare(slot + len(places)), 2))
        links.insert(own, self._link[pipe])
        for number, link in enumerate(links):
            if number == gap:
                # Between two reservoirs it is inert.
                self._project.set_link_nodes(
                    link, self._reservoir(slot + gap - 1), self._reservoir(slot + gap)
                )
                if number == own:
                    self._scale(pipe, 1.0, PARKED_WIDTH)
                else:
                    self._project.set_link_value(link, codes.INITSTATUS, codes.CLOSED)
                continue
            self._project.set_link_nodes(link, nodes[number], nodes[number + 1])
            if number == own:
                self._scale(pipe, edges[number + 1] - edges[number])
            else:
                self._lay_spare(link, pipe, edges[number + 1] - edges[number])
        return links[0], links[-1]

    def _scale(self, pipe: int, share: float, width: float = 1.0) -> None:
        self._project.set_link_value(self._link[pipe], codes.LENGTH, share * self._length[pipe])
        if self._switched[pipe]:
            self._project.set_link_value(self._link[pipe], codes.DIAMETER, width * self._diameter[pipe])
        if self._minor_loss[pipe]:
            self._project.set_link_value(self._link[pipe], codes.MINORLOSS, share * self._minor_loss[pipe])

    def _open_outlet(self, slot: int, pipe: int, elevation: float, opening: float) -> None:
        project = self._project
        project.set_node_value(self._junction(slot), codes.ELEVATION, elevation)
        # Not ELEVATION: for a reservoir that adds a difference, and so keeps the rounding of earlier states.
        project.set_node_value(self._reservoir(slot), codes.TANKLEVEL, elevation)
        opening, start_fps = (1, _BREAK_START_FPS) if math.isinf(opening) else (opening, _LEAK_START_FPS)
        diameter = math.sqrt(opening) * self._diameter[pipe] * math.sqrt(start_fps)
        minor_loss = OUTLET_MINOR_LOSS * start_fps**2
        project.set_pipe(
            self._outlet(slot), self._outlet_length, diameter, self._outlet_roughness, minor_loss
        )

    def _lay_spare(self, spare: int, pipe: int, share: float) -> None:
        project = self._project
        length, minor_loss = share * self._length[pipe], share * self._minor_loss[pipe]
        project.set_pipe(spare, length, self._diameter[pipe], self._roughness[pipe], minor_loss)
        project.set_link_value(spare, codes.INITSTATUS, codes.OPEN)
        if self._leakage:
            project.set_link_value(spare, codes.LEAK_AREA, self._leakage[pipe][0])
            project.set_link_value(spare, codes.LEAK_EXPAN, self._leakage[pipe][1])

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
