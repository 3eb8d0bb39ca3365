"""States that were drawn under some chances, weighed so that they serve others.

With n_k samples from each draw k, whose states outside the enumerated ones hold the probability P_k,

    weight(x) = p(x) / sum over k of n_k p_k(x) / P_k

gives unbiased sums under any chances p that the draws cover. This is the balance heuristic of multiple
importance sampling (Veach and Guibas 1995).
"""

import io
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array, vstack
from scipy.special import logsumexp

from hydrorel.arrays import Flags, Floats, Ints, States
from hydrorel.reliability.batch_sizes import draw_size
from hydrorel.reliability.states.components import Components
from hydrorel.reliability.states.mixture import Mixture


@dataclass(frozen=True, eq=False)
class SparseStates:
    """Most components of a large system are in state 0, and take no room here."""

    matrix: "csr_array[np.uint8]"

    @classmethod
    def of(cls, states: States) -> "SparseStates":
        rows, columns = np.divmod(np.flatnonzero(states != 0), states.shape[1])
        edges = np.searchsorted(rows, np.arange(len(states) + 1)).astype(np.int32)
        return cls(csr_array((states[rows, columns], columns.astype(np.int32), edges), shape=states.shape))

    @classmethod
    def join(cls, parts: "list[SparseStates]") -> "SparseStates":
        return cls(csr_array(vstack([part.matrix for part in parts], format="csr")))

    def __len__(self) -> int:
        return int(self.matrix.shape[0])

    def dense(self, rows: Ints) -> States:
        return self.matrix[rows].toarray()

    def in_batches(self, rows: Ints, size: int | None = None) -> Iterator[States]:
        size = size or draw_size(self.matrix.shape[1])
        return (self.dense(rows[first : first + size]) for first in range(0, len(rows), size))

    @cached_property
    def keys(self) -> list[bytes]:
        pairs = (self.matrix.indices.astype(np.int64) << 8 | self.matrix.data).tobytes()
        edges = (8 * self.matrix.indptr).tolist()
        return [pairs[start:stop] for start, stop in pairwise(edges)]

    def log_probability(self, chances: Mixture) -> Floats:
        return chances.log_probability_of_sparse(self.matrix)


@dataclass(frozen=True, eq=False)
class Draw:
    """Samples of the states that had not been enumerated, which hold `probability` under `chances`."""

    chances: Mixture
    probability: float
    states: SparseStates
    replicates: Ints


@dataclass(frozen=True, eq=False)
class SampleSet:
    enumerated: SparseStates
    draws: tuple[Draw, ...] = ()
    # The first draw is what its chances give with no sample set, so a rerun of them can be that run again.
    first_is_plain: bool = False

    @classmethod
    def empty(cls, components: int) -> "SampleSet":
        return cls(SparseStates.of(np.empty((0, components), dtype=np.uint8)))

    def with_enumerated(self, states: SparseStates) -> "SampleSet":
        new = SparseStates(states.matrix[np.flatnonzero(~self.lists(states))])
        return SampleSet(SparseStates.join([self.enumerated, new]), self.draws, self.first_is_plain)

    def lists(self, states: SparseStates) -> Flags:
        enumerated = set(self.enumerated.keys)
        return np.array([key in enumerated for key in states.keys], dtype=bool)

    @cached_property
    def samples(self) -> SparseStates:
        return SparseStates.join([SparseStates(self.enumerated.matrix[:0]), *(d.states for d in self.draws)])

    @cached_property
    def replicates(self) -> Ints:
        return np.concatenate([np.empty(0, dtype=np.int64), *(draw.replicates for draw in self.draws)])

    def log_density(self, states: SparseStates) -> Floats:
        """How often each state is expected among the samples, if it was not enumerated."""
        terms = [
            np.log(len(draw.states)) - np.log(draw.probability) + states.log_probability(draw.chances)
            for draw in self.draws
        ]
        return np.asarray(logsumexp(terms, axis=0)) if terms else np.full(len(states), -np.inf)

    def weights(self, chances: Mixture) -> Floats:
        return np.exp(self.samples.log_probability(chances) - self._log_density_of_samples)

    @cached_property
    def _log_density_of_samples(self) -> Floats:
        """Infinite for one that has been enumerated since, and so has no weight."""
        return np.where(self.lists(self.samples), np.inf, self.log_density(self.samples))

    def to_bytes(self) -> bytes:
        arrays = {"first_is_plain": np.array(self.first_is_plain), **_arrays("enumerated", self.enumerated)}
        for place, draw in enumerate(self.draws):
            arrays |= {
                f"{place}.probabilities": np.array([case.probabilities for case in draw.chances.cases]),
                f"{place}.weights": draw.chances.weights,
                f"{place}.probability": np.array(draw.probability),
                f"{place}.replicates": draw.replicates,
                **_arrays(str(place), draw.states),
            }
        file = io.BytesIO()
        np.savez_compressed(file, allow_pickle=False, **arrays)
        return file.getvalue()

    @classmethod
    def from_bytes(cls, data: bytes, components: int) -> "SampleSet":
        with np.load(io.BytesIO(data), allow_pickle=False) as file:
            arrays = dict(file)

        def states(name: str) -> SparseStates:
            data, indices, indptr = (arrays[f"{name}.{part}"] for part in _PARTS)
            return SparseStates(csr_array((data, indices, indptr), shape=(len(indptr) - 1, components)))

        draws = (
            Draw(
                Mixture(list(map(Components, arrays[f"{name}.probabilities"])), arrays[f"{name}.weights"]),
                float(arrays[f"{name}.probability"]),
                states(name),
                arrays[f"{name}.replicates"],
            )
            for name in map(str, range(sum(name.endswith(".weights") for name in arrays)))
        )
        return cls(states("enumerated"), tuple(draws), bool(arrays["first_is_plain"]))


_PARTS = ("data", "indices", "indptr")


def _arrays(name: str, states: SparseStates) -> dict[str, np.ndarray]:
    return {f"{name}.{part}": getattr(states.matrix, part) for part in _PARTS}
