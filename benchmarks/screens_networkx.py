"""The three screens written plainly on NetworkX, for the benchmarks and the tests to compare with.

`arcs` holds (tail, head, key, value), where the value is a capacity or a resistance and the keys settle
ties. `supplies` is in the order of the sources' turns, and `demands` in that of the strategy.
"""

import heapq
import math

import networkx as nx


def maximum_flow(arcs, supplies, demands):
    """The total that is delivered."""
    graph = nx.DiGraph()
    ends = [("in", node, 0, supply) for node, supply in supplies.items()]
    ends += [(node, "out", 0, demand) for node, demand in demands.items()]
    graph.add_nodes_from(["in", "out"])
    for tail, head, _, capacity in [*arcs, *ends]:
        parallel = graph.get_edge_data(tail, head, {"capacity": 0})["capacity"]
        graph.add_edge(tail, head, capacity=capacity + parallel)
    return nx.maximum_flow_value(graph, "in", "out")


def shortest_routes(arcs, supplies, demands):
    """What each node still lacks."""
    graph, turn = nx.DiGraph(), {node: place for place, node in enumerate(demands)}
    graph.add_nodes_from(supplies)
    # Of parallel arcs, the last to be added stays.
    graph.add_weighted_edges_from((tail, head, r) for tail, head, _, r in sorted(arcs, key=lambda a: -a[3]))
    pairs = [
        (resistance, turn[node], place, node, source)
        for place, source in enumerate(supplies)
        for node, resistance in nx.single_source_dijkstra_path_length(graph, source).items()
        if node in demands
    ]
    unmet, left = dict(demands), dict(supplies)
    for *_, node, source in sorted(pairs):
        sent = min(unmet[node], left[source])
        unmet[node] -= sent
        left[source] -= sent
    return unmet


def possible_flows(arcs, supplies, demands):
    """What each node still lacks."""
    graph, unmet = nx.MultiDiGraph(), dict(demands)
    graph.add_nodes_from(supplies)
    graph.add_edges_from((tail, head, key, {"value": value}) for tail, head, key, value in arcs)
    for source, supply in supplies.items():
        routes = _widest_routes(graph, source)
        possible = {node: min(supply, _width(routes[node])) for node in demands if node in routes}
        for node in sorted(possible, key=lambda node: -possible[node]):
            while (wanted := min(unmet[node], supply)) > 0 and node in routes:
                if _width(routes[node]) < wanted and node not in (routes := _widest_routes(graph, source)):
                    break
                sent = min(wanted, _width(routes[node]))
                for edge in routes[node]:
                    edge["value"] -= sent
                unmet[node] -= sent
                supply -= sent
    return unmet


def _width(route):
    return min((edge["value"] for edge in route), default=math.inf)


def _widest_routes(graph, source):
    routes, frontier = {}, [(0, 0, source, [])]
    while frontier:
        *_, node, route = heapq.heappop(frontier)
        if node not in routes:
            routes[node] = route
            for _, other, key, edge in graph.out_edges(node, keys=True, data=True):
                if other not in routes and edge["value"] > 0:
                    heapq.heappush(frontier, (-edge["value"], key, other, [*route, edge]))
    return routes
