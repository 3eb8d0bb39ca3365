"""A road network, and the trips that its users want to make."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hydrorel.arrays import Flags, Floats, Ints
from hydrorel.errors import InputError, closest, some_of
from hydrorel.tables.spellings import folded


class Link(NamedTuple):
    id: str
    tail: str
    head: str
    time: float


class Demand(NamedTuple):
    where: str
    origin: str
    destination: str
    trips: float
    detour_limit: float = np.nan


@dataclass(frozen=True, eq=False)
class RoadNetwork:
    """One-way links, in the order of their file."""

    name: str
    node_ids: tuple[str, ...]
    link_ids: tuple[str, ...]
    tails: Ints
    heads: Ints
    times: Floats  # infinite for a link that cannot be used
    centroid: Flags  # by node: routes start and end there, but do not pass through
    zones: int | None = None  # as a TNTP file declares

    @classmethod
    def of(cls, name: str, links: Sequence[Link], more_nodes: Iterable[str] = ()) -> "RoadNetwork":
        if not links:
            raise InputError(f"{name} holds no links. Give a row for each direction of each road.")
        if not any(0 < link.time < np.inf for link in links):
            raise InputError(
                f"{name}: every link's time is 0 or infinite, so no route is better than another. Give times."
            )
        ends = (node for link in links for node in (link.tail, link.head))
        index = {
            node: place for place, node in enumerate(sorted({*ends, *more_nodes}, key=_numbers_in_order))
        }
        return cls(
            name,
            tuple(index),
            tuple(link.id for link in links),
            np.array([index[link.tail] for link in links], dtype=np.int64),
            np.array([index[link.head] for link in links], dtype=np.int64),
            np.array([link.time for link in links], dtype=np.float64),
            np.zeros(len(index), dtype=bool),
        )

    def node(self, node_id: str, where: str) -> int:
        if node_id not in self._node_index:
            alike = [node for node in self.node_ids if folded(node) == folded(node_id)]
            match = alike[0] if alike else None if node_id.isdecimal() else closest(node_id, self.node_ids)
            remedy = f"Did you mean {match!r}?" if match else f"Its nodes are {some_of(self.node_ids)}."
            raise InputError(f"{where}: {self.name} has no node {node_id!r}. {remedy}")
        return self._node_index[node_id]

    def links(self, tail: str, head: str, link_id: str | None, where: str) -> list[int]:
        """Every link from one node to another, or the one of them with this ID."""
        unknown = f"{where}: {self.name} has no link from {tail} to {head}"
        ends = self.node(tail, where), self.node(head, where)
        if not (found := self.between.get(ends)):
            onward = [self.node_ids[node] for node in dict.fromkeys(self.heads[self.tails == ends[0]])]
            remedy = f"Links from {tail} lead to {some_of(onward, 8)}." if onward else f"None leaves {tail}."
            raise InputError(f"{unknown}. {remedy}")
        if not (chosen := [link for link in found if link_id in (None, self.link_ids[link])]):
            ids = some_of([self.link_ids[link] for link in found], 8)
            raise InputError(f"{unknown} with the ID {link_id!r}. Give {ids}, or leave link empty.")
        return chosen

    @property
    def usable(self) -> Flags:
        return np.isfinite(self.times)

    def ids(self, nodes: Ints) -> list[str]:
        return [self.node_ids[node] for node in nodes.tolist()]

    def describe(self, link: int) -> str:
        ends = int(self.tails[link]), int(self.heads[link])
        which = f" (link {self.link_ids[link]})" if len(self.between[ends]) > 1 else ""
        return f"{self.node_ids[ends[0]]} to {self.node_ids[ends[1]]}{which}"

    @cached_property
    def between(self) -> dict[tuple[int, int], list[int]]:
        """The links, by their tail and head."""
        links: dict[tuple[int, int], list[int]] = {}
        for link, ends in enumerate(zip(self.tails.tolist(), self.heads.tolist(), strict=True)):
            links.setdefault(ends, []).append(link)
        return links

    @cached_property
    def _node_index(self) -> dict[str, int]:
        return {node: place for place, node in enumerate(self.node_ids)}


@dataclass(frozen=True, eq=False)
class Trips:
    """The pairs that have trips, sorted by origin and then by destination."""

    origins: Ints
    destinations: Ints
    counts: Floats
    detour_limits: Floats  # NaN where a pair has none of its own

    @classmethod
    def of(cls, name: str, demands: Iterable[Demand], network: RoadNetwork) -> "Trips":
        by_pair = by_node_pair((demand for demand in demands if demand.trips), network)
        if not by_pair:
            raise InputError(f"{name} holds no trips. Give some pair more than 0.")
        pairs = sorted(by_pair)
        return cls(
            np.array([origin for origin, _ in pairs], dtype=np.int64),
            np.array([destination for _, destination in pairs], dtype=np.int64),
            np.array([by_pair[pair].trips for pair in pairs], dtype=np.float64),
            np.array([by_pair[pair].detour_limit for pair in pairs], dtype=np.float64),
        )


def by_node_pair(demands: Iterable[Demand], network: RoadNetwork) -> dict[tuple[int, int], Demand]:
    by_pair: dict[tuple[int, int], Demand] = {}
    for demand in demands:
        pair = network.node(demand.origin, demand.where), network.node(demand.destination, demand.where)
        if pair in by_pair:
            raise InputError(
                f"{demand.where}: the pair from {demand.origin} to {demand.destination} is in "
                f"{place_of(by_pair[pair].where)} too. Give each pair once."
            )
        by_pair[pair] = demand
    return by_pair


def place_of(where: str) -> str:
    """ "row 7", from "trips.csv, row 7"."""
    return where.rpartition(", ")[2]


def _numbers_in_order(node_id: str) -> tuple[bool, int, str]:
    return (False, len(node_id), node_id) if node_id.isdecimal() else (True, 0, node_id)
