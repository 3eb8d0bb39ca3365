"""What a state means: which of the network's sections leak, by how much, and which are broken.

A section's state is 0 if it is intact, then come the kinds of leak, and last the break.
"""

from dataclasses import dataclass

import numpy as np

from hydrorel.arrays import Floats, States
from hydrorel.hydraulics.holes import Holes
from hydrorel.hydraulics.settings import HydraulicSettings
from hydrorel.network.model import Network
from hydrorel.network.sections import Sections, leak_class_openings

# Of a whole pipe, by its worst damage.
INTACT, LEAK, BREAK = 0, 1, 2
FAILED = 1  # of a facility


@dataclass(frozen=True, eq=False)
class DamageModel:
    network: Network
    sections: Sections
    openings: Floats  # by pipe and state, as in `Holes`

    @classmethod
    def of(cls, network: Network, settings: HydraulicSettings) -> "DamageModel":
        pipes = len(network.pipe_ids)
        if settings.leak_model == "giraffe":
            leaks = leak_class_openings(network.diameter_m)
        else:
            leaks = np.full(pipes, settings.leak_ratio**2)
        openings = np.column_stack([np.zeros(pipes), leaks, np.full(pipes, np.inf)])
        return cls(network, Sections.of(network, settings.damage_model), openings)

    def holes(self, states: States) -> Holes:
        fallen = self.as_fallen(states)
        return Holes.of(self.network, fallen.first, fallen.pipe, fallen.place, fallen.opening)

    def as_fallen(self, states: States) -> Holes:
        """Every leak and break, even one that no water can reach. Columns after the sections' are ignored."""
        rows, sections = np.divmod(np.flatnonzero(states != 0), states.shape[1])
        if states.shape[1] > len(self.sections):
            rows, sections = (each[sections < len(self.sections)] for each in (rows, sections))
        pipes, first = self.sections.pipe[sections], np.searchsorted(rows, np.arange(len(states) + 1))
        openings = self.openings[pipes, states[rows, sections]]
        return Holes(first, pipes, self.sections.place[sections], openings, np.ones(len(pipes), bool))

    def no_damage(self) -> States:
        return np.zeros((1, len(self.sections)), np.uint8)

    def damaged_pipes(self, state: States) -> dict[str, list[str]]:
        """The IDs of the pipes whose worst damage is a leak, and of those that are broken."""
        worst = np.maximum.reduceat(state[: len(self.sections)], self.sections.first[:-1])
        broken = worst == self.openings.shape[1] - 1
        kinds = {"leaks": (worst > 0) & ~broken, "breaks": broken}
        return {
            name: [self.network.pipe_ids[p] for p in np.flatnonzero(kind)] for name, kind in kinds.items()
        }
