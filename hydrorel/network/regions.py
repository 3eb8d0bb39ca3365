"""Sums over a network's regions and people. Junctions run along the last axis of every array."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from hydrorel.arrays import Flags, Floats, Ints
from hydrorel.network.model import PressureDemand

NO_REGION = "(no region)"
HALF = 0.5
# A share of exactly a half must not fall to either side by the solver's noise.
_NOISE = 1e-6


def is_under_half(share: Floats) -> Flags:
    return share < HALF - _NOISE


@dataclass(frozen=True, eq=False)
class Regions:
    names: tuple[str, ...]  # there may be none
    of_junction: Ints  # its place among them, or -1
    population: Floats | None  # by junction
    law: PressureDemand | None  # None if all that water reaches get their demand

    @cached_property
    def _members(self) -> csr_array:
        junctions = np.flatnonzero(self.of_junction >= 0)
        places = self.of_junction[junctions], junctions
        return csr_array((np.ones(len(junctions)), places), shape=(len(self.names), len(self.of_junction)))

    @cached_property
    def _homes(self) -> csr_array:
        if self.population is None:
            return csr_array((0, len(self.of_junction)))
        homes = np.flatnonzero(self.population)
        within = homes[self.of_junction[homes] >= 0]
        rows, junctions = np.r_[0 * homes, 1 + self.of_junction[within]], np.r_[homes, within]
        shape = 1 + len(self.names), len(self.of_junction)
        return csr_array((self.population[junctions], (rows, junctions)), shape=shape)

    @property
    def populations(self) -> Floats:
        """As `people` orders them."""
        return np.asarray(self.people(np.ones((1, len(self.of_junction)), bool))[0])

    def sums(self, values: Floats) -> Floats:
        """By region. A sparse product adds each row in one order, whatever the other rows."""
        return np.asarray(self._members @ values.T).T

    def people(self, at: Flags) -> Floats:
        """In all, and then by region. There are no columns if no population is given."""
        return np.asarray(self._homes @ at.T.astype(float)).T

    def shares_met(self, demand: Floats, delivered: Floats, pressure_m: Floats, isolated: Flags) -> Floats:
        """Where nobody draws water at that moment, it is what an open tap would get."""
        shares = delivered / np.where(demand > 0, demand, 1)
        idle = np.flatnonzero((np.atleast_2d(demand) <= 0).any(axis=0))
        tap = ~isolated[:, idle] * (self.law.share_delivered(pressure_m[:, idle]) if self.law else 1.0)
        shares[:, idle] = np.where(demand[..., idle] > 0, shares[:, idle], tap)
        return shares
