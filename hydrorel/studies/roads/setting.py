"""What both road studies start from, and what they say of it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

from hydrorel.arrays import Floats
from hydrorel.errors import some_of
from hydrorel.options.types import Names
from hydrorel.report.text import amount, count, percent
from hydrorel.studies.common.ids import listed
from hydrorel.tables.cells import Table
from hydrorel.tables.limits import within_memory
from hydrorel.traffic.closures import Closure
from hydrorel.traffic.model import Drivers, Traffic
from hydrorel.traffic.network import RoadNetwork, Trips
from hydrorel.traffic.readers import read_road_network, read_trips, with_detour_limits

# Above this chance of a time below zero, the clipped times are no longer nearly normal.
_CLIPPED_SHARE = 0.01


@dataclass(frozen=True)
class Setting:
    """A study adds to `assumptions` and `warnings`."""

    network: RoadNetwork
    trips: Trips
    traffic: Traffic
    assumptions: list[str]
    warnings: list[str]

    def fields(self) -> dict[str, Any]:
        """Those of every `RoadResult`."""
        drivers, counts = self.traffic.drivers, self.trips.counts
        return {
            "model": self.network.name,
            "assumptions": self.assumptions,
            "warnings": self.warnings,
            "beta": float(drivers.beta),
            "detour_limit": float(drivers.detour_limit),
            "increments": drivers.increments,
            "total_trips": float(counts.sum()),
            "intrazonal_trips": float(counts[self.traffic.intrazonal].sum()),
            "unroutable_trips": float(counts[~self.traffic.routable].sum()),
        }

    def pair_table(self, columns: dict[str, Any]) -> pd.DataFrame:
        shared = {
            "trips": self.trips.counts,
            "shortest_time": np.where(self.traffic.routable, self.traffic.shortest, np.nan),
            "detour_limit": self.traffic.detour_limits,
        }
        # Levels in the network's order keep the index sorted, which pandas needs for a quick look-up.
        codes = [self.trips.origins.tolist(), self.trips.destinations.tolist()]
        index = pd.MultiIndex([list(self.network.node_ids)] * 2, codes, names=["origin", "destination"])
        return pd.DataFrame(shared | columns, index=index)

    def most_trips(self, among: Floats | float = 1.0) -> float:
        """Of any one pair whose fate is random, among those with a share above 0."""
        return float(self.trips.counts[self.traffic.noisy & (np.asarray(among) > 0)].max(initial=0))

    def note_closures(self, certain: Sequence[Closure], possible: Sequence[Closure] = ()) -> None:
        """Say how the rows were read, where a user may have meant something else."""
        network, closures = self.network, [*certain, *possible]
        lasting = {link for c in closures for link in c.links[np.isinf(c.durations)].tolist()}
        idle = {link for c in closures for link in c.links[c.durations == 0].tolist()}
        always = {link for closure in certain for link in closure.links.tolist()}
        together = [always, *(always.union(closure.links.tolist()) for closure in possible)]
        one_way = {link for closed in together for link in _closed_one_way(closed, network)}

        def some(links: set[int]) -> str:
            return some_of([network.describe(link) for link in sorted(links)])

        if lasting:
            self.assumptions.append(f"With no finite duration, these links never reopen: {some(lasting)}.")
        if one_way:
            self.assumptions.append(
                f"A row closes one direction, and the way back stays open for {some(one_way)}."
            )
        if any(closure.takes_parallel_links for closure in closures):
            self.assumptions.append("A row with no link ID closes all parallel links between its two nodes.")
        if idle:
            self.warnings.append(
                f"A duration of 0 closes nothing: {some(idle)}. Leave it empty for a link that never reopens."
            )


def read_setting(
    net: Table, trips: Table, pairs: "Table | None", centroids: Names, drivers: Drivers
) -> Setting:
    warnings: list[str] = []
    with within_memory(net):
        network = read_road_network(net, warnings)
    with within_memory(trips):
        demand = read_trips(trips, network, warnings)
    if pairs is not None:
        demand = with_detour_limits(pairs, demand, network, warnings)
    network = _with_centroids(network, demand, centroids)
    traffic = Traffic.of(network, demand, drivers)
    warnings += _warnings(network, demand, traffic)
    return Setting(network, demand, traffic, _assumptions(network, demand, traffic), warnings)


def _with_centroids(network: RoadNetwork, trips: Trips, names: Names) -> RoadNetwork:
    centroid = network.centroid.copy()
    for name in listed(names, network.node_ids):
        if name == "zones" and name not in network.node_ids:
            centroid[trips.origins] = centroid[trips.destinations] = True
        else:
            centroid[network.node(name, "--centroids")] = True
    return replace(network, centroid=centroid)


def _closed_one_way(closed: set[int], network: RoadNetwork) -> set[int]:
    opposites = {link: network.between.get((network.heads[link], network.tails[link])) for link in closed}
    return {link for link, back in opposites.items() if back and closed.isdisjoint(back)}


def _assumptions(network: RoadNetwork, trips: Trips, traffic: Traffic) -> list[str]:
    drivers, own_limits = traffic.drivers, int((~np.isnan(trips.detour_limits)).sum())
    perception = (
        f"Drivers misjudge each link's time with a standard deviation of {100 * drivers.beta:g}% of it, "
        f"drawn anew in each of {count(drivers.increments, 'increment')} (seed {drivers.seed})."
        if drivers.beta
        else "Drivers know every time, so each pair takes one shortest route, whatever --increments is."
    )
    centroids = int(network.centroid.sum())
    lines = [
        perception,
        f"They cancel if every route looks over {drivers.detour_limit:g} times the normal shortest time"
        + (f", but for {count(own_limits, 'pair')} with a limit of their own." if own_limits else "."),
        "There is no congestion. Times and durations are in the network's own unit.",
        f"No route passes through the {count(centroids, 'centroid')}."
        if centroids
        else "Routes may pass through every node, origins and destinations too.",
    ]
    if unusable := [network.describe(link) for link in np.flatnonzero(~network.usable).tolist()]:
        lines.append(
            f"With an infinite time, {count(len(unusable), 'link')} cannot be used: {some_of(unusable)}."
        )
    if within := trips.counts[traffic.intrazonal].sum():
        lines.append(f"The {amount(within)} trips within a zone are always made, and use no link.")
    return lines


def _warnings(network: RoadNetwork, trips: Trips, traffic: Traffic) -> list[str]:
    warnings, stranded, beta = [], ~traffic.routable, traffic.drivers.beta
    if stranded.any():
        ends = zip(
            network.ids(trips.origins[stranded]), network.ids(trips.destinations[stranded]), strict=True
        )
        warnings.append(
            f"There is no route even with no closure for {count(int(stranded.sum()), 'pair')}: "
            f"{some_of([' to '.join(pair) for pair in ends])}. Those {amount(trips.counts[stranded].sum())} "
            "trips count as cancelled. Links are one-way: is a direction missing"
            f"{', or a centroid in the way' * bool(network.centroid.any())}?"
        )
    if beta and (clipped := NormalDist().cdf(-1 / beta)) > _CLIPPED_SHARE:
        warnings.append(
            f"With --beta {beta:g}, {percent(clipped)} of perceived times fall below zero and count as zero, "
            "so they are no longer nearly normal."
        )
    if beta and traffic.drivers.increments == 1:
        warnings.append("One increment is one random draw, whose error is unknown. Give more --increments.")
    return warnings
