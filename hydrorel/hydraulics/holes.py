"""Leaks and breaks as the engines take them: each with its pipe, its place along that, and its size.

A file does not say where the valve of a closed or controlled pipe is. It is taken to be at the damage, so
that the order of the pipe's nodes makes no difference: a break drains both sides, and half of the leaks lie
on each. A lone leak has half its area on each.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hydrorel.arrays import Flags, Floats, Ints
from hydrorel.network.model import Network

# As a share of the pipe's length: what lies between the two halves of a leak at a valve.
_VALVE_LENGTH = 1e-4


class Site(NamedTuple):
    """One damaged pipe. Its n outlets cut it into n + 1 pieces, of which piece i ends at outlet i."""

    pipe: int
    places: list[float]
    openings: list[float]
    gap: int  # the piece that is missing, between the two ends of its breaks; or -1
    own: int  # the piece that has the pipe's status, check valve and controls. It may be the gap


@dataclass(frozen=True)
class Holes:
    """Of several states. State s has the rows first[s]:first[s + 1], by pipe and then along it."""

    first: Ints
    pipe: Ints
    place: Floats  # as a share of the pipe's length, from its start
    opening: Floats  # a leak's area over the bore's, or infinite for a break
    valve: Flags  # the pipe's own piece ends here

    @classmethod
    def of(cls, network: Network, first: Ints, pipe: Ints, place: Floats, opening: Floats) -> "Holes":
        holes = cls(first, pipe, place, opening, np.ones(len(pipe), bool))
        if not (network.switched_pipes[pipe].any() or (pipe[1:] == pipe[:-1]).any()):
            return holes
        # No water reaches what lies between two breaks.
        before, after = holes._counts(np.isinf(opening))
        holes = holes._repeated(((before == 0) | (after == 0)).astype(np.int64))
        switched, whole, before, after = holes._about_valves(network)
        halved = switched & whole & (before == after)
        holes, twins = holes._repeated(1 + halved), np.flatnonzero(np.repeat(halved, 1 + halved))
        holes.opening[twins] /= 2
        holes.place[twins] += np.resize([-0.5, 0.5], len(twins)) * _VALVE_LENGTH
        switched, whole, before, after = holes._about_valves(network)
        holes.valve[:] = np.where(switched, whole & (before == after + 1), before == 0)
        return holes

    def __len__(self) -> int:
        return len(self.first) - 1

    @property
    def state(self) -> Ints:
        return np.repeat(np.arange(len(self)), np.diff(self.first))

    def take(self, states: Ints) -> "Holes":
        counts = np.diff(self.first)[states]
        first = np.concatenate([[0], np.cumsum(counts)])
        return self._rows(first, np.arange(first[-1]) + np.repeat(self.first[states] - first[:-1], counts))

    def links_with(self, network: Network, chosen: Flags | slice = slice(None)) -> Flags:
        """By state and link: it has one of the chosen holes."""
        links = np.zeros((len(self), len(network.link_ids)), bool)
        links[self.state[chosen], network.pipe_links[self.pipe[chosen]]] = True
        return links

    def sites(self) -> list[list[Site]]:
        """By state."""
        pipes, places, openings, valves = (
            each.tolist() for each in (self.pipe, self.place, self.opening, self.valve)
        )
        starts = np.flatnonzero(self._opens_a_pipe())
        sites: list[list[Site]] = [[] for _ in range(len(self))]
        edges = [*starts.tolist(), len(pipes)]
        for number, state in enumerate(self.state[starts].tolist()):
            own = slice(edges[number], edges[number + 1])
            sites[state].append(_site(pipes[own.start], places[own], openings[own], valves[own]))
        return sites

    def _rows(self, first: Ints, rows: Ints) -> "Holes":
        return Holes(first, self.pipe[rows], self.place[rows], self.opening[rows], self.valve[rows])

    def _repeated(self, times: Ints) -> "Holes":
        first = np.concatenate([[0], np.cumsum(times)])[self.first]
        return self._rows(first, np.repeat(np.arange(len(times)), times))

    def _opens_a_pipe(self) -> Flags:
        opens: Flags = np.diff(self.pipe, prepend=-1, append=-1) != 0
        opens[self.first] = True
        return opens[:-1]

    def _counts(self, chosen: Flags) -> tuple[Ints, Ints]:
        """How many of the chosen holes lie before each hole in its pipe, and how many after it."""
        opens = self._opens_a_pipe()
        edges, pipe = np.append(np.flatnonzero(opens), len(opens)), np.cumsum(opens) - 1
        running = np.concatenate([[0], np.cumsum(chosen)])
        return running[:-1] - running[edges[pipe]], running[edges[pipe + 1]] - running[1:]

    def _about_valves(self, network: Network) -> tuple[Flags, Flags, Ints, Ints]:
        """Of each hole's pipe: it has a valve; it has no break; its holes before this one, and after."""
        broken = np.isinf(self.opening)
        whole = ~broken & (np.add(*self._counts(broken)) == 0)
        return network.switched_pipes[self.pipe], whole, *self._counts(np.ones(len(broken), bool))


def _site(pipe: int, places: list[float], openings: list[float], valves: list[bool]) -> Site:
    gap = openings.index(math.inf) + 1 if math.inf in openings else -1
    if openings.count(math.inf) == 1:
        places.insert(gap, places[gap - 1])
        openings.insert(gap, math.inf)
    return Site(pipe, places, openings, gap, valves.index(True) if True in valves else gap)
