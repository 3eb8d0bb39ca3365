"""Asakura and Kashiwadani's drivers on a network.

In each increment all drivers see link a as taking

    T_a = max(t_a (1 + beta eps_a), 0) + d_a        eps_a ~ N(0, 1), d_a the duration of its closure

and take the route that then looks shortest, unless its time exceeds the detour limit times the pair's
shortest true time in the normal network. Every state sees the same eps.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from hydrorel.arrays import Flags, Floats, Ints
from hydrorel.traffic import routing
from hydrorel.traffic.network import RoadNetwork, Trips
from hydrorel.traffic.routing import Graph, Loads, Losses, Pairs, Tree

# A route exactly at the limit is taken, in whatever order its times were summed.
_ROUNDING = 1e-12
_VALUES_AT_ONCE = 2**19
_MOST_GROUPS = 256


@dataclass(frozen=True)
class Drivers:
    beta: float
    detour_limit: float
    increments: int
    seed: int

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> "Drivers":
        return cls(**{field.name: options[field.name] for field in fields(cls)})

    @property
    def draws(self) -> int:
        """The increments that differ."""
        return self.increments if self.beta else 1

    @property
    def group_sizes(self) -> Ints:
        """The scatter among groups of increments tells their noise, in memory that does not grow."""
        return np.bincount(np.arange(self.draws) % _MOST_GROUPS)


@dataclass(frozen=True, eq=False)
class Traffic:
    """Arrays alone, so that it travels to a worker cheaply."""

    drivers: Drivers
    graph: Graph
    pairs: Pairs
    times: Floats  # by link
    shortest: Floats  # by pair, in the normal network; infinite where there is no route
    detour_limits: Floats
    intrazonal: Flags

    @classmethod
    def of(cls, network: RoadNetwork, trips: Trips, drivers: Drivers) -> "Traffic":
        nodes = len(network.node_ids)
        # No search sees a link that cannot be used, so its time can be 0 and spoil no sum.
        usable, times = np.flatnonzero(network.usable), np.where(network.usable, network.times, 0)
        leaving, entering = _by_node(usable, network.tails, nodes), _by_node(usable, network.heads, nodes)
        graph = Graph(network.tails, network.heads, network.centroid, *leaving, *entering)
        origins, first = np.unique(trips.origins, return_index=True)
        shortest = np.zeros(len(trips.counts))
        pairs = Pairs(origins, np.append(first, len(shortest)), trips.destinations, trips.counts, shortest)
        routing.shortest_times(graph, pairs, times, Tree.room_for(graph), shortest)
        limits = np.where(np.isnan(trips.detour_limits), drivers.detour_limit, trips.detour_limits)
        with np.errstate(over="ignore"):
            # Finite, so that no route at all is always too long.
            longest = np.minimum(limits * shortest * (1 + _ROUNDING), np.finfo(float).max)
        intrazonal = trips.origins == trips.destinations
        return cls(drivers, graph, pairs._replace(longest=longest), times, shortest, limits, intrazonal)

    @property
    def routable(self) -> Flags:
        return np.isfinite(self.shortest)

    @property
    def noisy(self) -> Flags:
        """The pairs whose fate may depend on the random numbers."""
        return self.routable & ~self.intrazonal & (self.drivers.beta > 0)

    def loads(self, delays: Floats) -> Iterator[Loads]:
        """Some increments at a time, with the delay of each link."""
        trees = Tree.room_for(self.graph), Tree.room_for(self.graph)
        for _, perceived in self._perceived_times():
            by_link, by_pair = perceived.shape, (len(perceived), len(self.shortest))
            fates = np.zeros(by_pair, dtype=np.int64)
            loads = Loads(np.zeros(by_link), np.zeros(by_link), fates, np.zeros(by_pair), np.zeros(by_pair))
            routing.load(
                self.graph, self.pairs, self.times, delays, perceived, perceived + delays, *trees, loads
            )
            yield loads

    def losses(self, delays: Floats) -> Losses:
        """`delays` has one row per state."""
        trees = Tree.room_for(self.graph), Tree.room_for(self.graph)
        by_pair, degraded = (len(delays), len(self.shortest)), np.empty_like(delays)
        losses = Losses(
            np.zeros(by_pair, dtype=np.int64),
            np.zeros(by_pair, dtype=bool),
            np.zeros((len(delays), len(self.drivers.group_sizes))),
        )
        for first, perceived in self._perceived_times():
            routing.count_losses(self.graph, self.pairs, delays, perceived, first, degraded, *trees, losses)
        return losses

    def _perceived_times(self) -> Iterator[tuple[int, Floats]]:
        """With no closure, some increments at a time, and the number of the first."""
        rng, draws = np.random.default_rng(self.drivers.seed), self.drivers.draws
        rows = max(_VALUES_AT_ONCE // (len(self.times) + len(self.shortest)), 1)
        for first in range(0, draws, rows):
            errors = rng.standard_normal((min(rows, draws - first), len(self.times)))
            yield first, self.times * np.maximum(1 + self.drivers.beta * errors, 0)


def _by_node(links: Ints, ends: Ints, nodes: int) -> tuple[Ints, Ints]:
    order = links[np.argsort(ends[links], kind="stable")]
    return np.searchsorted(ends[order], np.arange(nodes + 1)), order
