"""Taking junctions out of an open EPANET project for one solve."""

import contextlib
from collections.abc import Iterator, Mapping
from ctypes import c_double

import numpy as np

from hydrorel.arrays import Flags
from hydrorel.epanet import codes
from hydrorel.epanet.project import Project
from hydrorel.network.model import Network


@contextlib.contextmanager
def shutting(
    project: Project, network: Network, removed: Flags, pieces: Mapping[int, tuple[int, int]]
) -> Iterator[None]:
    """`pieces` has the first and last piece of each damaged link. All of them count from 1."""
    gone = np.pad(removed, (0, len(network.node_ids) - len(removed)))
    sides, links = np.nonzero(gone[np.stack([network.link_start, network.link_end])])
    ends = zip((links + 1).tolist(), sides.tolist(), strict=True)
    shut = {pieces[link][side] if link in pieces else link for link, side in ends}
    for link in shut:
        project.set_link_value(link, codes.INITSTATUS, codes.CLOSED)
    yield
    for link in shut:
        project.set_link_value(link, codes.INITSTATUS, codes.OPEN)


class Demands:
    def __init__(self, project: Project, network: Network) -> None:
        self._project = project
        self._bases = {
            node: [
                project.get_float("EN_getbasedemand", node, kind + 1)
                for kind in range(project.get_int("EN_getnumdemands", node))
            ]
            for node in (np.flatnonzero(network.consumers) + 1).tolist()
        }
        self._off: set[int] = set()
        # Unit conversion can move the last bit, so start from the very values that are restored.
        for node in self._bases:
            self._set(node, 1)

    def turn_off(self, junctions: Flags) -> None:
        """And all others on again."""
        off = self._bases.keys() & (np.flatnonzero(junctions) + 1).tolist()
        for node in off ^ self._off:
            self._set(node, node not in off)
        self._off = off

    def _set(self, node: int, factor: float) -> None:
        for kind, base in enumerate(self._bases[node], start=1):
            self._project.call("EN_setbasedemand", node, kind, c_double(base * factor))
