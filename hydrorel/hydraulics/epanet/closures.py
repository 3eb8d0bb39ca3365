"""Shutting dry junctions off, in an open EPANET project and for one solve."""

from collections.abc import Mapping
from ctypes import c_double

import numpy as np

from hydrorel.arrays import Flags
from hydrorel.epanet import codes
from hydrorel.epanet.project import Project
from hydrorel.hydraulics.removal import ends_to_shut
from hydrorel.network.model import Network


class Closures:
    """Links and nodes count from 1. Unit conversion can move a last bit, so all is restored once at first."""

    def __init__(self, project: Project, network: Network, demand_driven: bool) -> None:
        self._project, self._network = project, network
        self._statuses = [0.0, *project.link_values(codes.INITSTATUS).tolist()]
        self._settings = [0.0, *project.link_values(codes.INITSETTING).tolist()]
        self._demands = {
            node: [
                project.get_float("EN_getbasedemand", node, kind + 1)
                for kind in range(project.get_int("EN_getnumdemands", node))
            ]
            for node in (np.flatnonzero(network.consumers & demand_driven) + 1).tolist()
        }
        self._links = set((np.flatnonzero(network.link_types == codes.PBV) + 1).tolist())
        self._nodes = set(self._demands)
        self.reopen()

    def shut(self, dry: Flags, pieces: Mapping[int, tuple[int, int]]) -> None:
        """`pieces` has the first and last piece of each damaged link."""
        sides, links = np.nonzero(ends_to_shut(self._network, np.flatnonzero(dry)))
        ends = zip((links + 1).tolist(), sides.tolist(), strict=True)
        self._links = {pieces[link][side] if link in pieces else link for link, side in ends}
        for link in self._links:
            self._project.set_link_value(link, codes.INITSTATUS, codes.CLOSED)
        self._nodes = self._demands.keys() & (np.flatnonzero(dry) + 1).tolist()
        self._scale_demands(0)

    def reopen(self) -> None:
        for link in self._links:
            status = self._statuses[link] if link < len(self._statuses) else codes.OPEN
            if status > codes.OPEN:
                self._project.set_link_value(link, codes.INITSETTING, self._settings[link])
            else:
                self._project.set_link_value(link, codes.INITSTATUS, status)
        self._scale_demands(1)

    def _scale_demands(self, factor: float) -> None:
        for node in self._nodes:
            for kind, base in enumerate(self._demands[node], start=1):
                self._project.call("EN_setbasedemand", node, kind, c_double(base * factor))
