"""The fictitious elements that stand for damage in EPANET, after Kang, Lee and Zhang (2017).

An outlet is a short pipe with a check valve and a minor loss of 1, into an empty reservoir at the hole's
elevation, so that it passes Q = A sqrt(2 g p) under every head-loss law. Its wall is smooth, because a
pipe's own roughness can exceed a leak's diameter.

    leak:   start --- o --- end          break:   start --- o   o --- end
                      |                                     |   |
                   outlet                              outlet   outlet
"""

import itertools
import math
import re
from collections.abc import Callable, Collection
from dataclasses import dataclass

from hydrorel.hydraulics.holes import Site
from hydrorel.network.inp_text import LONGEST_ID
from hydrorel.network.model import Network

OUTLET_LENGTH_M = 1e-3
OUTLET_MINOR_LOSS = 1.0
# Controls still name a pipe whose own piece is a break's gap. So it stays, this much narrower, between the
# break's two reservoirs.
PARKED_WIDTH = 0.01

# In ASCII, so that it reads the same in whatever encoding the file has.
_PLAIN_ID = re.compile(rf"[!-~]{{1,{LONGEST_ID}}}")


@dataclass(frozen=True)
class Outlet:
    junction: str
    pipe: str
    reservoir: str
    diameter_m: float
    elevation_m: float


@dataclass(frozen=True)
class Piece:
    """An empty name stands for the pipe's own ID, and for its own start or end."""

    number: int
    name: str
    start: str
    end: str
    share: float  # of the pipe's length and minor loss
    width: float  # its diameter over the pipe's
    shut: bool  # as it is at a junction that is to stay dry


@dataclass(frozen=True)
class NamedSite:
    pipe: int
    places: list[float]
    outlets: list[Outlet]
    pieces: list[Piece]  # from the pipe's start to its end
    broken: bool


def named_sites(network: Network, sites: list[Site], dry: Collection[int] = ()) -> list[NamedSite]:
    """The elements of one state, named after their pipe where that makes a valid, unused ID."""
    taken = {name.upper() for name in network.node_ids + network.link_ids}

    def new_id(pipe: int, role: str) -> str:
        name, number = f"{network.pipe_ids[pipe]}_{role}", 0
        while name.upper() in taken or not _PLAIN_ID.fullmatch(name):
            number += 1
            name = f"{role}_{number}"
        taken.add(name.upper())
        return name

    named = []
    for site in sites:
        outlets = _outlets(network, site, new_id)
        pieces = _pieces(network, site, outlets, dry, new_id)
        named.append(NamedSite(site.pipe, site.places, outlets, pieces, site.gap >= 0))
    return named


def _outlets(network: Network, site: Site, new_id: Callable[[int, str], str]) -> list[Outlet]:
    low, high = network.end_elevations_m[:, site.pipe].tolist()
    leaks, breaks, outlets = itertools.count(1), itertools.count(1), []
    for place, opening in zip(site.places, site.openings, strict=True):
        role = f"break{next(breaks)}" if math.isinf(opening) else f"leak{next(leaks)}"
        role = "leak" if len(site.places) == 1 else role
        junction, pipe, reservoir = (new_id(site.pipe, role + end) for end in ("", "_out", "_res"))
        diameter_m = float(network.diameter_m[site.pipe]) * math.sqrt(min(opening, 1))
        outlets.append(Outlet(junction, pipe, reservoir, diameter_m, low + place * (high - low)))
    return outlets


def _pieces(
    network: Network,
    site: Site,
    outlets: list[Outlet],
    dry: Collection[int],
    new_id: Callable[[int, str], str],
) -> list[Piece]:
    link, last = network.pipe_links[site.pipe], len(outlets)
    nodes, edges = ["", *(outlet.junction for outlet in outlets), ""], [0, *site.places, 1]
    shut = {0: network.link_start[link] in dry, last: network.link_end[link] in dry}
    halves, pieces = itertools.count(1 if site.own else 2), []
    for number in range(last + 1):
        if number != site.gap:
            name = "" if number == site.own else new_id(site.pipe, f"half{next(halves)}")
            ends, share = (nodes[number], nodes[number + 1]), edges[number + 1] - edges[number]
            pieces.append(Piece(number, name, *ends, share, 1, shut.get(number, False)))
        elif number == site.own:
            ends = outlets[number - 1].reservoir, outlets[number].reservoir
            pieces.append(Piece(number, "", *ends, 1, PARKED_WIDTH, False))
    return pieces
