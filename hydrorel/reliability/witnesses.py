"""Some of the states that a quick evaluator has solved, for an audit by the slow one behind it."""

from itertools import chain, zip_longest

import numpy as np

from hydrorel.arrays import Floats, States
from hydrorel.reliability.batch import Batch, Outcome

_KEPT_OF_EACH_KIND = 48


class Witnesses:
    """The most damaged, those that perform worst, and two random choices. Also counts the states referred."""

    def __init__(self) -> None:
        self.referred = 0
        self._rng = np.random.default_rng(0)
        self._scores: tuple[dict[bytes, float], ...] = {}, {}, {}, {}

    def add(self, batch: Batch, outcome: Outcome) -> None:
        if outcome.referred is None:
            return
        self.referred += int((outcome.referred & outcome.solved).sum())
        rows = np.flatnonzero(outcome.solved & ~outcome.referred)
        damage = batch.states.sum(axis=1, dtype=np.uint32)[rows].astype(float)
        scores = damage, -outcome.performance.values[rows, 0], *self._rng.random((2, len(rows)))
        for kept, score in zip(self._scores, scores, strict=True):
            better = score > (min(kept.values()) if len(kept) == _KEPT_OF_EACH_KIND else -np.inf)
            _keep_best(kept, batch.states[rows[better]], score[better])

    def include(self, other: "Witnesses") -> None:
        for kept, theirs in zip(self._scores, other._scores, strict=True):
            kept |= theirs

    def states(self) -> list[States]:
        """Distinct, with the kinds taking turns."""
        ranked = (sorted(kept, key=kept.__getitem__, reverse=True) for kept in self._scores)
        keys = dict.fromkeys(filter(None, chain.from_iterable(zip_longest(*ranked))))
        return [np.frombuffer(key, np.uint8) for key in keys]


def _keep_best(kept: dict[bytes, float], states: States, scores: Floats) -> None:
    for row in np.argsort(-scores, kind="stable").tolist():
        if len(kept) == _KEPT_OF_EACH_KIND and scores[row] <= min(kept.values()):
            return
        kept.setdefault(states[row].tobytes(), float(scores[row]))
        if len(kept) > _KEPT_OF_EACH_KIND:
            del kept[min(kept, key=kept.__getitem__)]
