"""Places for the nodes of a model that has no coordinates, so that near in the network is near on the page.

Pivot MDS (Brandes and Pich 2007) gives a start, and stress majorisation against the pivots and each node's
close neighbours (after Ortmann, Klimenta and Brandes 2016) opens the branches that it folds together.
"""

import numpy as np
from scipy.sparse import coo_array, csgraph, csr_array

from hydrorel.arrays import Floats, Ints

_PAIRS, _FEWEST_PIVOTS, _ROUNDS = 200_000, 20, 60


def lay_out(count: int, starts: Ints, ends: Ints) -> Floats:
    """Every link counts as one step."""
    links = coo_array((np.ones(len(starts)), (starts, ends)), (count, count)).tocsr()
    links = links + links.T
    pivots, steps = _pivots(links, min(count, max(_FEWEST_PIVOTS, _PAIRS // count)))
    squares = steps**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    _, sizes, axes = np.linalg.svd(centred, full_matrices=False)
    places = axes[0] * np.sqrt(sizes[0]) + 1j * axes[1] * np.sqrt(sizes[1])
    places *= steps.sum() / np.abs(places - places[pivots, None]).sum()
    # Twins, such as two dead ends on one node, start at one point and need a push to part.
    places += 0.1 * np.exp(2j * np.pi * np.random.default_rng(0).random(count))

    near = (links + links @ links).tocoo()
    moved = np.concatenate([np.tile(np.arange(count), len(pivots)), near.row])
    anchors = np.concatenate([np.repeat(pivots, count), near.col])
    wanted = np.concatenate([steps.ravel(), np.where(links[near.row, near.col] > 0, 1.0, 2.0)])
    # A pivot stands for its share of all the nodes.
    stands_for = np.concatenate([np.minimum(count / len(pivots), steps.ravel()), np.ones(near.nnz)])
    weights = np.where(moved == anchors, 0, stands_for / np.maximum(wanted, 1) ** 2)
    totals = np.bincount(moved, weights)
    for _ in range(_ROUNDS):
        apart = places[moved] - places[anchors]
        pulls = weights * (places[anchors] + wanted * apart / np.maximum(np.abs(apart), 1e-9))
        targets = (np.bincount(moved, pulls.real) + 1j * np.bincount(moved, pulls.imag)) / totals
        places += 0.9 * (targets - places)
    return np.column_stack([places.real, places.imag])


def _pivots(links: "csr_array[np.float64]", count: int) -> tuple[Ints, Floats]:
    """Each is as far as can be from those before it. Also the steps from each to every node."""
    pivots: list[int] = []
    rows, nearest = [], np.full(links.shape[0], np.inf)
    for _ in range(count):
        pivots.append(int(nearest.argmax()))
        rows.append(csgraph.dijkstra(links, indices=pivots[-1:], unweighted=True)[0])
        nearest = np.minimum(nearest, rows[-1])
    steps = np.array(rows)
    # Parts that no link joins are set side by side.
    return np.array(pivots), np.where(np.isfinite(steps), steps, steps[np.isfinite(steps)].max() + 1)
