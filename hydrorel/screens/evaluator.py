"""A screen as an evaluator for the reliability layer.

A state's components are the pipes, then the facilities, then the nodes that can fail. Each is in or out.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import Protocol

import numpy as np

from hydrorel.arrays import Flags, Floats, Ints, States
from hydrorel.hydraulics.evaluator import is_served
from hydrorel.hydraulics.quantities import side_by_side
from hydrorel.network.model import Network
from hydrorel.network.outages import Outage
from hydrorel.reliability.evaluator import Evaluation
from hydrorel.screens.graph import Delivery, Graph, Remains, spread


class Rule(Protocol):
    """How a screen shares the water out."""

    @property
    def finds_cuts(self) -> bool: ...

    def deliver(self, graph: Graph, remains: Remains) -> Delivery: ...


@dataclass(frozen=True, eq=False)
class ScreenEvaluator:
    network: Network
    graph: Graph
    rule: Rule
    theta: float
    supply_m3s: Floats  # per node
    holds_water: Flags  # per node: it is a source, even if it has no supply here
    supply_cases: Mapping[str, Floats]  # other supplies, which are tried on the same states
    regions: Mapping[str, Ints]  # the junctions with demand in each
    outages: Mapping[str, Outage]  # the facilities that can fail, by name
    failing_nodes: Ints
    intact_flow_m3s: Floats  # per link

    @cached_property
    def columns(self) -> dict[str, slice]:
        """A supply case has a column for the whole network, and then one per region."""
        return side_by_side({name: len(high) for name, high in self._greatest.items()})

    @property
    def components(self) -> int:
        return len(self.network.pipe_ids) + len(self.outages) + len(self.failing_nodes)

    def evaluate(self, states: States) -> Evaluation:
        network, junctions = self.network, len(self.network.junction_ids)
        usable, has_water = self._remains(states.astype(bool))
        delivery = self._deliver(usable, has_water, self.supply_m3s)
        delivered = delivery.share[:, :junctions] * self._greatest["delivered"]
        coverage = self._coverage(delivery.share)
        cases = [
            self._coverage(self._deliver(usable, has_water, s).share) for s in self.supply_cases.values()
        ]
        reached = has_water & self.holds_water
        spread(self.graph.arcs, usable, reached)
        quantities = {
            "serviceability": coverage[:, 0],
            "regions": coverage[:, 1:],
            "supply_cases": np.hstack([np.empty((len(states), 0)), *cases]),
            "connected": self._coverage(reached)[:, 0],
            "delivered": delivered,
            "isolated": ~reached[:, :junctions],
            "served": is_served(network.demand_m3s, delivered, self.theta),
        }
        if delivery.behind_cut_m3s is not None:
            behind = delivery.behind_cut_m3s.take(self._pipe_pairs, axis=1)
            quantities |= {"in_cut": behind > 0, "behind_cut": behind}
        values = np.column_stack([quantities[name] for name in self.columns])
        return Evaluation(values, np.ones(len(states), dtype=bool))

    def describe(self, state: States) -> dict[str, list[str]]:
        """A pipe that is out is listed as a break, whatever took it out."""
        pipes = self.network.pipe_ids
        others = [*self.outages, *(f"node {self.network.node_ids[node]}" for node in self.failing_nodes)]
        failures = list(compress(others, state[len(pipes) :]))
        return {"leaks": [], "breaks": list(compress(pipes, state)), "failures": failures}

    def limits(self) -> tuple[Floats, Floats]:
        high = np.concatenate(list(self._greatest.values()))
        low = np.zeros_like(high)
        low[self.columns["served"]] = ~self.network.consumers
        return low, high

    def scales(self) -> Floats:
        return self.limits()[1]

    def severity(self) -> Floats:
        """The water that a component passes when intact."""
        network, flow = self.network, np.abs(self.intact_flow_m3s)
        ends = np.concatenate([network.link_start, network.link_end])
        at_node = np.bincount(ends, np.tile(flow, 2), len(network.node_ids))
        at_facility = [
            at_node[list(o.tanks)].sum() + flow[list(o.pumps)].sum() for o in self.outages.values()
        ]
        out = np.concatenate([flow[network.pipe_links], at_facility, at_node[self.failing_nodes] / 2])
        return np.column_stack([np.zeros_like(out), out])

    def _remains(self, out: Flags) -> tuple[Flags, Flags]:
        """By state: the arcs that are usable, and the nodes that keep whatever water they have."""
        network, pipes = self.network, len(self.network.pipe_ids)
        works = np.ones((len(out), len(network.link_ids)), dtype=bool)
        has_water = np.ones((len(out), len(network.node_ids)), dtype=bool)
        works[:, network.pipe_links] = ~out[:, :pipes]
        if len(self.failing_nodes):
            has_water[:, self.failing_nodes] = ~out[:, pipes + len(self.outages) :]
            works &= has_water[:, network.link_start] & has_water[:, network.link_end]
        # A failed tank is empty, but passes water on.
        for failed, outage in zip(out[:, pipes:].T, self.outages.values(), strict=False):
            works[:, list(outage.pumps)] &= ~failed[:, None]
            has_water[:, list(outage.tanks)] &= ~failed[:, None]
        return works.take(np.repeat(self.graph.links, 2), axis=1) & self.graph.allowed, has_water

    def _deliver(self, usable: Flags, has_water: Flags, supply_m3s: Floats) -> Delivery:
        sources = self.graph.sources(supply_m3s)
        left = np.where(has_water.take(sources, axis=1), supply_m3s[sources], 0.0)
        return self.rule.deliver(self.graph, Remains(usable, sources, np.ascontiguousarray(left)))

    def _coverage(self, share: Floats | Flags) -> Floats:
        """The share of the demand that is delivered, in the whole network and then in each region."""
        nodes, starts = self._groups
        demand = self.graph.demand_m3s[nodes]
        met = np.add.reduceat(share.take(nodes, axis=1) * demand, starts, axis=1)
        coverage: Floats = np.minimum(met / np.add.reduceat(demand, starts), 1)
        return coverage

    @cached_property
    def _groups(self) -> tuple[Ints, Ints]:
        groups = [np.flatnonzero(self.network.consumers), *self.regions.values()]
        return np.concatenate(groups), np.cumsum([0, *map(len, groups[:-1])])

    @cached_property
    def _pipe_pairs(self) -> Ints:
        return np.argsort(self.graph.links)[self.network.pipe_links]

    @cached_property
    def _greatest(self) -> dict[str, Floats]:
        junctions, pipes = len(self.network.junction_ids), len(self.network.pipe_ids)
        cuts = {"in_cut": np.ones(pipes), "behind_cut": np.full(pipes, self.network.total_demand_m3s)}
        return {
            "serviceability": np.ones(1),
            "regions": np.ones(len(self.regions)),
            "supply_cases": np.ones(len(self.supply_cases) * (1 + len(self.regions))),
            "connected": np.ones(1),
            "delivered": self.graph.demand_m3s[:junctions],
            "isolated": np.ones(junctions),
            "served": np.ones(junctions),
            **(cuts if self.rule.finds_cuts else {}),
        }
