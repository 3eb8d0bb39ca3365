"""Finding the junctions that have no open path from a source."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from hydrorel.arrays import Flags
from hydrorel.epanet import codes
from hydrorel.network.model import Network


class SourceSearch:
    """One breadth-first search for a whole batch: a copy of the graph per state, under a common root."""

    def __init__(self, network: Network) -> None:
        self._nodes = len(network.node_ids)
        self._junctions = len(network.junction_ids)
        two_way = np.flatnonzero(~np.isin(network.link_types, (codes.CVPIPE, codes.PUMP)))
        tails = np.concatenate([network.link_start, network.link_end[two_way]])
        heads = np.concatenate([network.link_end, network.link_start[two_way]])
        order = np.argsort(tails, kind="stable")
        self._edge_links = np.concatenate([np.arange(len(network.link_ids)), two_way])[order]
        self._edge_heads = heads[order].astype(np.int32)
        self._first_edges = np.searchsorted(tails[order], np.arange(self._nodes))
        self._sources = network.sources

    def isolated(self, passable: Flags) -> Flags:
        states, edges = len(passable), len(self._edge_links)
        root = states * self._nodes
        offsets = np.arange(0, root, self._nodes, dtype=np.int32)[:, None]
        # A closed link leads back to the root, which keeps the layout of every copy the same.
        heads = np.where(passable[:, self._edge_links], self._edge_heads + offsets, root)
        indices = np.concatenate([heads.ravel(), (self._sources + offsets).ravel()], dtype=np.int32)
        first_edges = self._first_edges + edges * np.arange(states)[:, None]
        pointers = np.concatenate([first_edges.ravel(), [states * edges, len(indices)]], dtype=np.int32)
        graph = csr_array((np.ones(len(indices)), indices, pointers), shape=(root + 1, root + 1))
        isolated = np.ones(root + 1, dtype=bool)
        isolated[breadth_first_order(graph, root, return_predecessors=False)] = False
        return isolated[:root].reshape(states, self._nodes)[:, : self._junctions]
