"""Tracing where water can get to, and where it does get to, for a whole batch of states at once."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from hydrorel.arrays import Flags, Floats
from hydrorel.epanet import codes
from hydrorel.hydraulics.checks import TRICKLE
from hydrorel.network.model import Network


class Tracer:
    def __init__(self, network: Network) -> None:
        self._nodes = len(network.node_ids)
        self._junctions = len(network.junction_ids)
        self._two_way = ~np.isin(network.link_types, (codes.CVPIPE, codes.PUMP))
        self._is_source = np.isin(np.arange(self._nodes), network.sources)
        self._trickle_m3s = TRICKLE * network.total_demand_m3s
        tails = np.concatenate([network.link_start, network.link_end])
        self._order = np.argsort(tails, kind="stable")
        self._heads = np.concatenate([network.link_end, network.link_start])[self._order].astype(np.int32)
        self._first_edges = np.searchsorted(tails[self._order], np.arange(self._nodes)).astype(np.int32)

    def isolated(self, passable: Flags, one_way: Flags | bool = False) -> Flags:
        """The junctions that have no open path from a source. `one_way` are further such links."""
        sources = np.broadcast_to(self._is_source, (len(passable), self._nodes))
        return ~self._reached(sources, passable, passable & (self._two_way & np.logical_not(one_way)))

    def downstream(self, junctions: Flags, through_m3s: Floats) -> Flags:
        """The given junctions, and all those that get some of their water by way of them."""
        return self._reached(junctions, through_m3s > self._trickle_m3s, through_m3s < -self._trickle_m3s)

    def _reached(self, starts: Flags, forwards: Flags, backwards: Flags) -> Flags:
        """One breadth-first search over a copy of the graph per state, under a common root."""
        states, edges = len(starts), len(self._heads)
        root = states * self._nodes
        offsets = np.arange(0, root, self._nodes, dtype=np.int32)[:, None]
        usable = np.concatenate([forwards, backwards], axis=1).take(self._order, axis=1)
        # An unusable edge leads back to the root, which keeps the layout of every copy the same.
        heads = np.where(usable, self._heads + offsets, np.int32(root))
        rows, nodes = np.nonzero(starts)
        indices = np.concatenate([heads.ravel(), rows * self._nodes + nodes], dtype=np.int32)
        first_edges = self._first_edges + edges * np.arange(states, dtype=np.int32)[:, None]
        pointers = np.concatenate([first_edges.ravel(), [states * edges, len(indices)]], dtype=np.int32)
        graph = csr_array((np.ones(len(indices)), indices, pointers), shape=(root + 1, root + 1))
        reached = np.zeros(root + 1, dtype=bool)
        reached[breadth_first_order(graph, root, return_predecessors=False)] = True
        return reached[:root].reshape(states, self._nodes)[:, : self._junctions]
