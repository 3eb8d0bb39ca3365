"""The order in which nodes are eliminated, and the pattern of the factor. Damage changes neither."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csc_array, diags_array
from scipy.sparse.linalg import splu

from hydrorel.arrays import Ints

# A column with more entries finds its targets as it goes: their number grows with its square.
LONGEST_LISTED = 12
# Nodes are sorted within runs of this many, whose lanes fit in the CPU's cache.
_RUN = 512


@dataclass(frozen=True)
class Pattern:
    place: Ints  # of each of the model's nodes
    first_entry: Ints
    rows: Ints

    @classmethod
    def of(cls, nodes: int, start: Ints, end: Ints) -> "Pattern":
        place = _minimum_degree(nodes, start, end)
        columns = _filled_columns(nodes, place[start], place[end])
        # Columns of one height do not wait for each other, and those of one length take the same branches.
        heights = [0] * nodes
        for node, rows in enumerate(columns):
            if rows:
                heights[rows[0]] = max(heights[rows[0]], heights[node] + 1)
        lengths = np.array([len(rows) for rows in columns])
        order = np.lexsort((lengths, np.array(heights), np.arange(nodes) // _RUN))
        moved = np.argsort(order)
        later = moved[np.fromiter((row for rows in columns for row in rows), np.int64)]
        keys = np.sort(np.repeat(moved, lengths) * nodes + later)
        return cls(moved[place], np.concatenate([[0], np.cumsum(lengths[order])]), keys % nodes)

    def entries(self, one: Ints, other: Ints) -> Ints:
        """Those that join two nodes, given by their places."""
        nodes = len(self.place)
        keys = np.repeat(np.arange(nodes), np.diff(self.first_entry)) * nodes + self.rows
        return np.asarray(np.searchsorted(keys, np.minimum(one, other) * nodes + np.maximum(one, other)))

    def targets(self) -> Ints:
        """For each pair of entries of each short column in turn, the entry that joins their rows."""
        lengths = np.diff(self.first_entry)
        later = np.repeat(self.first_entry[1:], lengths) - np.arange(len(self.rows)) - 1
        later[np.repeat(lengths > LONGEST_LISTED, lengths)] = 0
        first = np.repeat(np.arange(len(later)), later)
        second = first + 1 + np.arange(len(first)) - np.repeat(np.cumsum(later) - later, later)
        return self.entries(self.rows[first], self.rows[second])


def _minimum_degree(nodes: int, start: Ints, end: Ints) -> Ints:
    """SciPy offers SuperLU's ordering only by way of a factorisation."""
    ends = np.concatenate([start, end], dtype=np.int32), np.concatenate([end, start], dtype=np.int32)
    graph = csc_array((np.ones(len(ends[0])), ends), shape=(nodes, nodes))
    matrix = csc_array(diags_array(graph.sum(axis=0) + 1) - graph)
    factor = splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    return np.asarray(factor.perm_c, dtype=np.int64)


def _filled_columns(nodes: int, one: Ints, other: Ints) -> list[list[int]]:
    """The later nodes that each is joined to at its turn. It hands them on to the first of them."""
    later: list[set[int]] = [set() for _ in range(nodes)]
    for low, high in zip(np.minimum(one, other).tolist(), np.maximum(one, other).tolist(), strict=True):
        later[low].add(high)
    columns = []
    for joined in later:
        columns.append(rows := sorted(joined))
        joined.clear()
        if rows:
            later[rows[0]].update(rows[1:])
    return columns
