"""Solving damage states: try each solver setting in turn, and accept only a solution that checks out."""

import copy
from collections.abc import Sequence
from functools import cached_property, lru_cache, partial

import numpy as np

from hydrorel.arrays import Flags, Floats, States
from hydrorel.epanet import codes
from hydrorel.hydraulics.checks import FORCED_PRESSURE_M, NEGATIVE_PRESSURE_M
from hydrorel.hydraulics.damage import DamageModel
from hydrorel.hydraulics.engine import Engine, Tasks
from hydrorel.hydraulics.epanet.engine import EpanetEngine
from hydrorel.hydraulics.epanet.pump_restarts import restart_pumps
from hydrorel.hydraulics.holes import Holes
from hydrorel.hydraulics.removal import Removal, next_to_remove, removal_pressures_m
from hydrorel.hydraulics.settings import ATTEMPTS, Attempt, HydraulicSettings
from hydrorel.hydraulics.solutions import Solutions
from hydrorel.hydraulics.soundness import Soundness
from hydrorel.hydraulics.standstill import stands_still
from hydrorel.hydraulics.tracing import Tracer
from hydrorel.network.model import Network
from hydrorel.network.stand_ins import with_stand_ins
from hydrorel.optional import require_wntr


class Solver:
    def __init__(
        self, network: Network, settings: HydraulicSettings, spared: Flags | None = None, shuts: bool = False
    ) -> None:
        """`spared` junctions stay under negative pressure. With `shuts`, the caller can take any out."""
        self.damage = DamageModel.of(network, settings)
        self._model_junctions, self._model_links = len(network.junction_ids), len(network.link_ids)
        self._model_tanks, self._shuts = (
            len(network.node_ids) - self._model_junctions,
            shuts or settings.removes,
        )
        if settings.removes:
            spared = spared_junctions(network, settings) if spared is None else spared
            self._removal_pressures_m = removal_pressures_m(network, spared)
        self._network = network = with_stand_ins(network, self._shuts)
        self._settings = settings
        self._attempts: Sequence[Attempt] = ATTEMPTS
        self._tracer = Tracer(network)
        self._soundness = Soundness(network, self._model_links, settings)
        self._engines: dict[tuple[bool, bool], Engine] = {}
        from_well = np.isin(network.link_start, np.flatnonzero(network.demand_m3s < 0))
        self._spillways = np.flatnonzero(from_well & network.empty_tanks[network.link_end])

    def trying(self, attempts: Sequence[Attempt]) -> "Solver":
        """A solver on the same open model that tries other settings, to see if the answer depends on them."""
        other = copy.copy(self)
        other._attempts = attempts
        return other

    def solve(self, states: States) -> Solutions:
        return self.solve_holes(self.damage.holes(states))

    def solve_holes(self, holes: Holes, removed: Flags | None = None) -> Solutions:
        """`removed` are junctions to take out before the first solve."""
        none = np.zeros((len(holes), self._model_junctions), bool)
        if not self._shuts:
            return self._solve_once(Tasks(holes, none))
        return self._removal.solve(self._solve_once, holes, none if removed is None else removed)

    @cached_property
    def _removal(self) -> Removal:
        return Removal(self._network, self._tracer, self._settings.demand_driven)

    def _solve_once(self, tasks: Tasks) -> Solutions:
        solutions = self._try_in_turn(tasks, None)
        pumps = self._network.power_pumps
        if len(pumps.links):
            doubtful = pumps.standing(solutions.pump_flows_m3s).any(axis=1) | ~solutions.solved
            for row in np.flatnonzero(doubtful)[:, None]:
                flows = np.where(solutions.solved[row], solutions.pump_flows_m3s[row], 0)
                again = partial(self._try_in_turn, tasks.take(row))
                if restarted := restart_pumps(pumps, again, flows, bool(solutions.solved[row][0])):
                    solutions.put(row, restarted)
        return solutions

    def _engine(self, on_tangents: bool, floored: bool) -> Engine:
        """Each is a model of its own, which is opened when it is first needed."""
        kind = on_tangents, (floored or self._shuts) and self._settings.engine != "wntr"
        if kind not in self._engines:
            network = self._network
            if on_tangents:
                network = network.on_tangents(np.ones(len(network.power_pumps.links)))
            self._engines[kind] = _open_engine(network, self._settings, kind[1], self._shuts)
        return self._engines[kind]

    def _try_in_turn(self, tasks: Tasks, tangents_m: Floats | None) -> Solutions:
        solutions = self._attempt(tasks, 0, tangents_m)
        for attempt in range(1, len(self._attempts)):
            pending = np.flatnonzero(~solutions.solved)
            if not len(pending):
                break
            their_tangents_m = None if tangents_m is None else tangents_m[pending]
            solutions.put(pending, self._attempt(tasks.take(pending), attempt, their_tangents_m))
        return solutions

    # A solve that diverged may hold any number at all; the checks reject it.
    @np.errstate(all="ignore")
    def _attempt(self, tasks: Tasks, attempt: int, tangents_m: Floats | None) -> Solutions:
        engine = self._engine(tangents_m is not None, self._attempts[attempt].floored)
        network, own = self._network, slice(self._model_junctions)
        demand, pumps = network.demand_m3s, network.power_pumps.links
        raw = engine.solve(tasks, self._attempts[attempt], tangents_m)
        isolated, through = self._tracer.isolated(raw.passable), raw.through_m3s()
        pressure = np.where(isolated, 0, raw.head_m[:, : len(demand)] - network.elevation_m[: len(demand)])
        delivered = raw.delivered_m3s.copy()
        delivered[:, network.link_start[self._spillways]] += raw.flow_m3s[:, self._spillways]
        delivered = np.where(isolated, 0, np.clip(delivered, np.minimum(demand, 0), np.maximum(demand, 0)))

        faults = self._soundness.faults(raw, through, pressure, isolated)
        accepted = raw.converged & ~np.any(list(faults.values()), axis=0)
        to_remove = np.zeros_like(tasks.dry)
        if self._settings.removes:
            to_remove = next_to_remove(network, raw, self._removal_pressures_m, tasks.dry)
            accepted |= raw.converged & self._forces_a_demand(tasks, pressure[:, own], isolated[:, own])
        if not accepted.all():
            still = ~accepted & stands_still(network, self._tracer, tasks.holes, raw)
            raw.flow_m3s[still] = raw.end_flow_m3s[still] = raw.water_lost_m3s[still] = to_remove[still] = 0
            accepted |= still

        met, unmet = (np.where(demand > 0, part, 0).sum(axis=1) for part in (delivered, demand - delivered))
        pump_flows = network.power_pumps.flows(
            *(x[:, pumps] for x in (raw.flow_m3s, raw.setting, raw.status))
        )
        # A pump that no water reaches is blocked, even if EPANET has it drive a loop.
        fixed_heads = len(network.node_ids) - len(demand)
        dry = np.pad(isolated, ((0, 0), (0, fixed_heads)))[:, network.link_start[pumps]]
        return Solutions(
            attempt=np.where(accepted, attempt, -1),
            pump_flows_m3s=pump_flows * ~dry,
            tangents_m=np.full_like(pump_flows, np.nan) if tangents_m is None else tangents_m.copy(),
            serviceability=met / (met + unmet),  # exact at both 0 and 1
            water_lost_m3s=np.maximum(raw.water_lost_m3s, 0),
            relies_on_negative_pressure=self._relies_on_negative_pressure(through, pressure, delivered),
            flow_m3s=np.where(raw.shut, 0, raw.flow_m3s)[:, network.pipe_links],
            delivered_m3s=delivered[:, own],
            pressure_m=pressure[:, own],
            isolated=isolated[:, own],
            removed=np.zeros_like(tasks.dry),
            shut_off=tasks.dry.copy(),
            to_remove=to_remove,
            inflow_m3s=self._soundness.inflow_m3s(raw)[:, len(demand) : len(demand) + self._model_tanks],
            pipe_loss_m3s=(raw.flow_m3s - raw.end_flow_m3s)[:, network.pipe_links],
            background_m3s=raw.background_m3s,
            link_flow_m3s=raw.flow_m3s[:, : self._model_links],
            shut=raw.shut[:, : self._model_links],
            stopped=raw.status[:, : self._model_links] <= codes.SET_CLOSED,
            regulating=raw.status[:, : self._model_links] == codes.SET_ACTIVE,
        )

    def _forces_a_demand(self, tasks: Tasks, pressure: Floats, isolated: Flags) -> Flags:
        """Such a solution cannot be sound, and is never the last: it only tells what to take out next."""
        forced = isolated | ((pressure < FORCED_PRESSURE_M) & np.isfinite(pressure))
        drawing = self._network.consumers[: self._model_junctions] & ~tasks.dry
        return np.asarray((forced & drawing).any(axis=1) & self._settings.demand_driven)

    def _relies_on_negative_pressure(self, through: Floats, pressure: Floats, delivered: Floats) -> Flags:
        negative = pressure[:, : self._model_junctions] < NEGATIVE_PRESSURE_M
        relies: Flags = np.asarray(negative.any(axis=1))
        if relies.any():
            downstream = self._tracer.downstream(negative[relies], through[relies])
            relies[relies] = (downstream & (delivered[relies] > 0) & (pressure[relies] > 0)).any(axis=1)
        return relies


def spared_junctions(network: Network, settings: HydraulicSettings) -> Flags:
    """Those under negative pressure with no damage and no outage, such as a pump's suction."""
    return _negative_when_intact(network.before_outage or network, settings)


@lru_cache(maxsize=1)
def _negative_when_intact(network: Network, settings: HydraulicSettings) -> Flags:
    solver = Solver(network, settings, np.ones(len(network.junction_ids), bool))
    return np.asarray(solver.solve(solver.damage.no_damage()).pressure_m[0] < NEGATIVE_PRESSURE_M)


def _open_engine(network: Network, settings: HydraulicSettings, floored: bool, shuts: bool) -> Engine:
    if settings.engine != "wntr":
        return EpanetEngine(network, settings, floored, shuts)
    require_wntr("--engine wntr")
    # WNTR takes seconds to import, so the default engine never pays for it.
    from hydrorel.hydraulics.wntr.engine import WntrEngine

    return WntrEngine(network, settings)
