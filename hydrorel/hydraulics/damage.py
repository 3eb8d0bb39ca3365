"""The damage model of Kang, Lee and Zhang (2017).

A damaged pipe becomes two halves. The half at the start node keeps the pipe's ID, status, check valve
and controls. An outlet is a short pipe with a check valve and a minor loss of 1, into an empty reservoir
at the midpoint's elevation, so that it passes Q = A sqrt(2 g p) under every head-loss law. Its wall is
smooth, because a pipe's own roughness can exceed a leak's diameter.

    leak:   start --- o --- end          break:   start --- o   o --- end
                      |                                     |   |
                   outlet                              outlet   outlet
"""

import re
from dataclasses import dataclass

import numpy as np

from hydrorel.arrays import States
from hydrorel.network.inp_text import LONGEST_ID
from hydrorel.network.model import Network

INTACT, LEAK, BREAK = 0, 1, 2
FAILED = 1  # of a facility

OUTLET_LENGTH_M = 1e-3
OUTLET_MINOR_LOSS = 1.0

# In ASCII, so that it reads the same in whatever encoding the file has.
_PLAIN_ID = re.compile(rf"[!-~]{{1,{LONGEST_ID}}}")


def damaged_pipes(network: Network, state: States) -> dict[str, list[str]]:
    """The IDs of a state's leaks and breaks."""
    kinds = {"leaks": LEAK, "breaks": BREAK}
    return {
        name: [network.pipe_ids[p] for p in np.flatnonzero(state[: len(network.pipe_ids)] == kind)]
        for name, kind in kinds.items()
    }


@dataclass(frozen=True)
class Outlet:
    junction: str
    pipe: str
    reservoir: str
    diameter_m: float


@dataclass(frozen=True)
class DamageSite:
    """The elements that stand for one pipe's damage.

    The first half ends at the first outlet's junction, and the second half starts at the last one's.
    """

    pipe: int
    second_half: str
    outlets: tuple[Outlet, ...]


def damage_sites(network: Network, state: States, leak_ratio: float) -> list[DamageSite]:
    """Name the fictitious elements of one state, after their pipe where that makes a valid, unused ID."""
    taken = {name.upper() for name in network.node_ids + network.link_ids}

    def new_id(pipe: str, role: str) -> str:
        name, number = f"{pipe}_{role}", 0
        while name.upper() in taken or not _PLAIN_ID.fullmatch(name):
            number += 1
            name = f"{role}_{number}"
        taken.add(name.upper())
        return name

    sites = []
    for pipe in np.flatnonzero(state).tolist():
        name = network.pipe_ids[pipe]
        leaks = state[pipe] == LEAK
        diameter_m = float(network.diameter_m[pipe]) * (leak_ratio if leaks else 1)
        outlets = tuple(
            Outlet(new_id(name, role), new_id(name, f"{role}_out"), new_id(name, f"{role}_res"), diameter_m)
            for role in (["leak"] if leaks else ["break1", "break2"])
        )
        sites.append(DamageSite(pipe, new_id(name, "half2"), outlets))
    return sites
