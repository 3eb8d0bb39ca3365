"""A sequence of random states against which one component at a time is tried sound and damaged."""

from dataclasses import dataclass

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


@dataclass(frozen=True)
class Tilt:
    """For chances whose first number picks one of some parts: how often each is drawn, for all its weight."""

    weights: Floats
    drawn: Floats

    def applied(self, uniforms: Floats) -> tuple[Floats, Floats]:
        """The numbers that pick the parts so, and the factor that makes up for it."""
        parts = pick(self.drawn, uniforms)
        edges, new_edges = (np.cumsum(shares) - shares for shares in (self.drawn, self.weights))
        factors = (self.weights / self.drawn)[parts]
        return new_edges[parts] + (uniforms - edges[parts]) * factors, factors


class Backgrounds:
    """Components are independent once the event is known, so each state comes with its event's chances."""

    def __init__(
        self,
        chances: Mixture | RandomChances,
        strengthening: Strengthening,
        severity: Floats,
        seed: int,
        even: bool,
        tilt: Tilt | None = None,
        stream: int = 0,
    ) -> None:
        """The chances and severities are those of split states."""
        components = len(chances.marginal)
        self.longest = int(
            np.clip(1 << (_MOST_COMPONENT_STATES // components).bit_length() - 1, *_LENGTH_LIMITS)
        )
        self.states: States = np.empty((0, components), dtype=np.uint8)
        self.damaged: Ints = np.empty(0, dtype=np.int64)  # the places in `states`, if flat, that are not 0
        self._chances, self._strengthening, self._severity = chances, strengthening, severity
        self._rng = rng = np.random.default_rng([seed, _STREAM - stream])
        self._numbers = sobol_numbers(rng) if even else lambda count: rng.random((count, SOBOL_DIMENSIONS))
        self._events, self._factors, self._tilt = np.empty(0, dtype=np.int64), np.empty(0), tilt
        cases = chances.cases if isinstance(chances, Mixture) else []
        stratified = chances.stratified if isinstance(chances, Mixture) else 0
        self._walks = [Mixture([case], np.ones(1), stratified).remainder(severity, ()) for case in cases]
        shape = -1, *chances.marginal.probabilities.shape
        by_case = np.reshape([case.probabilities for case in cases], shape)
        self._by_event = self._prevented_at_middles(by_case).astype(np.float32)

    def extend(self, length: int) -> None:
        parts = []
        for first in range(len(self.states), length, _AT_ONCE):
            numbers, factors = self._numbers(_AT_ONCE), np.ones(_AT_ONCE)
            if self._tilt:
                numbers[:, 0], factors = self._tilt.applied(numbers[:, 0])
            parts.append((*self._draw(first, numbers), factors))
        if parts:
            states, events, chances, all_factors = zip(*parts, strict=True)
            self._factors = np.concatenate([self._factors, *all_factors])
            self.states = np.concatenate([self.states, *states])
            self.damaged = np.flatnonzero(self.states != 0)
            self._events = np.concatenate([self._events, *events])
            self._by_event = np.concatenate([self._by_event, *chances], dtype=np.float32)

    def prevented(self, rows: Ints, candidates: Ints, states: Ints) -> Floats:
        """At each candidate's middle component. Damaged states count from 0."""
        return self._by_event[self._events[rows], candidates, states] * self._factors[rows]

    def _prevented_at_middles(self, probabilities: Floats) -> Floats:
        return self._strengthening.prevented(probabilities[:, self._strengthening.makeup.middles])

    def _draw(self, first: int, numbers: Floats) -> tuple[States, Ints, Floats]:
        chances, rng = self._chances, self._rng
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
