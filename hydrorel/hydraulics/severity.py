"""A guess at how much service each leak and break costs. It only orders the sampler's events.

Join every node to a source by its path of least resistance. An outlet draws that path's head down, and
each stretch of the path passes its share of the drop to all the demand that it feeds.
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from hydrorel.arrays import Floats
from hydrorel.network.model import Network

_FRICTION_FACTOR = 0.02


def guess_severity(network: Network, openings: Floats) -> Floats:
    """One row per pipe, one column per damage state, as in `openings`."""
    # Resistances in h = R Q^2, without their common factor.
    opening = network.diameter_m**-4.0
    friction = _FRICTION_FACTOR * network.length_m / network.diameter_m * opening
    resistance = np.full(len(network.link_ids), friction.min())  # pumps and valves
    resistance[network.pipe_links] = friction
    to_source, exposure = paths_to_sources(network, resistance)

    ends = np.stack([network.link_start, network.link_end])[:, network.pipe_links]
    severity = np.zeros(openings.shape)
    for kind in range(1, openings.shape[1]):
        outlet = opening / np.minimum(openings[:, kind], 1) ** 2
        severity[:, kind] = (exposure[ends] / (to_source[ends] + friction / 2 + outlet)).mean(axis=0)
    return severity


def paths_to_sources(network: Network, resistance: Floats) -> tuple[Floats, Floats]:
    """Each node's path resistance, and the same with each stretch weighted by the demand that it feeds."""
    nodes = len(network.node_ids)
    # Of parallel links keep the least resistant: the matrix would add them up.
    order = np.argsort(resistance, kind="stable")
    pairs, first = np.unique(
        np.stack([network.link_start, network.link_end])[:, order], axis=1, return_index=True
    )
    graph = csr_array((resistance[order][first], tuple(pairs.astype(np.int32))), shape=(nodes, nodes))
    distance, parent, _ = dijkstra(
        graph, directed=False, indices=network.sources, min_only=True, return_predecessors=True
    )
    outwards = [node for node in np.argsort(distance, kind="stable").tolist() if parent[node] >= 0]
    fed = np.zeros(nodes)
    fed[: len(network.demand_m3s)] = np.maximum(network.demand_m3s, 0) / network.total_demand_m3s
    for node in reversed(outwards):
        fed[parent[node]] += fed[node]
    exposure = np.zeros(nodes)
    for node in outwards:
        exposure[node] = exposure[parent[node]] + (distance[node] - distance[parent[node]]) * fed[node]
    return distance, exposure
