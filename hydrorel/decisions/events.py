"""Which of a candidate's components, in which state, each of its pairs tries."""

import numpy as np

from hydrorel.arrays import Floats, Ints
from hydrorel.decisions.makeup import Makeup

# Its multiples fall evenly, however many are taken.
_GOLDEN = (5**0.5 - 1) / 2
_STREAM = 2**31 + 1


class Events:
    """Within a candidate and a kind of damage, each is tried in proportion to its chance prevented."""

    def __init__(self, makeup: Makeup, prevented: Floats, seed: int) -> None:
        """`prevented` is by component of the candidates, and by damaged state."""
        self._makeup, self._prevented = makeup, prevented
        self.total, self.size = (
            makeup.by_kind(np.add.reduceat(each, makeup.first[:-1]))
            for each in (prevented, np.abs(prevented))
        )
        states, components = np.nonzero(prevented.T)
        cells = makeup.owners(len(prevented))[components] * makeup.kinds + makeup.kind[states]
        order = np.argsort(cells, kind="stable")
        self._components, self._states, cells = components[order], states[order], cells[order]
        self._first = np.searchsorted(cells, np.arange(self.size.size + 1))
        shares = np.abs(prevented[self._components, self._states]) / self.size.ravel()[cells]
        self._reach = np.concatenate([[0], np.cumsum(shares)])
        self._offsets = np.random.default_rng([seed, _STREAM]).random(self.size.size)

    def of(self, candidates: Ints, kinds: Ints, pairs: Ints) -> tuple[Ints, Ints, Floats]:
        """Each pair's component; its damaged state, from 0; and a factor on its middle component's chance."""
        cells = candidates * self._makeup.kinds + kinds
        first, last = self._first[cells], self._first[cells + 1] - 1
        places = self._reach[first] + (self._offsets[cells] + _GOLDEN * pairs) % 1
        chosen = np.clip(np.searchsorted(self._reach, places, side="right") - 1, first, last)
        components, states = self._components[chosen], self._states[chosen]
        middle = self._prevented[self._makeup.middles[candidates], states]
        return (
            components,
            states,
            np.sign(self._prevented[components, states]) * self.size.ravel()[cells] / middle,
        )
