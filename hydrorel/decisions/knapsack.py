"""The items of most value within a budget."""

import numpy as np

from hydrorel.arrays import Flags, Floats, Ints

# A sum of costs that exceeds the budget by rounding alone still fits.
_SLACK = 1 + 1e-12
# Items further than this from the margin, in the order of value per cost, are settled by that order.
_CORE = 32
_LONGEST_FRONT = 4096

NONE: Ints = np.empty(0, np.int64)


def fits(cost: Floats | float, budget: float) -> Flags:
    return np.asarray(cost <= budget * _SLACK)


def per_cost(values: Floats, costs: Floats) -> Floats:
    """What is free comes first if it is worth anything, and last if not."""
    return np.divide(values, costs, out=np.where(values > 0, np.inf, -np.inf), where=costs > 0)


def by_worth(values: Floats, costs: Floats) -> Ints:
    """By value per cost, and among equals, such as all that is free, by value."""
    return np.lexsort((-values, -per_cost(values, costs)))


def margin(values: Floats, costs: Floats, budget: float) -> float:
    """The value per cost of the best item that no longer fits when the best are taken first."""
    ratios = per_cost(values, costs)
    order = np.argsort(-ratios, kind="stable")
    beyond = order[~fits(np.cumsum(costs[order]), budget)]
    return max(float(ratios[beyond[0]]), 0) if len(beyond) else 0.0


def knapsack(values: Floats, costs: Floats, budget: float) -> Flags:
    """By the front of Nemhauser and Ullmann (1969): the sets that no cheaper one matches."""
    useful = np.flatnonzero((values > 0) & fits(costs, budget))
    order = useful[np.argsort(-per_cost(values, costs)[useful], kind="stable")]
    settled = max(int(fits(np.cumsum(costs[order]), budget).sum()) - _CORE, 0)
    core = order[settled : settled + 2 * _CORE]

    spent, worth = np.array([costs[order[:settled]].sum()]), np.zeros(1)
    members = np.zeros(1, dtype=np.uint64)  # a bit per item of the core
    for bit, item in enumerate(core):
        more = fits(spent + costs[item], budget)
        spent = np.concatenate([spent, spent[more] + costs[item]])
        worth = np.concatenate([worth, worth[more] + values[item]])
        members = np.concatenate([members, members[more] | np.uint64(1 << bit)])
        front = np.lexsort((-worth, spent))
        front = front[np.diff(np.maximum.accumulate(worth[front]), prepend=-np.inf) > 0]
        front = front[::-1][:: -(-len(front) // _LONGEST_FRONT)]
        spent, worth, members = spent[front], worth[front], members[front]

    chosen, left = np.zeros(len(values), dtype=bool), spent[0]
    chosen[order[:settled]] = True
    chosen[core] = members[0] >> np.arange(len(core), dtype=np.uint64) & np.uint64(1)
    for item in order[~chosen[order]]:
        if fits(left + costs[item], budget):
            chosen[item], left = True, left + costs[item]
    return chosen
