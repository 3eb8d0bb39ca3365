"""Roughly what a leak or a break in each pipe would cost, from one solved state.

Around a solution, a small extra outflow e lowers the heads by A^-1 e, where A holds the slopes of all links,
demands and outlets. The service then falls by c A^-1 e, where c holds the slopes of the demands that count.
So one solve of A' price = c gives the price of water at every node at once.

A hole costs its outflow at that price. A break is no small change, and also stops what the pipe carried.
Its figure is a guess, which only tells which pipes to try.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.linalg import splu

from hydrorel.arrays import Floats, Ints
from hydrorel.epanet import codes
from hydrorel.hydraulics.severity import paths_to_sources
from hydrorel.hydraulics.solutions import Solutions
from hydrorel.network.friction import resistance
from hydrorel.network.model import Network, PressureDemand
from hydrorel.network.outages import Outage

_GRAVITY_MS2 = 9.80665
# A pipe that stands still would otherwise have no resistance at all.
_LEAST_VELOCITY_MS = 0.05
# A demand's slope is the chord over this share of the pressure, so that one which is just met counts too.
_CHORD, _LEAST_HEAD_M = 0.1, 1.0
# In m3/s per m: of an open valve, of what fixes a head, and of what keeps a cut-off node in the matrix.
_OPEN, _FIXED, _TIE = 1e2, 1e6, 1e-10
# Loops feed a hole more easily than its best path does, and make up for most of what a broken pipe carried.
_SHARE_OF_PATH, _SHARE_OF_CARRIED = 0.3, 0.2


@dataclass(frozen=True, eq=False)
class Adjoint:
    """Each method takes the solution of one state. Losses are in weighted m3/s."""

    network: Network
    law: PressureDemand
    weights: Floats  # by junction

    def losses(self, solution: Solutions, broken: Ints, outage: Outage, openings: Floats) -> Floats:
        """By pipe and each of its `openings`, as in `Holes`."""
        served = float(np.maximum(solution.delivered_m3s[0], 0) @ self.weights)
        if not served:
            return np.zeros(openings.shape)
        pressure = np.maximum(self._pressures(solution), 0)[self._ends]
        price = self.prices(solution, broken, outage)[self._ends]
        feed = _SHARE_OF_PATH * self._to_source[self._ends] + self._friction / 2
        outlet = 1 / (2 * _GRAVITY_MS2 * (self._area[:, None] * np.minimum(openings, 1)) ** 2)
        drawn = (price[..., None] * np.sqrt(pressure[..., None] / (feed[..., None] + outlet))).mean(axis=0)
        losses = drawn + np.isinf(openings) * _SHARE_OF_CARRIED * self._carried(solution)[:, None]
        return np.asarray(-served * np.expm1(-np.maximum(losses, 0) / served))

    def prices(self, solution: Solutions, broken: Ints, outage: Outage) -> Floats:
        """By node: the loss for each unit of water that is drawn there."""
        network, junctions = self.network, len(self.weights)
        start, end, nodes = network.link_start, network.link_end, np.arange(len(network.node_ids))
        pressure = self._pressures(solution)
        at_start, at_end = self._link_slopes(solution, pressure + network.elevation_m, broken)

        own, drop = pressure[:junctions], np.maximum(_CHORD * pressure[:junctions], _LEAST_HEAD_M)
        chord = (self.law.share_delivered(own) - self.law.share_delivered(own - drop)) / drop
        demands = np.maximum(network.demand_m3s, 0) * chord
        outlets = self._lost(solution) / (2 * np.maximum(pressure, _LEAST_HEAD_M))
        empty = (network.empty_tanks | np.isin(nodes, list(outage.tanks)))[junctions:]
        ground = outlets + _TIE + np.r_[demands, _FIXED * (~empty | (solution.inflow_m3s[0] > 0))]
        return _solve(
            np.r_[at_start, -at_start, at_end, -at_end, ground],
            np.r_[start, start, end, end, nodes],
            np.r_[start, end, end, start, nodes],
            self._by_node(demands * self.weights),
        )

    def _carried(self, solution: Solutions) -> Floats:
        """By pipe: the weighted part of its flow that is delivered, if water mixes at every node."""
        network, flow = self.network, solution.link_flow_m3s[0]
        ends, nodes = np.stack([network.link_start, network.link_end]), np.arange(len(network.node_ids))
        upstream, downstream = np.where(flow < 0, ends[::-1], ends)
        size, delivered = np.abs(flow), np.maximum(solution.delivered_m3s[0], 0)
        leaving = np.bincount(upstream, size, len(nodes)) + self._by_node(delivered) + _TIE
        through = np.maximum(leaving, np.bincount(downstream, size, len(nodes)))
        shares = _solve(
            np.r_[-size, through],
            np.r_[upstream, nodes],
            np.r_[downstream, nodes],
            self._by_node(delivered * self.weights),
        )
        return np.asarray(size * shares[downstream])[network.pipe_links]

    def _by_node(self, by_junction: Floats) -> Floats:
        return np.pad(by_junction, (0, len(self.network.node_ids) - len(by_junction)))

    def _pressures(self, solution: Solutions) -> Floats:
        """A tank or a reservoir counts as having none."""
        return self._by_node(solution.pressure_m[0])

    def _lost(self, solution: Solutions) -> Floats:
        halves = np.tile(np.maximum(solution.pipe_loss_m3s[0], 0) / 2, 2)
        return np.bincount(self._ends.ravel(), halves, len(self.network.node_ids)).astype(float)

    def _link_slopes(self, solution: Solutions, head: Floats, broken: Ints) -> tuple[Floats, Floats]:
        """How strongly each link ties the price at its start to that at its end, and the other way."""
        network, flow = self.network, np.abs(solution.link_flow_m3s[0])
        lift = np.maximum(np.abs(head[network.link_end] - head[network.link_start]), _LEAST_HEAD_M)
        slopes = np.where(network.link_types == codes.PUMP, flow / lift, _OPEN)
        carried = np.maximum(flow[network.pipe_links], _LEAST_VELOCITY_MS * self._area)
        slopes[network.pipe_links] = 1 / (2 * self._friction * carried)
        slopes[solution.stopped[0]] = slopes[network.pipe_links[broken]] = 0
        # A valve that holds the pressure on one side gives that side the other's price.
        kinds = np.where(solution.regulating[0], network.link_types, codes.PUMP)
        at_start, at_end = (slopes * ~np.isin(kinds, (kind, codes.FCV)) for kind in (codes.PRV, codes.PSV))
        return at_start, at_end

    @cached_property
    def _ends(self) -> Ints:
        return np.stack([self.network.link_start, self.network.link_end])[:, self.network.pipe_links]

    @cached_property
    def _area(self) -> Floats:
        return np.pi / 4 * self.network.diameter_m**2

    @cached_property
    def _friction(self) -> Floats:
        """R in h = R Q^2, which under Hazen-Williams holds at 1 m/s."""
        return resistance(self.network) * self._area ** (-0.15 if self.network.headloss == "H-W" else 0)

    @cached_property
    def _to_source(self) -> Floats:
        by_link = np.full(len(self.network.link_ids), self._friction.min())
        by_link[self.network.pipe_links] = self._friction
        return paths_to_sources(self.network, by_link)[0]


def _solve(entries: Floats, rows: Ints, columns: Ints, right: Floats) -> Floats:
    """The matrix is diagonally dominant, so it needs no pivoting."""
    matrix = coo_array((entries, (rows, columns)), shape=(len(right), len(right))).tocsc()
    return np.asarray(splu(matrix, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0).solve(right))
