"""Turning uniform numbers into states that were not enumerated, each with its exact probability.

Every possible change from the likeliest state is an event on a line, the most severe first. An event
fires independently, with the hazard that gives its state the right probability, and a component takes
the state of its first event to fire. A system state is then a walk along the line, where the k-th
uniform number picks the k-th event. The first few numbers so decide most of the loss, and those are the
ones that a low-discrepancy sequence spreads best.

The enumerated states form a tree of such walks. While a walk is still in that tree, each next step is
weighted by the probability that lies beyond it outside the enumerated states. Nothing is rejected.
"""

import math
from collections.abc import Iterable

import numpy as np

from hydrorel.arrays import Floats, Ints, States
from hydrorel.reliability.states.components import Changes, Components, flattened
from hydrorel.reliability.states.walk_tree import Tree
from hydrorel.tiered import Tiered


class Remainder:
    def __init__(self, components: Components, severity: Floats, enumerated: Iterable[Changes]) -> None:
        self._likeliest = components.likeliest
        owners, states = components.alternatives()
        harm = np.abs(severity[owners, states] - severity[owners, components.likeliest[owners]])
        order = np.argsort(-harm, kind="stable")
        self._owners, self._states = owners[order], states[order].astype(np.uint8)
        events = np.full(components.probabilities.shape, -1)
        events[self._owners, self._states] = np.arange(len(order))
        hazards = _hazards(components, events)
        self._distances = np.concatenate([[0], np.cumsum(hazards)])
        self._steps = 1 + float(np.minimum(hazards, 1).sum())

        listed = list(enumerated)
        rows, changed, targets = flattened(listed)
        siblings = np.sort(events[self._owners], axis=1)
        self._tree = Tree.of(len(listed), rows, events[changed, targets], hazards, siblings)

    @property
    def probability(self) -> float:
        return float(self._tree.reach[self._tree.first[1] - 1]) if self._tree.first[1] else 0.0

    def states(self, uniforms: Floats, rng: np.random.Generator) -> States:
        """One state per row of `uniforms`. Walks with more steps than it has columns go on with `rng`."""
        states, tree = np.tile(self._likeliest, (len(uniforms), 1)), self._tree
        walk = _walk.for_steps(len(states) * self._steps)
        line = self._distances, self._owners, self._states, self._likeliest
        walk(states, np.ascontiguousarray(uniforms), rng, *line, tree.first, tree.stretches, tree.reach)
        return states


@Tiered
def _walk(
    states: States,
    uniforms: Floats,
    rng: np.random.Generator,
    distances: Floats,
    owners: Ints,
    targets: States,
    likeliest: States,
    first: Ints,
    stretches: Ints,
    reach: Floats,
) -> None:
    """All rows step together, and each takes a number even if it has ended: stored runs were drawn so."""
    end, step, walking = len(owners), 0, len(states)
    nodes, passed = np.zeros(len(states), np.int64), np.zeros(len(states), np.int64)
    while walking:
        for row in range(len(states)):
            number = uniforms[row, step] if step < uniforms.shape[1] else rng.random()
            if passed[row] > end:
                continue
            event, count = passed[row], end + 1 - passed[row]
            if nodes[row] >= 0:
                chosen = start = first[nodes[row]]
                count = first[nodes[row] + 1] - start
                number *= reach[start + count - 1]
                while count > 1:
                    half = count >> 1
                    chosen, count = chosen + half * int(reach[chosen + half - 1] <= number), count - half
                below = reach[chosen - 1] if chosen > start else 0.0
                event, count, nodes[row] = stretches[chosen, 0], stretches[chosen, 1], stretches[chosen, 2]
                length = distances[min(event + count, end)] - distances[event]
                number = min((number - below) / (reach[chosen] - below), 1 - 1e-16) * -math.expm1(-length)
            distance = distances[event] - math.log1p(-number)
            while count > 1:
                half = count >> 1
                event, count = event + half * int(distances[event + half] <= distance), count - half
            passed[row] = event + 1
            if event == end:
                walking -= 1
            elif states[row, owners[event]] == likeliest[owners[event]]:
                states[row, owners[event]] = targets[event]
        step += 1


def _hazards(components: Components, events: Ints) -> Floats:
    """-ln P(an event does not fire), given that its component's earlier events did not."""
    order = np.argsort(-events, axis=1, kind="stable")
    events = np.take_along_axis(events, order, axis=1)
    chances = np.take_along_axis(components.probabilities, order, axis=1)
    later = np.cumsum(np.column_stack([components.probabilities.max(axis=1), chances]), axis=1)[:, :-1]
    hazards = np.empty(int((events >= 0).sum()))
    hazards[events[events >= 0]] = np.log1p(chances / later)[events >= 0]
    return hazards
