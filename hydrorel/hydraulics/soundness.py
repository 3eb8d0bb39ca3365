"""Whether what EPANET has converged to obeys physics."""

import numpy as np
from scipy.sparse import csr_array

from hydrorel.arrays import Flags, Floats, Ints
from hydrorel.epanet import codes
from hydrorel.hydraulics.checks import (
    FORCED_PRESSURE_M,
    LARGEST_DELIVERY_ERROR,
    LARGEST_HEAD_GAIN_M,
    LARGEST_IMBALANCE,
)
from hydrorel.hydraulics.engine import RawSolutions
from hydrorel.hydraulics.settings import HydraulicSettings
from hydrorel.network.model import Network
from hydrorel.network.units import FOOT_M

_CLOSED_CONDUCTANCE_M2S = 1e-8 * FOOT_M**2


class Soundness:
    def __init__(self, network: Network, model_links: int, settings: HydraulicSettings) -> None:
        """`network` has its stand-ins, whose links follow the model's."""
        self._network, self._settings = network, settings
        self._least_m3s = LARGEST_DELIVERY_ERROR * network.total_demand_m3s
        self._starts, self._ends = (
            _incidence(network, end) for end in (network.link_start, network.link_end)
        )
        self._drains = np.flatnonzero(network.empty_tanks[network.link_end])
        self._ports = model_links + np.flatnonzero(network.link_types[model_links:] == codes.PSV)
        self._limiters = np.flatnonzero(network.link_types == codes.FCV)

    def faults(
        self, raw: RawSolutions, through: Floats, pressure: Floats, isolated: Flags
    ) -> dict[str, Flags]:
        """The states that break each law. A NaN breaks them."""
        holds = {
            "deliveries that fit the pressures": self._deliveries_fit(raw, pressure, isolated),
            "emitters that fit the pressures": self._emitters_fit(raw, pressure, isolated),
            "mass balance at each node": self._balances(raw),
            "no water from an outlet or an empty tank": self._takes_nothing_in(raw),
            "no head gained but in a pump": self._gains_no_head(raw, through),
            "no more flow than a valve allows": self._keeps_to_limits(raw),
            "no suction through an empty tank": self._sucks_through_no_tank(raw),
        }
        return {law: ~kept for law, kept in holds.items()}

    def inflow_m3s(self, raw: RawSolutions) -> Floats:
        """By node: what its links bring, net."""
        return np.asarray((self._ends @ raw.end_flow_m3s.T - self._starts @ raw.flow_m3s.T).T)

    def _deliveries_fit(self, raw: RawSolutions, pressure: Floats, isolated: Flags) -> Flags:
        network, law = self._network, self._settings.pressure_demand
        due = (1 if self._settings.demand_driven else law.share_delivered(pressure)) * network.demand_m3s
        misfit = np.abs(due - np.clip(raw.delivered_m3s, 0, network.demand_m3s))
        return np.asarray(np.where(network.consumers & ~isolated, misfit, 0).sum(axis=1) <= self._least_m3s)

    def _emitters_fit(self, raw: RawSolutions, pressure: Floats, isolated: Flags) -> Flags:
        """An emitter that has once run dry can be left so at any pressure."""
        emitters = self._network.emitters
        emitted = emitters.flow_m3s(pressure)
        misfit = np.where(isolated[:, emitters.junctions], 0, np.abs(emitted - raw.emitted_m3s)).sum(axis=1)
        return np.asarray(misfit <= self._least_m3s + LARGEST_DELIVERY_ERROR * emitted.sum(axis=1))

    def _balances(self, raw: RawSolutions) -> Flags:
        """EPANET reports no flow in a closed link, so water that it has forced through one shows here."""
        surplus = self.inflow_m3s(raw)[:, : raw.outflow_m3s.shape[1]] - raw.outflow_m3s
        worst = np.maximum(np.abs(surplus).max(axis=1), np.abs(raw.imbalance_m3s))
        excess = worst - LARGEST_IMBALANCE * (self._network.total_demand_m3s + raw.water_lost_m3s)
        return np.asarray(excess <= (self._seepage_m3s(raw) if (excess > 0).any() else 0))

    def _seepage_m3s(self, raw: RawSolutions) -> Floats:
        """What EPANET lets through closed links unreported, under any head that is not a forced one."""
        drop_m = np.abs(self._rise_m(raw))
        seeps = (raw.status <= codes.SET_CLOSED) & (drop_m < -FORCED_PRESSURE_M)
        return np.asarray(_CLOSED_CONDUCTANCE_M2S * np.where(seeps, drop_m, 0).sum(axis=1))

    def _rise_m(self, raw: RawSolutions) -> Floats:
        network = self._network
        return raw.head_m.take(network.link_end, axis=1) - raw.head_m.take(network.link_start, axis=1)

    def _takes_nothing_in(self, raw: RawSolutions) -> Flags:
        taken = raw.backflow_m3s - np.minimum(raw.flow_m3s[:, self._drains], 0).sum(axis=1)
        return np.asarray(taken <= self._least_m3s)

    def _gains_no_head(self, raw: RawSolutions, through: Floats) -> Flags:
        network, rise_m = self._network, self._rise_m(raw)
        gains = (rise_m * np.sign(through) > LARGEST_HEAD_GAIN_M) & (np.abs(through) > self._least_m3s)
        return np.asarray(~(gains & (network.link_types != codes.PUMP)).any(axis=1))

    def _keeps_to_limits(self, raw: RawSolutions) -> Flags:
        valves = self._limiters
        excess = raw.flow_m3s[:, valves] - raw.setting[:, valves] * self._network.units.flow_m3s
        regulating = raw.status[:, valves] > codes.SET_OPEN
        return np.asarray(~(regulating & (excess > self._least_m3s)).any(axis=1))

    def _sucks_through_no_tank(self, raw: RawSolutions) -> Flags:
        """EPANET forces a sustaining valve open if its equations are hard to solve."""
        network, ports = self._network, self._ports
        nodes = network.link_start[ports]
        level_m = network.elevation_m[nodes] + raw.setting[:, ports] * network.units.pressure_m
        lifted = raw.head_m[:, nodes] < level_m - LARGEST_HEAD_GAIN_M
        return np.asarray(~(lifted & (raw.flow_m3s[:, ports] > self._least_m3s)).any(axis=1))


def _incidence(network: Network, nodes: Ints) -> csr_array:
    """By node and link."""
    links = np.arange(len(nodes))
    return csr_array((np.ones(len(nodes)), (nodes, links)), shape=(len(network.node_ids), len(nodes)))
