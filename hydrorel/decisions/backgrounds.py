"""A sequence of random states against which one component at a time is tried sound and damaged."""

import numpy as np

from hydrorel.arrays import Floats, Ints, States
from hydrorel.decisions.strengthening import Strengthening
from hydrorel.reliability.states.chances import pick
from hydrorel.reliability.states.mixture import Mixture
from hydrorel.reliability.states.random_chances import RandomChances
from hydrorel.reliability.states.sampling import SOBOL_DIMENSIONS, sobol_numbers

_MOST_COMPONENT_STATES = 2**24
_LENGTH_LIMITS = (2**8, 2**14)
_AT_ONCE = 64
# Keeps these apart from the states that check a plan, which come from the seed alone.
_STREAM = 2**31


class Backgrounds:
    """Components are independent once the event is known, so each state comes with its event's chances."""

    def __init__(
        self,
        chances: Mixture | RandomChances,
        strengthening: Strengthening,
        severity: Floats,
        seed: int,
        even: bool,
    ) -> None:
        """The chances and severities are those of split states."""
        components = len(chances.marginal)
        self.longest = int(
            np.clip(1 << (_MOST_COMPONENT_STATES // components).bit_length() - 1, *_LENGTH_LIMITS)
        )
        self.states: States = np.empty((0, components), dtype=np.uint8)
        self.damaged: Ints = np.empty(0, dtype=np.int64)  # the places in `states`, if flat, that are not 0
        self._chances, self._strengthening, self._severity = chances, strengthening, severity
        self._rng = rng = np.random.default_rng([seed, _STREAM])
        self._numbers = sobol_numbers(rng) if even else lambda count: rng.random((count, SOBOL_DIMENSIONS))
        self._events = np.empty(0, dtype=np.int64)
        cases = chances.cases if isinstance(chances, Mixture) else []
        stratified = chances.stratified if isinstance(chances, Mixture) else 0
        self._walks = [Mixture([case], np.ones(1), stratified).remainder(severity, ()) for case in cases]
        shape = -1, *chances.marginal.probabilities.shape
        by_case = np.reshape([case.probabilities for case in cases], shape)
        self._by_event = self._prevented_at_middles(by_case).astype(np.float32)

    def extend(self, length: int) -> None:
        if parts := [self._draw(first) for first in range(len(self.states), length, _AT_ONCE)]:
            states, events, chances = zip(*parts, strict=True)
            self.states = np.concatenate([self.states, *states])
            self.damaged = np.flatnonzero(self.states != 0)
            self._events = np.concatenate([self._events, *events])
            self._by_event = np.concatenate([self._by_event, *chances], dtype=np.float32)

    def prevented(self, rows: Ints, candidates: Ints, states: Ints) -> Floats:
        """At each candidate's middle component. Damaged states count from 0."""
        return self._by_event[self._events[rows], candidates, states].astype(float)

    def _prevented_at_middles(self, probabilities: Floats) -> Floats:
        return self._strengthening.prevented(probabilities[:, self._strengthening.makeup.middles])

    def _draw(self, first: int) -> tuple[States, Ints, Floats]:
        chances, numbers, rng = self._chances, self._numbers(_AT_ONCE), self._rng
        if isinstance(chances, RandomChances):
            probabilities = chances.probabilities(numbers[:, : chances.dimensions], rng)
            states = chances.walk(self._severity).given(probabilities, numbers[:, chances.dimensions :], rng)
            return states, first + np.arange(_AT_ONCE), self._prevented_at_middles(probabilities)
        events = pick(chances.weights, numbers[:, 0]).astype(np.int64)
        steps = numbers[:, int(len(self._walks) > 1) :]
        states = np.empty((_AT_ONCE, self.states.shape[1]), dtype=np.uint8)
        for event in np.unique(events).tolist():
            states[events == event] = self._walks[event].states(steps[events == event], rng)
        return states, events, np.empty((0, *self._by_event.shape[1:]))
