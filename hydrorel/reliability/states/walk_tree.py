"""The walks of the enumerated states, as a tree that tells a sampler how to avoid them. See `remainder`."""

import math
from dataclasses import dataclass

import numpy as np

from hydrorel.arrays import Flags, Floats, Ints
from hydrorel.tiered import Tiered


@dataclass(frozen=True)
class Tree:
    """A node is a walk that begins some enumerated state. Node 0 has taken no step.

    What can come next at node n is in stretches[first[n]:first[n + 1]], each as its first event, its number
    of events, and the node that it leads to or -1. The event after the line's last is the walk's end.
    `reach` sums their chances of being next and of ending in no enumerated state.
    """

    first: Ints
    stretches: Ints
    reach: Floats

    @classmethod
    def of(cls, states: int, rows: Ints, events: Ints, hazards: Floats, siblings: Ints) -> "Tree":
        """`rows` has the state of each of `events`. `siblings` has each event's component's, in order."""
        order = np.lexsort((events, rows))
        rows, events, base = rows[order], events[order], len(hazards) + 1
        depths = np.arange(len(rows)) - np.searchsorted(rows, rows)
        # Nodes are numbered by depth, then by parent, then by event.
        reached, keys = np.zeros(states, np.int64), np.array([-base])
        for depth in range(depths.max(initial=-1) + 1):
            going_on = rows[depths == depth]
            new, places = np.unique(reached[going_on] * base + events[depths == depth], return_inverse=True)
            reached[going_on], keys = len(keys) + places, np.concatenate([keys, new])
        parents, last_events = np.divmod(keys, base)
        enumerated = np.bincount(reached, minlength=len(keys)) > 0
        most_barred = int(depths.max(initial=-1) + 1) * siblings.shape[1]
        first_children = np.searchsorted(parents, np.arange(len(keys) + 1))
        weigh = _weigh.for_steps(5 * len(keys))
        return cls(*weigh(parents, last_events, first_children, enumerated, hazards, siblings, most_barred))


@Tiered
def _weigh(
    parents: Ints,
    events: Ints,
    first_children: Ints,
    enumerated: Flags,
    hazards: Floats,
    siblings: Ints,
    most_barred: int,
) -> tuple[Ints, Ints, Floats]:
    """Children before their parents, so the arrays fill from their end. Nothing of chance 0 is listed."""
    end, nodes = len(hazards), len(parents)
    # From the line's end, where a small hazard keeps its digits.
    remaining = np.zeros(end + 1)
    remaining[:end] = np.cumsum(hazards[::-1])[::-1]
    room = nodes * (4 + most_barred)
    first, stretches, reach = np.full(nodes + 1, room), np.empty((room, 3), np.int64), np.empty(room)
    outside, barred = np.zeros(nodes), np.empty(most_barred + 1, np.int64)
    for node in range(nodes - 1, -1, -1):
        # The later events of components that have changed already cannot fire.
        event, count, ancestor = events[node] + 1 if node else 0, 0, node
        while ancestor:
            for sibling in siblings[events[ancestor]]:
                if sibling >= event:
                    place, count = count, count + 1
                    while place and barred[place - 1] > sibling:
                        barred[place], place = barred[place - 1], place - 1
                    barred[place] = sibling
            ancestor = parents[ancestor]
        barred[count] = end
        child, last_child = first_children[node], first_children[node + 1]
        start = filled = first[node + 1] - 2 * (last_child - child) - count - 2
        unfired, total, passed = 1.0, 0.0, 0
        while event <= end:
            stop, leads_to = min(barred[passed], events[child] if child < last_child else end), -1
            if event < stop:
                hazard = max(remaining[event] - remaining[stop], hazards[event])
                chance = -math.expm1(-hazard)
            elif event == end:
                stop, hazard, chance = event + 1, 0.0, 0.0 if enumerated[node] else 1.0
            elif event == barred[passed]:
                stop, hazard, chance, passed = event + 1, 0.0, 0.0, passed + 1
            else:
                stop, hazard, leads_to, child = event + 1, hazards[event], child, child + 1
                chance = -math.expm1(-hazard) * outside[leads_to]
            if total + unfired * chance > total:
                total += unfired * chance
                stretches[filled, 0], stretches[filled, 1], stretches[filled, 2] = (
                    event,
                    stop - event,
                    leads_to,
                )
                reach[filled], filled = total, filled + 1
            unfired, event = unfired * math.exp(-hazard), stop
        outside[node], first[node] = total, first[node + 1] - (filled - start)
        for place in range(filled - start - 1, -1, -1):
            reach[first[node] + place] = reach[start + place]
            for column in range(3):
                stretches[first[node] + place, column] = stretches[start + place, column]
    return first - first[0], stretches[first[0] :].copy(), reach[first[0] :].copy()
