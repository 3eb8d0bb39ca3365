"""Isoyama's shortest route method (SRM).

Pairs of a source and a node are taken in rising order of the least resistance between them. The source
gives the node what it still needs, until its supply runs out. Pipes carry any amount.
"""

from dataclasses import dataclass

import numpy as np

from hydrorel.arrays import Flags, Floats, Ints
from hydrorel.compiled import compiled, drop_first, push
from hydrorel.screens.graph import Arcs, Delivery, Graph, Remains


@dataclass(frozen=True, eq=False)
class ShortestRoutes:
    resistance: Floats  # per arc
    in_turn: Ints  # the nodes with demand, in the order in which those that tie are served

    finds_cuts = False

    def deliver(self, graph: Graph, remains: Remains) -> Delivery:
        unmet = np.tile(graph.demand_m3s, (len(remains.usable), 1))
        turn = np.full(len(graph.demand_m3s), -1)
        turn[self.in_turn] = np.arange(len(self.in_turn))
        supply = remains.supply_m3s.copy()
        _serve(
            graph.arcs, self.resistance, remains.usable, remains.sources, supply, self.in_turn, turn, unmet
        )
        return Delivery.leaving(unmet, graph)


@compiled
def _serve(
    arcs: Arcs,
    resistance: Floats,
    usable: Flags,
    sources: Ints,
    supply: Floats,
    in_turn: Ints,
    turn: Ints,
    unmet: Floats,
) -> None:
    """One search from all sources at once, begun again whenever one of them runs out."""
    first, leaving, head = arcs
    nodes = len(turn)
    distance, nearest = np.empty(nodes), np.empty(nodes, np.int64)
    keys, items = np.empty(len(head) + 2 * nodes), np.empty(len(head) + 2 * nodes, np.int64)
    # Of the entries at one distance, the searches come first, source by source, and then the deliveries.
    bits = 32
    delivery, mask = len(sources) << bits, (1 << bits) - 1
    for state in range(len(usable)):
        ran_out = True
        while ran_out:
            ran_out, size = False, 0
            for node in range(nodes):
                distance[node] = np.inf
            for source in range(len(sources)):
                if supply[state, source] > 0:
                    distance[sources[source]], nearest[sources[source]] = 0.0, source
                    size = push(keys, items, size, 0.0, source << bits | sources[source])
            while size and not ran_out:
                here, item = keys[0], items[0]
                size = drop_first(keys, items, size)
                if item >= delivery:
                    node = in_turn[item & mask]
                else:
                    source, node = item >> bits, item & mask
                    if here > distance[node] or source != nearest[node]:
                        continue
                    for place in range(first[node], first[node + 1]):
                        arc = leaving[place]
                        there, other = here + resistance[arc], head[arc]
                        if usable[state, arc] and (
                            there < distance[other] or (there == distance[other] and source < nearest[other])
                        ):
                            distance[other], nearest[other] = there, source
                            size = push(keys, items, size, there, source << bits | other)
                    if size and keys[0] == here and turn[node] >= 0:  # a tie, so it waits for its turn
                        size = push(keys, items, size, here, delivery | turn[node])
                        continue
                sent = min(unmet[state, node], supply[state, nearest[node]])
                unmet[state, node] -= sent
                supply[state, nearest[node]] -= sent
                ran_out = supply[state, nearest[node]] == 0
