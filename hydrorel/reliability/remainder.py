"""Turning uniform numbers into states that were not enumerated, each with its exact probability.

Every possible change from the likeliest state is an event on a line, the most severe first. An event
fires independently, with the hazard that gives its state the right probability, and a component takes
the state of its first event to fire. A system state is then a walk along the line, where the k-th
uniform number picks the k-th event. The first few numbers so decide most of the loss, and those are the
ones that a low-discrepancy sequence spreads best.

The enumerated states form a tree of such walks. While a walk is still in that tree, each next step is
weighted by the probability that lies beyond it outside the enumerated states. Nothing is rejected.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from hydrorel.arrays import Floats, Ints, States
from hydrorel.reliability.components import Changes, Components


@dataclass(slots=True)
class _Node:
    """A walk that begins at least one enumerated state."""

    events: tuple[int, ...]
    children: dict[int, "_Node"] = field(default_factory=dict)
    enumerated: bool = False
    outside: float = 1.0  # the chance that the walk, having come this far, ends in no enumerated state


class Remainder:
    def __init__(self, components: Components, severity: Floats, enumerated: Iterable[Changes]) -> None:
        self._likeliest = components.likeliest
        owners, states = components.alternatives()
        harm = np.abs(severity[owners, states] - severity[owners, components.likeliest[owners]])
        order = np.argsort(-harm, kind="stable")
        self._owners, self._states = owners[order], states[order].astype(np.uint8)
        self._hazards = _hazards(components, self._owners, self._states)
        self._distances = np.cumsum(self._hazards)

        self._events = np.full(components.probabilities.shape, -1)
        self._events[self._owners, self._states] = np.arange(len(order))
        self._root = self._grow_tree(enumerated)

    @property
    def probability(self) -> float:
        return self._root.outside

    def states(self, uniforms: Floats, rng: np.random.Generator) -> States:
        """One state per row of `uniforms`. Walks with more steps than it has columns go on with `rng`."""
        states = np.tile(self._likeliest, (len(uniforms), 1))
        end = len(self._hazards)
        starts = np.concatenate([[0], self._distances])
        last = np.full(len(uniforms), -1)
        in_tree = [(self._root, np.arange(len(uniforms)))]
        walking = np.arange(len(uniforms))
        step = 0
        while len(walking):
            numbers = uniforms[:, step] if step < uniforms.shape[1] else rng.random(len(uniforms))
            travelled = starts[np.minimum(last + 1, end)]
            last = np.searchsorted(self._distances, travelled - np.log1p(-numbers), side="right")
            in_tree = [group for node, rows in in_tree for group in self._descend(node, rows, numbers, last)]
            walking = walking[last[walking] < end]
            owners = self._owners[last[walking]]
            unchanged = states[walking, owners] == self._likeliest[owners]
            states[walking[unchanged], owners[unchanged]] = self._states[last[walking[unchanged]]]
            step += 1
        return states

    def _descend(self, node: _Node, rows: Ints, numbers: Floats, events: Ints) -> list[tuple[_Node, Ints]]:
        """Write the next event of the rows at this node into `events`. Return those still in the tree."""
        cumulative = np.cumsum(self._next_event_weights(node))
        chosen = np.searchsorted(cumulative / cumulative[-1], numbers[rows], side="right")
        events[rows] = chosen
        return [(node.children[e], rows[chosen == e]) for e in set(chosen.tolist()) & node.children.keys()]

    def _next_event_weights(self, node: _Node) -> Floats:
        """The chance of each next event, or last of none, together with an end outside the tree."""
        hazards = self._hazards.copy()
        if node.events:
            hazards[: node.events[-1]] = 0
            own_events = self._events[self._owners[list(node.events)]]
            hazards[own_events[own_events >= 0]] = 0
        weights = np.ones(len(hazards) + 1)
        weights[1:] = np.exp(-np.cumsum(hazards))
        weights[:-1] *= -np.expm1(-hazards)
        for event, child in node.children.items():
            weights[event] *= child.outside
        if node.enumerated:
            weights[-1] = 0
        return weights

    def _grow_tree(self, enumerated: Iterable[Changes]) -> _Node:
        nodes = [_Node(())]
        for changes in enumerated:
            node = nodes[0]
            for event in sorted(int(self._events[change]) for change in changes):
                if event not in node.children:
                    node.children[event] = _Node((*node.events, event))
                    nodes.append(node.children[event])
                node = node.children[event]
            node.enumerated = True
        for node in reversed(nodes):  # children before their parents
            node.outside = float(self._next_event_weights(node).sum())
        return nodes[0]


def _hazards(components: Components, owners: Ints, states: States) -> Floats:
    """-ln P(an event does not fire), given that its component's earlier events did not."""
    hazards = np.empty(len(owners))
    later = components.probabilities.max(axis=1)
    for event in reversed(range(len(owners))):
        probability = components.probabilities[owners[event], states[event]]
        hazards[event] = np.log1p(probability / later[owners[event]])
        later[owners[event]] += probability
    return hazards
