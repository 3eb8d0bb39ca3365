"""Solving damage states: try each solver setting in turn, and accept only a solution that checks out."""

import copy
from collections.abc import Sequence
from functools import cached_property, partial

import numpy as np

from hydrorel.arrays import Flags, Floats, States
from hydrorel.hydraulics.checks import LARGEST_DELIVERY_ERROR, LARGEST_IMBALANCE, NEGATIVE_PRESSURE_M
from hydrorel.hydraulics.engine import Engine, RawSolutions
from hydrorel.hydraulics.epanet.engine import EpanetEngine
from hydrorel.hydraulics.epanet.pump_restarts import restart_pumps
from hydrorel.hydraulics.settings import ATTEMPTS, Attempt, HydraulicSettings
from hydrorel.hydraulics.solutions import Solutions
from hydrorel.hydraulics.standstill import stands_still
from hydrorel.hydraulics.tracing import Tracer
from hydrorel.network.empty_tanks import behind_check_valves
from hydrorel.network.model import Network
from hydrorel.optional import require_wntr


class Solver:
    def __init__(self, network: Network, settings: HydraulicSettings) -> None:
        self._model_junctions, self._model_links = len(network.junction_ids), len(network.link_ids)
        self._network = network = behind_check_valves(network)
        self._settings = settings
        self._attempts: Sequence[Attempt] = ATTEMPTS
        self._tracer = Tracer(network)
        self._engine = _open_engine(network, settings)

    def trying(self, attempts: Sequence[Attempt]) -> "Solver":
        """A solver on the same open model that tries other settings, to see if the answer depends on them."""
        other = copy.copy(self)
        other._attempts = attempts
        return other

    def solve(self, states: States) -> Solutions:
        solutions = self._try_in_turn(states, None)
        pumps = self._network.power_pumps
        if len(pumps.links):
            doubtful = pumps.standing(solutions.pump_flows_m3s).any(axis=1) | ~solutions.solved
            for row in np.flatnonzero(doubtful)[:, None]:
                flows = np.where(solutions.solved[row], solutions.pump_flows_m3s[row], 0)
                again = partial(self._try_in_turn, states[row])
                if restarted := restart_pumps(pumps, again, flows, bool(solutions.solved[row][0])):
                    solutions.put(row, restarted)
        return solutions

    @cached_property
    def _tangent_engine(self) -> Engine:
        placeholders = np.ones(len(self._network.power_pumps.links))
        return _open_engine(self._network.on_tangents(placeholders), self._settings)

    def _try_in_turn(self, states: States, tangents_m: Floats | None) -> Solutions:
        solutions = self._attempt(states, 0, tangents_m)
        for attempt in range(1, len(self._attempts)):
            pending = np.flatnonzero(~solutions.solved)
            if not len(pending):
                break
            their_tangents_m = None if tangents_m is None else tangents_m[pending]
            solutions.put(pending, self._attempt(states[pending], attempt, their_tangents_m))
        return solutions

    def _attempt(self, states: States, attempt: int, tangents_m: Floats | None) -> Solutions:
        engine = self._engine if tangents_m is None else self._tangent_engine
        network = self._network
        demand, consumers = network.demand_m3s, network.consumers
        # A solve that diverged may hold any number at all; the checks reject it.
        with np.errstate(all="ignore"):
            raw = engine.solve(states, self._attempts[attempt], tangents_m)
            isolated = self._tracer.isolated(raw.passable)
            pressure = np.where(isolated, 0, raw.head_m - network.elevation_m[: len(demand)])
            delivered = np.where(isolated, 0, np.clip(raw.delivered_m3s, np.minimum(demand, 0), demand))
            accepted = raw.converged & self._checks_out(raw, pressure, delivered, isolated)
            if not accepted.all():
                still = ~accepted & stands_still(network, self._tracer, states, raw)
                raw.flow_m3s[still] = raw.water_lost_m3s[still] = 0
                accepted |= still
        met, unmet = (np.where(consumers, part, 0).sum(axis=1) for part in (delivered, demand - delivered))
        # A pump that no water reaches is blocked, even if EPANET has it drive a loop.
        fixed_heads = len(network.node_ids) - len(demand)
        dry = np.pad(isolated, ((0, 0), (0, fixed_heads)))[:, network.link_start[network.power_pumps.links]]
        return Solutions(
            attempt=np.where(accepted, attempt, -1),
            pump_flows_m3s=raw.pump_flows_m3s * ~dry,
            tangents_m=np.full_like(raw.pump_flows_m3s, np.nan) if tangents_m is None else tangents_m.copy(),
            serviceability=met / (met + unmet),  # exact at both 0 and 1
            water_lost_m3s=np.maximum(raw.water_lost_m3s, 0),
            relies_on_negative_pressure=self._relies_on_negative_pressure(raw, pressure, delivered),
            flow_m3s=raw.flow_m3s[:, network.pipe_links],
            delivered_m3s=delivered[:, : self._model_junctions],
            pressure_m=pressure[:, : self._model_junctions],
            isolated=isolated[:, : self._model_junctions],
            link_flow_m3s=raw.flow_m3s[:, : self._model_links],
            shut=raw.shut[:, : self._model_links],
        )

    def _checks_out(self, raw: RawSolutions, pressure: Floats, delivered: Floats, isolated: Flags) -> Flags:
        network = self._network
        due = self._settings.pressure_demand.share_delivered(pressure) * network.demand_m3s
        misfit = np.where(network.consumers & ~isolated, np.abs(due - delivered), 0).sum(axis=1)
        fits: Flags = (
            np.maximum(misfit, raw.backflow_m3s) <= LARGEST_DELIVERY_ERROR * network.total_demand_m3s
        )
        # An emitter that has once run dry can be left so at any pressure.
        emitted = network.emitters.flow_m3s(pressure)
        misfit = np.where(isolated[:, network.emitters.junctions], 0, np.abs(emitted - raw.emitted_m3s))
        fits &= misfit.sum(axis=1) <= LARGEST_DELIVERY_ERROR * (
            network.total_demand_m3s + emitted.sum(axis=1)
        )
        throughput = network.total_demand_m3s + raw.water_lost_m3s
        return fits & (np.abs(raw.imbalance_m3s) <= LARGEST_IMBALANCE * throughput)

    def _relies_on_negative_pressure(self, raw: RawSolutions, pressure: Floats, delivered: Floats) -> Flags:
        negative = pressure < NEGATIVE_PRESSURE_M
        relies: Flags = np.asarray(negative.any(axis=1))
        if relies.any():
            downstream = self._tracer.downstream(negative[relies], raw.through_m3s[relies])
            relies[relies] = (downstream & (delivered[relies] > 0) & (pressure[relies] > 0)).any(axis=1)
        return relies


def _open_engine(network: Network, settings: HydraulicSettings) -> Engine:
    if settings.engine != "wntr":
        return EpanetEngine(network, settings)
    require_wntr("--engine wntr")
    # WNTR takes seconds to import, so the default engine never pays for it.
    from hydrorel.hydraulics.wntr.engine import WntrEngine

    return WntrEngine(network, settings)
