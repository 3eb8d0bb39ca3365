"""Listing system states: all of them, or the likeliest first."""

import heapq
import math
from collections.abc import Callable, Iterator

import numpy as np

from hydrorel.arrays import States
from hydrorel.reliability.components import Changes, Components


def all_states(components: Components, batch_size: int) -> Iterator[States]:
    """Every state that can occur."""
    possible = [np.flatnonzero(row) for row in components.probabilities]
    uncertain = [component for component, states in enumerate(possible) if len(states) > 1]
    for first in range(0, components.state_count, batch_size):
        numbers = np.arange(first, min(first + batch_size, components.state_count))
        batch = np.tile(components.likeliest, (len(numbers), 1))
        for component in uncertain:
            numbers, digit = np.divmod(numbers, len(possible[component]))
            batch[:, component] = possible[component][digit]
        yield batch


def best_first(components: Components) -> Iterator[tuple[float, Changes]]:
    """Every state that can occur and its log probability, in falling order of probability.

    This is the branch-and-bound of Kang, Lee and Zhang (2017), started from the likeliest state so that
    each step yields a whole state. A change costs the log probability that it loses. With components
    ranked by their cheapest change, each state has one parent, no dearer than itself, and three children
    at most: the last change made dearer, the next component changed too, or changed instead.
    """
    options: dict[int, list[tuple[float, tuple[int, int]]]] = {}
    for component, state in np.column_stack(components.alternatives()).tolist():
        logs = components.log_probabilities[component]
        options.setdefault(component, []).append((float(logs.max() - logs[state]), (component, state)))
    ranked = sorted(sorted(choices) for choices in options.values())

    # An entry is its cost, the cost and the changes before its last, and the last one's rank and option.
    heap: list[tuple[float, float, Changes, int, int]] = []

    def push(cost: float, changes: Changes, rank: int, option: int) -> None:
        if rank < len(ranked) and option < len(ranked[rank]):
            heapq.heappush(heap, (cost + ranked[rank][option][0], cost, changes, rank, option))

    yield components.log_likeliest, ()
    push(0.0, (), 0, 0)
    while heap:
        cost, earlier_cost, earlier, rank, option = heapq.heappop(heap)
        changes = (*earlier, ranked[rank][option][1])
        yield components.log_likeliest - cost, changes
        push(earlier_cost, earlier, rank, option + 1)
        push(cost, changes, rank + 1, 0)
        if option == 0:
            push(earlier_cost, earlier, rank + 1, 0)


def likeliest_states(
    ranked: Iterator[tuple[float, Changes]], wanted: Callable[[int, float, float], bool]
) -> list[Changes]:
    """States while `wanted(states so far, their probability, the next one's probability)` holds."""
    states: list[Changes] = []
    covered = 0.0
    for log_probability, changes in ranked:
        probability = math.exp(log_probability)
        if not wanted(len(states), covered, probability):
            break
        states.append(changes)
        covered += probability
    return states
