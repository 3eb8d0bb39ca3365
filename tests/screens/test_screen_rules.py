"""The screens' algorithms on generated graphs, against brute force and NetworkX."""

import itertools
import math
from dataclasses import dataclass, replace
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest
import screens_networkx as plain
from hypothesis import given, settings
from hypothesis import strategies as st

from hydrorel.compiled import compiled
from hydrorel.screens.graph import Graph, Remains
from hydrorel.screens.maxflow import MaximumFlow
from hydrorel.screens.pfm import PossibleFlows
from hydrorel.screens.srm import ShortestRoutes

seeds, strategies = st.integers(0, 10**6), st.sampled_from(["large-first", "small-first"])
often = settings(max_examples=100)


@dataclass(frozen=True)
class Case:
    """Small whole numbers, so that ties abound. Links may be parallel, one-way, closed or broken."""

    graph: Graph
    values: np.ndarray
    usable: np.ndarray
    supply: np.ndarray

    @classmethod
    def of(cls, seed, most_nodes):
        rng = np.random.default_rng(seed)
        nodes = int(rng.integers(3, most_nodes + 1))
        links = int(rng.integers(nodes, 2 * nodes))
        start = rng.integers(nodes, size=links)
        demand = rng.integers(1, 7, nodes) * (rng.random(nodes) < 0.7) + np.eye(nodes)[0]
        network = SimpleNamespace(
            node_ids=[f"{node:03}" for node in range(nodes)],
            link_ids=[f"{link:03}" for link in range(links)],
            link_start=start,
            link_end=(start + rng.integers(1, nodes, links)) % nodes,
            demand_m3s=demand,
        )
        graph = Graph.of(network, rng.random((links, 2)) < 0.9)
        supply = np.zeros(nodes)
        supply[rng.integers(nodes, size=3)] = rng.integers(1, 2 * nodes + 2, 3)
        usable = graph.allowed & np.repeat(rng.random(links) < 0.85, 2)
        return cls(graph, rng.integers(0, 9, 2 * links).astype(float), usable, supply)

    def arcs(self, which=None):
        head = self.graph.arcs.head.tolist()
        chosen = np.flatnonzero(self.usable if which is None else which).tolist()
        return [(head[arc ^ 1], head[arc], arc, float(self.values[arc])) for arc in chosen]

    def supplies(self):
        return dict(sorted(((n, s) for n, s in enumerate(self.supply.tolist()) if s), key=lambda p: -p[1]))

    def demands(self, strategy="large-first"):
        pairs = [(node, demand) for node, demand in enumerate(self.graph.demand_m3s.tolist()) if demand]
        return dict(sorted(pairs, key=lambda pair: pair[1], reverse=strategy == "large-first"))

    def deliver(self, rule):
        """Two other states go first, so that anything that they leave behind would show."""
        sources = self.graph.sources(self.supply)
        usable = np.stack([self.graph.allowed, self.graph.allowed & ~self.usable, self.usable])
        return rule.deliver(self.graph, Remains(usable, sources, np.tile(self.supply[sources], (3, 1))))

    def delivered(self, rule):
        return self.deliver(rule).share[-1] * self.graph.demand_m3s

    def unmet(self, rule):
        lacking = self.graph.demand_m3s - self.delivered(rule)
        return {node: round(float(lacking[node]), 9) for node in self.demands()}

    def maxflow(self):
        return MaximumFlow.of(self.graph, self.values, self.supply, self.values / 2)

    def pfm(self, strategy, priority=()):
        return PossibleFlows(self.values, self.graph.in_turn(strategy), np.array(priority, dtype=np.int64))

    def srm(self, strategy):
        return ShortestRoutes(self.values, self.graph.in_turn(strategy))

    def cuts(self, demands):
        """The capacity of every cut, by the set of nodes on the sources' side."""
        nodes, arcs = range(len(self.supply)), self.arcs()
        sides = (frozenset(s) for size in range(len(nodes) + 1) for s in itertools.combinations(nodes, size))
        return {
            near: sum(value for tail, head, _, value in arcs if tail in near and head not in near)
            + sum(demands.get(node, 0) if node in near else self.supply[node] for node in nodes)
            for near in sides
        }

    def routes(self, source, node, values):
        graph = nx.MultiDiGraph(arc[:3] for arc in self.arcs() if values is None or values[arc[2]] > 0)
        graph.add_nodes_from([source, node])
        return [[key for *_, key in path] for path in nx.all_simple_edge_paths(graph, source, node)]


@often
@given(seeds)
def test_the_maximum_flow_is_the_least_of_all_cuts(seed):
    case = Case.of(seed, 7)
    assert case.delivered(case.maxflow()).sum() == pytest.approx(min(case.cuts(case.demands()).values()))


@given(seeds)
def test_the_shares_can_be_delivered_and_none_can_rise_but_at_the_cost_of_a_lower_one(seed):
    case = Case.of(seed, 30)
    demands, delivered = case.demands(), case.delivered(case.maxflow())
    share = {node: round(delivered[node] / demand, 9) for node, demand in demands.items()}

    def most(wanted):
        return plain.maximum_flow(case.arcs(), case.supplies(), wanted)

    # In whole numbers, which NetworkX needs.
    scaled = replace(case, values=case.values * 1e9, supply=case.supply * 1e9)
    floors = {node: math.floor(delivered[node] * 1e9) for node in demands}
    assert plain.maximum_flow(scaled.arcs(), scaled.supplies(), floors) == pytest.approx(sum(floors.values()))
    for level in set(share.values()):
        poorest = {node: demand for node, demand in demands.items() if share[node] <= level}
        assert most(poorest) == pytest.approx(delivered[list(poorest)].sum())


