"""A network as a directed graph.

Each link is two arcs, an even one from its start to its end and the next one back, so `arc ^ 1` is an
arc's opposite. Links are numbered in the order of their IDs, so that no tie is settled by the file's order.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from hydrorel.arrays import Flags, Floats, Ints
from hydrorel.compiled import compiled
from hydrorel.network.model import Network

_Scalar = TypeVar("_Scalar", bound=np.generic)

_SOUND_BITS = 22


class Arcs(NamedTuple):
    """The arcs that leave a node are `leaving[first[node] : first[node + 1]]`."""

    first: Ints
    leaving: Ints
    head: Ints


@dataclass(frozen=True, eq=False)
class Graph:
    arcs: Arcs
    links: Ints  # the network's link behind each pair of arcs
    allowed: Flags  # per arc: whether water may pass that way with no damage
    demand_m3s: Floats  # per node, and never negative
    id_rank: Ints  # per node: its place in the order of IDs

    @classmethod
    def of(cls, network: Network, allowed: Flags) -> "Graph":
        """`allowed` has a row per link: forwards, backwards."""
        links, nodes = in_id_order(network.link_ids), len(network.node_ids)
        ends = np.column_stack([network.link_start, network.link_end])[links].astype(np.int64)
        leaving = np.argsort(ends.ravel(), kind="stable")
        first = np.searchsorted(ends.ravel()[leaving], np.arange(nodes + 1))
        demand = np.pad(np.maximum(network.demand_m3s, 0), (0, nodes - len(network.demand_m3s)))
        arcs = Arcs(first, leaving, ends[:, ::-1].ravel())
        return cls(arcs, links, allowed[links].ravel(), demand, np.argsort(in_id_order(network.node_ids)))

    @cached_property
    def total_demand_m3s(self) -> float:
        return math.fsum(self.demand_m3s)

    def by_arc(self, by_link: NDArray[_Scalar]) -> NDArray[_Scalar]:
        """From a row per link of the network: forwards, backwards."""
        return by_link[self.links].ravel()

    def in_turn(self, strategy: str) -> Ints:
        """The nodes with demand, in the order in which a strategy serves those that tie."""
        sign = {"large-first": -1, "small-first": 1}[strategy]
        order = np.lexsort((self.id_rank, sign * self.demand_m3s))
        return order[self.demand_m3s[order] > 0]

    def sources(self, supply_m3s: Floats) -> Ints:
        """The nodes with a supply, the largest first."""
        order = np.lexsort((self.id_rank, -without_noise(supply_m3s)))
        return order[supply_m3s[order] > 0]


@dataclass(frozen=True)
class Remains:
    """What is left of a graph in each of some states."""

    usable: Flags  # by state and arc
    sources: Ints  # the largest supply first
    supply_m3s: Floats  # by state and source


@dataclass(frozen=True)
class Delivery:
    share: Floats  # of its demand, by state and node
    behind_cut_m3s: Floats | None = None  # by state and pair of arcs: see maxflow

    @classmethod
    def leaving(cls, unmet_m3s: Floats, graph: Graph) -> "Delivery":
        return cls(1 - unmet_m3s / np.where(graph.demand_m3s > 0, graph.demand_m3s, 1))


def without_noise(values: Floats) -> Floats:
    """Rounded, so that the last digits of a hydraulic solve do not decide between equals."""
    mantissa, exponent = np.frexp(values)
    rounded: Floats = np.ldexp(np.round(np.ldexp(mantissa, _SOUND_BITS)), exponent - _SOUND_BITS)
    return rounded


def in_id_order(ids: Sequence[str]) -> Ints:
    return np.array(sorted(range(len(ids)), key=ids.__getitem__), dtype=np.int64)


@compiled
def spread(arcs: Arcs, usable: Flags, reached: Flags) -> None:
    """In each row, add to the nodes that are `reached` all those that usable arcs lead to."""
    first, leaving, head = arcs
    queue = np.empty(reached.shape[1], np.int64)
    for row in range(len(reached)):
        count = done = 0
        for node in range(len(queue)):
            if reached[row, node]:
                queue[count] = node
                count += 1
        while done < count:
            node = queue[done]
            done += 1
            for place in range(first[node], first[node + 1]):
                arc = leaving[place]
                if usable[row, arc] and not reached[row, head[arc]]:
                    reached[row, head[arc]] = True
                    queue[count] = head[arc]
                    count += 1
