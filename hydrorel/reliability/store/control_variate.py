"""A control variate for weighted samples: a rough performance whose mean is known under any chances.

    guess(state) = product over its damaged components of the share of performance that each leaves alone

Unequal weights undo much of a Sobol sequence's evenness. Tilting them until they give this guess its true
mean wins most of that back, for every quantity at once.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from hydrorel.arrays import Floats
from hydrorel.reliability.states.components import Components
from hydrorel.reliability.states.mixture import Mixture
from hydrorel.reliability.store.sample_set import SparseStates

_MOST_SINGLES = 256
_LEAST_LEFT = 1e-3
_LEAST_SPREAD = 1e-6
# Samples whose mean is further out than this many standard deviations do not stand for the chances.
_LARGEST_TILT = 0.25
_NEWTON_STEPS = 8


def likely_singles(components: Components, severity: Floats) -> SparseStates:
    """The states with one component damaged that promise the most loss."""
    promise = (components.probabilities * severity)[:, 1:]
    order = np.argsort(-promise, axis=None, kind="stable")[: min(_MOST_SINGLES, np.count_nonzero(promise))]
    owners, states = np.divmod(order, promise.shape[1])
    entries = (states + 1).astype(np.uint8), owners, np.arange(len(order) + 1)
    return SparseStates(csr_array(entries, shape=(len(order), len(components))))


@dataclass(frozen=True, eq=False)
class Guess:
    left: Floats  # by component and state

    @classmethod
    def of(cls, singles: SparseStates, shares_left: Floats, shape: tuple[int, ...]) -> "Guess":
        left = np.ones(shape)
        known = np.clip(np.nan_to_num(shares_left, nan=1), _LEAST_LEFT, 1)
        left[singles.matrix.indices, singles.matrix.data] = known
        return cls(left)

    def __call__(self, states: SparseStates) -> Floats:
        matrix = states.matrix
        logs = np.log(self.left)[matrix.indices, matrix.data]
        rows = np.repeat(np.arange(len(states)), np.diff(matrix.indptr))
        return np.exp(np.bincount(rows, logs, len(states)))

    def mean(self, chances: Mixture) -> float:
        means = [(case.probabilities * self.left).sum(axis=1).prod() for case in chances.cases]
        return float(np.average(means, weights=chances.weights))


def calibrate(weights: Floats, misses: Floats) -> tuple[Floats, Floats]:
    """Weights under which the guesses less their true mean average 0; and those misses, standardised.

    Where that cannot be done, the weights stay and the control is 0.
    """
    mean = np.average(misses, weights=weights)
    spread = np.sqrt(np.average((misses - mean) ** 2, weights=weights))
    if spread < _LEAST_SPREAD or abs(mean) > _LARGEST_TILT * spread:
        return weights, np.zeros_like(weights)
    control, tilted = misses / spread, weights
    for _ in range(_NEWTON_STEPS):
        slope = (tilted * control).sum() / (tilted * control**2).sum()
        tilted = tilted * np.exp(np.clip(-slope * control, -1, 1))
    if abs(np.average(control, weights=tilted)) > _LEAST_SPREAD:
        return weights, np.zeros_like(weights)
    return tilted / tilted.mean(), control / np.sqrt(np.average(control**2, weights=tilted))
