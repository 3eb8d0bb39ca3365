"""Components that are independent within each of a few cases, such as an earthquake's magnitudes.

    P(state) = sum over the cases of weight * P(state | case)

It is the states' probabilities that are averaged, never the components'. One case is plain independence.
"""

import heapq
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from scipy.sparse import csr_array
from scipy.special import logsumexp

from hydrorel.arrays import Flags, Floats, States
from hydrorel.reliability.states.chances import Sampler, pick
from hydrorel.reliability.states.components import Changes, Components
from hydrorel.reliability.states.enumeration import best_first
from hydrorel.reliability.states.remainder import Remainder
from hydrorel.reliability.states.strata import Strata

# Finite, so that it can be taken away again.
_LOG_ZERO = -1e6
# States are ranked among the candidates: this many at first, and this many more for each state given out.
_FIRST_CANDIDATES, _CANDIDATES_PER_STATE = 1024, 4
_CANDIDATES_AT_ONCE = 256


@dataclass(frozen=True, eq=False)
class Mixture:
    """Sampling varies least if the cases are in order of their harm."""

    cases: Sequence[Components]
    weights: Floats
    stratified: int = 0  # how many of the last components are drawn as `Strata`

    @cached_property
    def marginal(self) -> Components:
        return Components(np.average([case.probabilities for case in self.cases], 0, self.weights))

    @cached_property
    def log_likeliest(self) -> float:
        return float(np.max(np.log(self.weights) + [case.log_likeliest for case in self.cases]))

    def log_probability(self, states: States) -> Floats:
        if len(self.cases) == 1:
            return self.marginal.log_probability(states)
        rows, components = np.nonzero(states != self.marginal.likeliest)
        changes = csr_array((states[rows, components], (rows, components)), shape=states.shape)
        return self._log_probability(changes, *self._terms_from_likeliest)

    def log_probability_of_sparse(self, states: "csr_array[np.uint8]") -> Floats:
        """A state that cannot occur gets a finite value, so low that its exponential is 0."""
        return self._log_probability(states, *self._terms_from_zero)

    @staticmethod
    def can_occur(log_probability: Floats) -> Flags:
        return log_probability > _LOG_ZERO / 2

    def _log_probability(
        self, changes: "csr_array[np.uint8]", unchanged: Floats, per_change: Floats
    ) -> Floats:
        columns = changes.indices * self.marginal.probabilities.shape[1] + changes.data
        shape = changes.shape[0], len(per_change)
        flags = csr_array((np.ones(len(columns)), columns, changes.indptr), shape=shape)
        logs = flags @ per_change + unchanged
        return np.asarray(logs[:, 0] if len(self.cases) == 1 else logsumexp(logs, axis=1))

    @cached_property
    def _terms_from_likeliest(self) -> tuple[Floats, Floats]:
        return self._log_terms(self.marginal.likeliest)

    @cached_property
    def _terms_from_zero(self) -> tuple[Floats, Floats]:
        return self._log_terms(np.zeros_like(self.marginal.likeliest))

    def _log_terms(self, start: States) -> tuple[Floats, Floats]:
        """Per case: the weighted log probability of no change, and what each change adds to it."""
        logs = np.maximum(np.stack([case.log_probabilities for case in self.cases], axis=-1), _LOG_ZERO)
        unchanged = logs[np.arange(len(logs)), start]
        per_change = (logs - unchanged[:, None]).reshape(-1, len(self.cases))
        return np.log(self.weights) + unchanged.sum(axis=0), per_change

    def best_first(self) -> Iterator[tuple[float, Changes]]:
        """With several cases, the marginal's order gives candidates, and their true probabilities rank them.

        So a state can come late, but its probability is always exact.
        """
        source = best_first(self.marginal)
        if len(self.cases) == 1:
            yield from source
            return
        candidates: list[tuple[float, Changes]] = []
        for given in itertools.count():
            while given + len(candidates) < _FIRST_CANDIDATES + _CANDIDATES_PER_STATE * given and (
                more := [changes for _, changes in itertools.islice(source, _CANDIDATES_AT_ONCE)]
            ):
                costs = -self.log_probability(self.marginal.as_states(more))
                for candidate in zip(costs.tolist(), more, strict=True):
                    heapq.heappush(candidates, candidate)
            if not candidates:
                return
            cost, changes = heapq.heappop(candidates)
            yield -cost, changes

    def same_as(self, other: "Mixture") -> bool:
        mine, theirs = ([case.probabilities for case in each.cases] for each in (self, other))
        return np.array_equal(self.weights, other.weights) and np.array_equal(mine, theirs)

    def draw(self, count: int, rng: np.random.Generator) -> States:
        cases, uniforms = pick(self.weights, rng.random(count)), rng.random((count, len(self.marginal)))
        states = np.zeros(uniforms.shape, np.uint8)
        for thresholds in self._thresholds:
            states += uniforms >= (thresholds[cases] if len(self.cases) > 1 else thresholds)
        return states

    @cached_property
    def _thresholds(self) -> Floats:
        """By state, case and component: from where a uniform number falls in a later state."""
        cumulative = np.cumsum([case.probabilities for case in self.cases], axis=-1)
        return np.ascontiguousarray(np.moveaxis(cumulative / cumulative[..., -1:], -1, 0)[:-1])

    def remainder(self, severity: Floats, enumerated: Sequence[Changes]) -> Sampler:
        if count := self.stratified:
            others = Mixture([Components(case.probabilities[:-count]) for case in self.cases], self.weights)
            return Strata.of(self.marginal, count, enumerated, partial(others.remainder, severity[:-count]))
        if len(self.cases) == 1:
            return Remainder(self.marginal, severity, enumerated)
        parts = [Remainder(case, severity, self._as_changes_to(case, enumerated)) for case in self.cases]
        return _Remainders(parts, self.weights * [part.probability for part in parts], len(self.marginal))

    def _as_changes_to(self, case: Components, states: Sequence[Changes]) -> Iterator[Changes]:
        """The states that can occur in the case, as changes to its own likeliest."""
        likeliest = self.marginal.likeliest
        offset = {c: int(likeliest[c]) for c in np.flatnonzero(likeliest != case.likeliest).tolist()}
        if not offset and np.array_equal(case.probabilities > 0, self.marginal.probabilities > 0):
            yield from states
            return
        for changes in states:
            pairs = tuple((c, s) for c, s in (offset | dict(changes)).items() if s != case.likeliest[c])
            if all(case.probabilities[pair] for pair in pairs):
                yield pairs


@dataclass(frozen=True)
class _Remainders:
    """The first uniform number picks the case, by the probability that it has left."""

    parts: Sequence[Remainder]
    probabilities: Floats
    components: int

    @property
    def probability(self) -> float:
        return float(self.probabilities.sum())

    def states(self, uniforms: Floats, rng: np.random.Generator) -> States:
        cases = pick(self.probabilities, uniforms[:, 0])
        states = np.empty((len(uniforms), self.components), dtype=np.uint8)
        for case in np.unique(cases).tolist():
            states[cases == case] = self.parts[case].states(uniforms[cases == case, 1:], rng)
        return states
