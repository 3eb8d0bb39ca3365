"""Solving damage states: try each solver setting in turn, and accept only a solution that checks out."""

from dataclasses import dataclass

import numpy as np

from hydrorel.arrays import Flags, Floats, Ints, States
from hydrorel.hydraulics.engine import Engine, RawSolutions
from hydrorel.hydraulics.epanet_engine import EpanetEngine
from hydrorel.hydraulics.settings import ATTEMPTS, HydraulicSettings
from hydrorel.hydraulics.tracing import Tracer
from hydrorel.network.model import Network

# EPANET's ACCURACY is relative to all flow, which breaks swell far beyond the demands. So the misfit
# between deliveries and pressures is checked on its own, as a share of the total demand. So is the
# water that outlets take in.
_LARGEST_DELIVERY_ERROR = 5e-4
# As a share of the total demand and the water lost together.
_LARGEST_IMBALANCE = 1e-3
# A junction level with a reservoir or an outlet reads zero, give or take the solver's noise.
_NEGATIVE_PRESSURE_M = -0.01


@dataclass(frozen=True)
class Solutions:
    """One row per state. The rows of unsolved states mean nothing."""

    attempt: Ints  # the place in ATTEMPTS of the setting that solved the state, or -1
    serviceability: Floats
    water_lost_m3s: Floats
    relies_on_negative_pressure: Flags  # some delivered water passes a junction under negative pressure
    flow_m3s: Floats  # per pipe
    delivered_m3s: Floats  # per junction
    pressure_m: Floats  # per junction; 0 where isolated
    isolated: Flags  # per junction

    @property
    def solved(self) -> Flags:
        return self.attempt >= 0


class Solver:
    def __init__(self, network: Network, settings: HydraulicSettings) -> None:
        self._network = network
        self._settings = settings
        self._tracer = Tracer(network)
        self._engine: Engine = EpanetEngine(network, settings)
        if settings.engine == "wntr":
            # WNTR takes seconds to import, so the default engine never pays for it.
            from hydrorel.hydraulics.wntr_engine import WntrEngine

            self._engine = WntrEngine(network, settings)

    def solve(self, states: States) -> Solutions:
        solutions = self._attempt(states, 0)
        for attempt in range(1, len(ATTEMPTS)):
            pending = np.flatnonzero(~solutions.solved)
            if not len(pending):
                break
            for name, values in vars(self._attempt(states[pending], attempt)).items():
                getattr(solutions, name)[pending] = values
        return solutions

    def _attempt(self, states: States, attempt: int) -> Solutions:
        network = self._network
        demand, consumers = network.demand_m3s, network.consumers
        # A solve that diverged may hold any number at all; the checks reject it.
        with np.errstate(all="ignore"):
            raw = self._engine.solve(states, ATTEMPTS[attempt])
            isolated = self._tracer.isolated(raw.passable)
            pressure = np.where(isolated, 0, raw.head_m - network.elevation_m[: len(demand)])
            delivered = np.where(isolated, 0, np.clip(raw.delivered_m3s, np.minimum(demand, 0), demand))
            accepted = raw.converged & self._checks_out(raw, pressure, delivered, isolated)
        shortfall = np.where(consumers, demand - delivered, 0).sum(axis=1)
        return Solutions(
            attempt=np.where(accepted, attempt, -1),
            serviceability=np.clip(1 - shortfall / network.total_demand_m3s, 0, 1),
            water_lost_m3s=np.maximum(raw.water_lost_m3s, 0),
            relies_on_negative_pressure=self._relies_on_negative_pressure(raw, pressure, delivered),
            flow_m3s=raw.flow_m3s[:, network.pipe_links],
            delivered_m3s=delivered,
            pressure_m=pressure,
            isolated=isolated,
        )

    def _checks_out(self, raw: RawSolutions, pressure: Floats, delivered: Floats, isolated: Flags) -> Flags:
        network = self._network
        due = self._settings.pressure_demand.share_delivered(pressure) * network.demand_m3s
        misfit = np.where(network.consumers & ~isolated, np.abs(due - delivered), 0).sum(axis=1)
        fits: Flags = (
            np.maximum(misfit, raw.backflow_m3s) <= _LARGEST_DELIVERY_ERROR * network.total_demand_m3s
        )
        throughput = network.total_demand_m3s + raw.water_lost_m3s
        return fits & (np.abs(raw.imbalance_m3s) <= _LARGEST_IMBALANCE * throughput)

    def _relies_on_negative_pressure(self, raw: RawSolutions, pressure: Floats, delivered: Floats) -> Flags:
        negative = pressure < _NEGATIVE_PRESSURE_M
        relies: Flags = np.asarray(negative.any(axis=1))
        if relies.any():
            downstream = self._tracer.downstream(negative[relies], raw.through_m3s[relies])
            relies[relies] = (downstream & (delivered[relies] > 0) & (pressure[relies] > 0)).any(axis=1)
        return relies
