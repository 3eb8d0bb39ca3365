"""Solving the linear network of one trial for the rise of every head.

A node is eliminated as in a star-mesh transform: its pivot is the sum of its conductances, and its
neighbours inherit its ties to each other and to ground. Nothing is subtracted, so a zone that hangs on a
shut valve keeps its digits beside a main that is 1e13 times as conductive.
"""

from typing import Any

import numpy as np

from hydrorel.compiled import inlined, inner
from hydrorel.hydraulics.native.lanes import Lanes, add, get, put
from hydrorel.hydraulics.native.ordering import LONGEST_LISTED
from hydrorel.hydraulics.native.records import Places, Record, Records

# Unsigned, or every index would be checked for counting from the end.
_ONE = np.uint64(1)


@inlined
def _hand_on(entry: Record, neighbour: Record, inverse: Lanes, ground: Lanes, excess: Lanes) -> Lanes:
    ratio = get(entry.value) * inverse
    put(entry.value, ratio)
    add(neighbour.ground, ratio * ground)
    add(neighbour.excess, ratio * excess)
    return ratio


@inlined
def _pull(entry: Record, neighbour: Record, rise: Lanes) -> Lanes:
    rise = rise + get(entry.value) * get(neighbour.excess)
    put(entry.value, 0.0)
    return rise


@inner
def eliminate(first_entry: Places, rows: Places, targets: Places, nodes: Records, entries: Records) -> None:
    """Leaves the rises in `excess`, and the entries at zero for the next trial.

    Most nodes have one or two neighbours left at their turn, and a loop over those would double the time.
    """
    listed, columns = np.uint64(0), len(first_entry) - 1
    for column in range(columns):
        node, first, last = nodes[column], first_entry[column], first_entry[column + 1]
        ground, excess, second = get(node.ground), get(node.excess), np.uint32(first + 1)
        if last == second:
            inverse = 1.0 / (ground + get(entries[first].value))
            _hand_on(entries[first], nodes[rows[first]], inverse, ground, excess)
        elif last == second + 1:
            inverse = 1.0 / (ground + get(entries[first].value) + get(entries[second].value))
            ratio = _hand_on(entries[first], nodes[rows[first]], inverse, ground, excess)
            add(entries[targets[listed]].value, ratio * get(entries[second].value))
            _hand_on(entries[second], nodes[rows[second]], inverse, ground, excess)
            listed += _ONE
        else:
            inverse, listed = _eliminate_hub(first_entry, rows, targets, nodes, entries, column, listed)
        put(node.excess, excess * inverse)
    for back in range(columns):
        place = np.uint32(columns - 1 - back)
        node, first, last = nodes[place], first_entry[place], first_entry[place + 1]
        rise, second = get(node.excess), np.uint32(first + 1)
        if last > first:
            rise = _pull(entries[first], nodes[rows[first]], rise)
        if last > second:
            rise = _pull(entries[second], nodes[rows[second]], rise)
            for entry in range(np.uint32(second + 1), last):
                rise = _pull(entries[entry], nodes[rows[entry]], rise)
        put(node.excess, rise)
        add(node.head, rise)


@inlined
def _eliminate_hub(
    first_entry: Places,
    rows: Places,
    targets: Places,
    nodes: Records,
    entries: Records,
    column: int,
    listed: Any,
) -> tuple[Lanes, Any]:
    """Returns the pivot's inverse, and the place of the next column's targets."""
    first, last = first_entry[column], first_entry[column + 1]
    ground = pivot = get(nodes[column].ground)
    for entry in range(first, last):
        pivot = pivot + get(entries[entry].value)
    inverse, excess = 1.0 / pivot, get(nodes[column].excess)
    for entry in range(first, last):
        ratio = _hand_on(entries[entry], nodes[rows[entry]], inverse, ground, excess)
        target = np.uint64(first_entry[rows[entry]])
        for other in range(np.uint32(entry + 1), last):
            if last - first <= LONGEST_LISTED:
                target, listed = np.uint64(targets[listed]), listed + _ONE
            else:
                while rows[target] != rows[other]:
                    target += _ONE
            add(entries[target].value, ratio * get(entries[other].value))
            target += _ONE
    return inverse, listed
