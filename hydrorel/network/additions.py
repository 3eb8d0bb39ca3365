"""Adding fictitious nodes and links to a network, in its text and its arrays alike."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hydrorel.epanet import codes
from hydrorel.network.inp_text import (
    LINK_SECTIONS,
    NODE_SECTIONS,
    Line,
    extend,
    format_line,
    format_section,
    split_lines,
    unused_ids,
    with_nodes,
)
from hydrorel.network.model import Network

# Of every added link, which is to lose no head.
_LENGTH_M = _DIAMETER_M = 1.0
_VALVE_WORDS = {codes.PSV: b"PSV", codes.TCV: b"TCV"}


class _Node(NamedTuple):
    token: bytes
    type: int
    elevation_m: float
    beside: int  # the model's node at which it is drawn
    row: bytes


class _Link(NamedTuple):
    token: bytes
    type: int
    start: bytes
    end: bytes
    section: bytes


class Additions:
    """New junctions follow the model's junctions, other nodes its nodes, and links its links.

    Nodes are named by their tokens. None of the new links counts among the pipes, which can be damaged.
    """

    def __init__(self, network: Network) -> None:
        self._network = network
        self._nodes: list[_Node] = []
        self._links: list[_Link] = []
        self._rewired: dict[tuple[int, int], bytes] = {}

    def junction(self, beside: int) -> bytes:
        return self._node(codes.JUNCTION, self._network.elevation_m[beside], beside)

    def drain(self, node: bytes, head_m: float, beside: int) -> None:
        """Whatever reaches that head at the node spills into a reservoir that holds no water."""
        self.check_valve(node, self._node(codes.RESERVOIR, head_m, beside))

    def copy_of_tank(self, tank: int) -> bytes:
        token, network = next(self._names), self._network
        row = format_line(token, *self._node_lines[network.node_tokens[tank]].tokens[1:])
        self._nodes.append(_Node(token, codes.TANK, network.elevation_m[tank], tank, row))
        return token

    def check_valve(self, start: bytes, end: bytes) -> None:
        self.pipe(start, end, codes.CVPIPE)

    def pipe(self, start: bytes, end: bytes, kind: int = codes.PIPE) -> None:
        token, units = next(self._names), self._network.units
        size = _LENGTH_M / units.length_m, _DIAMETER_M / units.diameter_m, self._network.smooth_roughness
        row = format_line(token, start, end, *size, 0, b"CV" if kind == codes.CVPIPE else b"OPEN")
        self._links.append(_Link(token, kind, start, end, format_section(b"PIPES", [row])))

    def valve(self, kind: int, start: bytes, end: bytes, setting: float) -> None:
        token, diameter = next(self._names), _DIAMETER_M / self._network.units.diameter_m
        row = format_line(token, start, end, diameter, _VALVE_WORDS[kind], setting, 0)
        self._links.append(_Link(token, kind, start, end, format_section(b"VALVES", [row])))

    def end_of(self, link: int, side: int) -> bytes:
        network = self._network
        node = (network.link_start, network.link_end)[side][link]
        return self._rewired.get((link, side), network.node_tokens[node])

    def rewire(self, link: int, side: int, node: bytes) -> None:
        """Move a link's start (0) or end (1)."""
        self._rewired[link, side] = node

    def applied(self) -> Network:
        network = self._network
        if not self._nodes:
            return network
        first, nodes = len(network.junction_ids), self._nodes
        is_junction = np.array([node.type == codes.JUNCTION for node in nodes])
        places = np.where(is_junction, first, len(network.node_ids))

        def inserted(old: np.ndarray, new: list[object] | np.ndarray) -> np.ndarray:
            return np.insert(old, places, np.array(new, old.dtype))

        tokens = inserted(np.array(network.node_tokens, object), [node.token for node in nodes])
        ids = inserted(np.array(network.node_ids, object), [node.token.decode() for node in nodes])
        place = {token: number for number, token in enumerate(tokens)}
        ends = np.stack([network.link_start, network.link_end])
        ends[ends >= first] += is_junction.sum()
        for (link, side), token in self._rewired.items():
            ends[side, link] = place[token]
        elevations: list[object] = [node.elevation_m for node in nodes]
        return replace(
            network,
            text=self._text(),
            node_ids=tuple(ids),
            node_tokens=tuple(tokens),
            node_types=inserted(network.node_types, [node.type for node in nodes]),
            elevation_m=inserted(network.elevation_m, elevations),
            floor_m=inserted(network.floor_m, elevations),
            empty_tanks=inserted(network.empty_tanks, ~is_junction),
            drained_tanks=inserted(network.drained_tanks, np.zeros(len(nodes))),
            demand_m3s=np.pad(network.demand_m3s, (0, is_junction.sum())),
            link_ids=(*network.link_ids, *(link.token.decode() for link in self._links)),
            link_tokens=(*network.link_tokens, *(link.token for link in self._links)),
            link_types=np.append(network.link_types, [link.type for link in self._links]),
            link_start=np.append(ends[0], [place[link.start] for link in self._links]),
            link_end=np.append(ends[1], [place[link.end] for link in self._links]),
        )

    def _node(self, kind: int, elevation_m: float, beside: int) -> bytes:
        token = next(self._names)
        row = format_line(token, elevation_m / self._network.units.length_m)
        self._nodes.append(_Node(token, kind, elevation_m, beside, row))
        return token

    @cached_property
    def _lines(self) -> list[Line]:
        return split_lines(self._network.text)

    @cached_property
    def _node_lines(self) -> dict[bytes, Line]:
        return {line.element: line for line in self._lines if line.section in NODE_SECTIONS}

    @cached_property
    def _names(self) -> Iterator[bytes]:
        return unused_ids(self._lines, b"added")

    def _text(self) -> bytes:
        network = self._network
        rewired = {(network.link_tokens[link], side): node for (link, side), node in self._rewired.items()}
        links = {link for link, _ in rewired}

        def edited(line: Line) -> Line:
            if line.section not in LINK_SECTIONS or line.element not in links:
                return line
            ends = (rewired.get((line.element, side), line.tokens[1 + side]) for side in (0, 1))
            return line.with_tokens(line.element, *ends, *line.tokens[3:])

        places = {line.element: line.tokens[1:3] for line in self._lines if line.section == b"[COORDINATES]"}
        drawn = [
            format_line(node.token, *places[beside])
            for node in self._nodes
            if (beside := network.node_tokens[node.beside]) in places
        ]
        nodes = b"".join(format_section(NODE_SECTIONS[node.type][1:-1], [node.row]) for node in self._nodes)
        added = b"".join(link.section for link in self._links) + format_section(b"COORDINATES", drawn)
        return extend(with_nodes(list(map(edited, self._lines)), nodes), added)
