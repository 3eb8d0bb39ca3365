"""The paper's assignment as one would first write it with NetworkX. It shares no code with the package."""

import itertools
import math
import re
from pathlib import Path

import networkx as nx
import numpy as np


def read_tntp(net_path, trips_path):
    """The links as (tail, head, time), the trips by origin and destination, and the centroids."""
    metadata, _, body = Path(net_path).read_text().partition("<END OF METADATA>")
    rows = [line.split() for line in body.splitlines() if line.strip()[:1].isdigit()]
    links = [(int(row[0]), int(row[1]), float(row[4])) for row in rows]
    trips = {}
    for block in Path(trips_path).read_text().split("Origin")[1:]:
        for destination, amount in re.findall(r"(\d+)\s*:\s*([\d.]+)", block):
            if float(amount):
                trips[int(block.split()[0]), int(destination)] = float(amount)
    return links, trips, range(1, int(re.search(r"<FIRST THRU NODE>\s*(\d+)", metadata)[1]))


def assign(links, trips, delays=None, centroids=(), beta=0.2, detour_limit=1.5, increments=20, seed=0):
    """The flows by link, and the cancelled, waited and total true time of the trips made, by pair."""
    times = np.array([time for _, _, time in links], dtype=float)
    delays = np.zeros(len(links)) if delays is None else np.asarray(delays)
    true_times, closed = (times + delays).tolist(), set(np.flatnonzero(delays).tolist())
    destinations = {}
    for origin, destination in trips:
        if origin != destination:
            destinations.setdefault(origin, []).append(destination)

    def arrival(node):
        """A centroid is two nodes: routes leave one and end at the other."""
        return ("into", node) if node in centroids else node

    def graph_of(costs):
        graph = nx.DiGraph()
        graph.add_nodes_from(destinations)
        for link, ((tail, head, _), cost) in enumerate(zip(links, costs.tolist(), strict=True)):
            if cost < graph.get_edge_data(tail, arrival(head), {"weight": math.inf})["weight"]:
                graph.add_edge(tail, arrival(head), weight=cost, link=link)
        return graph

    graph = graph_of(times)
    shortest = {origin: nx.single_source_dijkstra_path_length(graph, origin) for origin in destinations}
    flows = [0.0] * len(links)
    cancelled, waited, spent = (dict.fromkeys(trips, 0.0) for _ in range(3))
    for errors in np.random.default_rng(seed).standard_normal((increments, len(links))):
        graph = graph_of(np.maximum(times * (1 + beta * errors), 0) + delays)
        for origin, ends in destinations.items():
            costs, paths = nx.single_source_dijkstra(graph, origin)
            for destination in ends:
                pair, end = (origin, destination), arrival(destination)
                part = trips[pair] / increments
                if end not in costs or costs[end] > detour_limit * shortest[origin][end]:
                    cancelled[pair] += part
                    continue
                route = [graph[tail][head]["link"] for tail, head in itertools.pairwise(paths[end])]
                for link in route:
                    flows[link] += part
                waited[pair] += 0 if closed.isdisjoint(route) else part
                spent[pair] += part * sum(true_times[link] for link in route)
    return np.array(flows), cancelled, waited, spent