@often
@given(seeds)
def test_weak_points_are_the_links_of_the_first_minimum_cut_that_lead_to_a_shortfall(seed):
    case = Case.of(seed, 7)
    cuts, rule = case.cuts(case.demands()), case.maxflow()
    near = min(cuts, key=lambda side: (cuts[side], len(side)))
    undamaged, unmet = case.arcs(case.graph.allowed), case.unmet(rule)
    beyond = nx.Graph((tail, head) for tail, head, *_ in undamaged if not {tail, head} & near)
    beyond.add_nodes_from(range(len(case.supply)))
    expected = np.zeros(len(case.graph.links))
    for tail, head, arc, _ in undamaged:
        if tail in near and head not in near:
            expected[arc // 2] = sum(unmet.get(node, 0) for node in nx.node_connected_component(beyond, head))
    assert case.deliver(rule).behind_cut_m3s[-1] == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("scale", [1e-12, 1e12])
@settings(max_examples=10)
@given(seeds)
def test_the_maximum_flow_has_no_favourite_unit(scale, seed):
    case = Case.of(seed, 12)
    graph = replace(case.graph, demand_m3s=case.graph.demand_m3s * scale)
    scaled = Case(graph, case.values * scale, case.usable, case.supply * scale)
    assert scaled.delivered(scaled.maxflow()) / scale == pytest.approx(case.delivered(case.maxflow()))


@given(seeds)
def test_tiny_and_huge_capacities_side_by_side(seed):
    case = Case.of(seed, 6)
    case = replace(
        case, values=np.array([0, 1e-9, 3e-9, 1e-4, 1, 1e9, 1e300, np.inf, 2])[case.values.astype(int)]
    )
    least = min(case.cuts(case.demands()).values())
    assert case.delivered(case.maxflow()).sum() == pytest.approx(least, rel=0, abs=1e-11)


@often
@given(seeds, strategies)
def test_srm_and_pfm_match_networkx(seed, strategy):
    case = Case.of(seed, 25)
    problem = case.arcs(), case.supplies(), case.demands(strategy)
    assert case.unmet(case.srm(strategy)) == plain.shortest_routes(*problem)
    assert case.unmet(case.pfm(strategy)) == plain.possible_flows(*problem)


@given(seeds, strategies)
def test_srm_against_every_route(seed, strategy):
    case = Case.of(seed, 6)
    unmet, left = case.demands(strategy), case.supplies()
    pairs = [(node, source) for node in unmet for source in left if case.routes(source, node, None)]
    for node, source in sorted(
        pairs, key=lambda p: min(case.values[r].sum() for r in case.routes(*p[::-1], None))
    ):
        sent = min(unmet[node], left[source])
        unmet[node], left[source] = unmet[node] - sent, left[source] - sent
    assert case.unmet(case.srm(strategy)) == unmet


def pfm_outcomes(case, strategy):
    """Every result that PFM-I allows, whichever it takes of several routes that are equally wide."""

    def width(route, left):
        return min(left[route], default=math.inf)

    def widest(source, node, left):
        routes = case.routes(source, node, left)
        return [route for route in routes if width(route, left) == max(width(r, left) for r in routes)]

    def next_source(sources, left, unmet):
        if not sources:
            return [unmet]
        (source, supply), *others = sources
        possible = {n: min(width(r[0], left), supply) for n in unmet if (r := widest(source, n, left))}
        return serve(source, supply, sorted(possible, key=lambda n: -possible[n]), others, left, left, unmet)

    def serve(source, supply, queue, others, left, when_routed, unmet):
        if not queue:
            return next_source(others, left, unmet)
        wanted, routes = min(unmet[queue[0]], supply), widest(source, queue[0], when_routed)
        if not (wanted and routes):
            return serve(source, supply, queue[1:], others, left, when_routed, unmet)
        outcomes = []
        for route in routes:
            if width(route, left) < wanted and left is not when_routed:
                outcomes += serve(source, supply, queue, others, left, left, unmet)
                continue
            sent, less = min(wanted, width(route, left)), left.copy()
            less[route] -= sent
            rest = {**unmet, queue[0]: unmet[queue[0]] - sent}
            outcomes += serve(source, supply - sent, queue, others, less, when_routed, rest)
        return outcomes

    return next_source(list(case.supplies().items()), case.values, case.demands(strategy))


@given(seeds, strategies)
def test_pfm_against_every_route(seed, strategy):
    case = Case.of(seed, 5)
    assert case.unmet(case.pfm(strategy)) in pfm_outcomes(case, strategy)


@given(seeds, strategies)
def test_with_ample_supply_and_capacity_every_screen_is_connectivity(seed, strategy):
    case = Case.of(seed, 25)
    ample = replace(case, values=case.values + 1000, supply=np.where(case.supply > 0, np.inf, 0))
    graph = nx.DiGraph([*(arc[:2] for arc in case.arcs()), *(("all", source) for source in case.supplies())])
    connected = np.isin(np.arange(len(case.supply)), list(nx.descendants(graph, "all")))
    backwards = list(case.demands())[::-1]
    for rule in (ample.maxflow(), ample.srm(strategy), ample.pfm(strategy), ample.pfm(strategy, backwards)):
        assert ample.delivered(rule).tolist() == (connected * case.graph.demand_m3s).tolist()


def test_a_function_compiles_where_it_cannot_be_cached():
    # Numba raises the same error for a function with no file as for one with no folder to write in.
    assert compiled(eval("lambda x: x + 1"))(1) == 2
