"""Isolation valves, and the segments that they part a network into."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from hydrorel.arrays import Flags, Ints
from hydrorel.errors import InputError
from hydrorel.network.model import Network
from hydrorel.options.headings import headed
from hydrorel.tables.cells import Table
from hydrorel.tables.rows import Layout, Text, read_rows

_LAYOUT = Layout(key="link", columns={"node": Text()}, telltales={}, required=("node",), records=True)


@dataclass(frozen=True, eq=False)
class Segments:
    of_node: Ints
    of_link: Ints
    junctions: int
    borders: Ints  # a row for each valve that parts two segments: those two

    @classmethod
    def of(cls, network: Network, valves: Flags) -> "Segments":
        """`valves` is by side and link."""
        nodes, ends = len(network.node_ids), np.stack([network.link_start, network.link_end])
        links, size = np.broadcast_to(nodes + np.arange(ends.shape[1]), ends.shape), nodes + ends.shape[1]
        joins = coo_array((np.ones((~valves).sum()), (ends[~valves], links[~valves])), shape=(size, size))
        segment = connected_components(joins, directed=False)[1].astype(np.int64)
        sides = np.column_stack([segment[ends[valves]], segment[links[valves]]])
        return cls(
            segment[:nodes], segment[nodes:], len(network.junction_ids), sides[sides[:, 0] != sides[:, 1]]
        )

    def __len__(self) -> int:
        return int(max(self.of_node.max(), self.of_link.max())) + 1

    @cached_property
    def _neighbours(self) -> dict[int, list[int]]:
        found: dict[int, list[int]] = {}
        for first, second in self.borders.tolist():
            found.setdefault(first, []).append(second)
            found.setdefault(second, []).append(first)
        return found

    def valves_to_shut(self, segment: int, isolated: Collection[int]) -> int:
        """Those that the segments isolated already have left open."""
        return (
            0
            if segment in isolated
            else sum(other not in isolated for other in self._neighbours.get(segment, ()))
        )

    def shut_in(self, isolated: Collection[int]) -> tuple[Flags, Flags]:
        """The junctions, and the links. A tank or a reservoir is cut off from a segment, never with it."""
        shut = np.zeros(self._size, bool)
        shut[list(isolated)] = True
        return shut[self.of_node[: self.junctions]], shut[self.of_link]

    @cached_property
    def _size(self) -> int:
        return len(self)


def place_valves(network: Network, rule: str) -> Flags:
    """`n` has one at both ends of every pipe. `n-1` leaves out that of the widest pipe at each junction."""
    valves = np.zeros((2, len(network.link_ids)), bool)
    valves[:, network.pipe_links] = True
    if rule == "n-1":
        widest_first = np.lexsort((np.array(network.pipe_ids), -np.round(network.diameter_m, 6)))
        links = network.pipe_links[widest_first]
        nodes, first = np.unique(
            np.column_stack([network.link_start[links], network.link_end[links]]), return_index=True
        )
        pipes, sides = np.divmod(first[nodes < len(network.junction_ids)], 2)
        valves[sides, links[pipes]] = False
    return valves


def read_valves(table: Table, network: Network, columns: object = None) -> tuple[str, Flags, list[str]]:
    """The table's name, its valves and any warnings."""
    name, rows, warnings = read_rows(table, headed(_LAYOUT, columns), network.link_ids, network.encoding)
    valves = np.zeros((2, len(network.link_ids)), bool)
    for row in rows:
        link = row.resolve(network.link_index, row.key)
        ends = [network.node_ids[end[link]] for end in (network.link_start, network.link_end)]
        if row.words["node"] not in ends:
            raise InputError(
                f"{row.where}: the link {row.key!r} does not end at {row.words['node']!r}. Give {ends[0]!r} "
                f"or {ends[1]!r}, whichever the valve is next to."
            )
        valves[ends.index(row.words["node"]), link] = True
    if not rows:
        raise InputError(f"{name} lists no valve. Give it a row for each, or use --valves n-1.")
    return name, valves, warnings
