"""Listing system states: all of them, or the likeliest first."""

import heapq
import math
from collections.abc import Callable, Iterator

import numpy as np

from hydrorel.arrays import States
from hydrorel.reliability.states.components import Changes, Components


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
    owners, states = components.alternatives()
    logs = components.log_probabilities
    costs = logs.max(axis=1)[owners] - logs[owners, states]
    options: dict[int, list[tuple[float, tuple[int, int]]]] = {}
    for cost, change in zip(costs.tolist(), zip(owners.tolist(), states.tolist(), strict=True), strict=True):
        options.setdefault(change[0], []).append((cost, change))
    ranked = sorted(sorted(choices) for choices in options.values())

    # An entry is its cost, the cost and the changes before its last, and the last one's rank and option.
    heap: list[tuple[float, float, Changes, int, int]] = [(each[0][0], 0.0, (), 0, 0) for each in ranked[:1]]
    log_likeliest = components.log_likeliest
    yield log_likeliest, ()
    while heap:
        cost, earlier_cost, earlier, rank, option = heapq.heappop(heap)
        own = ranked[rank]
        changes = (*earlier, own[option][1])
        yield log_likeliest - cost, changes
        if option + 1 < len(own):
            heapq.heappush(heap, (earlier_cost + own[option + 1][0], earlier_cost, earlier, rank, option + 1))
        if rank + 1 < len(ranked):
            next_cost = ranked[rank + 1][0][0]
            heapq.heappush(heap, (cost + next_cost, cost, changes, rank + 1, 0))
            if option == 0:
                heapq.heappush(heap, (earlier_cost + next_cost, earlier_cost, earlier, rank + 1, 0))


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
