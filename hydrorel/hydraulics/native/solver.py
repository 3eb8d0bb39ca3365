"""Solving batches of damage states natively."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hydrorel.arrays import Flags, Floats, Ints
from hydrorel.compiled import announcing
from hydrorel.hydraulics.checks import FORCED_PRESSURE_M
from hydrorel.hydraulics.damage import DamageModel
from hydrorel.hydraulics.holes import Holes
from hydrorel.hydraulics.native.conditions import conditions_under, joined
from hydrorel.hydraulics.native.equipment import Equipment
from hydrorel.hydraulics.native.layout import lay_out
from hydrorel.hydraulics.native.newton import solve_states
from hydrorel.hydraulics.native.records import (
    ACTIVE,
    OPEN,
    SHUT,
    Columns,
    Conditions,
    Layout,
    Results,
    Starts,
    Tasks,
    Workspace,
)
from hydrorel.hydraulics.quantities import columns_of
from hydrorel.hydraulics.removal import removal_pressures_m
from hydrorel.hydraulics.settings import HydraulicSettings
from hydrorel.hydraulics.solutions import Solutions
from hydrorel.hydraulics.solver import spared_junctions
from hydrorel.network.model import Network, PressureDemand
from hydrorel.network.outages import Outage

_COMPILING = (
    "Compiling the native solver for this computer. That takes about half a minute, and is done once."
)
# Every state starts from the intact solution, so that is worth getting right.
_INTACT_TIGHTNESS = 100.0
# Demand-driven, but for a demand that could only be met through a shut link.
_FULL_DEMAND = PressureDemand(4 * FORCED_PRESSURE_M, 2 * FORCED_PRESSURE_M, 0.5)


@dataclass(frozen=True, eq=False)
class NativeSolver:
    """It holds nothing of EPANET's, and so can be pickled."""

    equipment: Equipment
    layout: Layout
    intact: Starts

    @classmethod
    def of(
        cls,
        network: Network,
        settings: HydraulicSettings,
        intact: Solutions | None,
        spared: Flags | None = None,
        layouts: dict[str, Layout] | None = None,
    ) -> "NativeSolver":
        """`intact` is EPANET's solution. Starting there keeps to its answer, where there are two.

        `layouts` holds those of the same model at other moments, and gains this one's if none suits.
        """
        equipment, limits_m = Equipment.of(network), None
        if settings.removes:
            limits_m = removal_pressures_m(
                network, spared_junctions(network, settings) if spared is None else spared
            )
        layouts, key = {} if layouts is None else layouts, _what_a_moment_changes(equipment, limits_m)
        if key not in layouts:
            law = _FULL_DEMAND if settings.demand_driven else settings.pressure_demand
            layouts[key] = lay_out(equipment, law, limits_m)
        layout = layouts[key]
        solver = cls(equipment, layout, _start_from(intact, network, layout))
        damage = DamageModel.of(network, settings)
        with announcing(_COMPILING):
            for tightness in (_INTACT_TIGHTNESS, 1.0):
                results = solver.solve(damage.holes(damage.no_damage()), keep=True, tightness=tightness)
                if results.trials[0] > 0:
                    return replace(solver, intact=results.kept)
        return solver

    @cached_property
    def usual_conditions(self) -> Conditions:
        return conditions_under(self.equipment, Outage())

    def conditions(self, outages: Sequence[Outage]) -> tuple[Conditions, Ints]:
        """A row for each distinct outage, and the row of each of those given."""
        rows: Mapping[Outage, int] = {outage: row for row, outage in enumerate(dict.fromkeys(outages))}
        parts = [
            conditions_under(self.equipment, o) if o != Outage() else self.usual_conditions for o in rows
        ]
        return joined(parts), np.array([rows[o] for o in outages])

    def solve(
        self,
        holes: Holes,
        conditions: tuple[Conditions, Ints] | None = None,
        starts: tuple[Starts, Ints] | None = None,
        *,
        served_share: float = 1.0,
        keep: bool = False,
        tightness: float = 1.0,
        spare_columns: int = 0,
    ) -> Results:
        """Conditions and starts are tables, with each state's row. `keep` gives each solution as a start."""
        layout, count = self.layout, len(holes)
        table, rows = conditions or (self.usual_conditions, np.zeros(count, np.int64))
        start_table, start_rows = starts or (self.intact, np.zeros(count, np.int64))
        tapped = np.sort(layout.node_place[np.flatnonzero(table.demand.any(axis=0))])
        columns, kept = columns_of(self.equipment.model), count if keep else 0
        results = Results(
            columns=Columns(*(columns[name].start for name in Columns._fields)),
            served_share=float(served_share),
            values=np.empty((count, max(span.stop for span in columns.values()) + spare_columns)),
            trials=np.zeros(count, np.int64),
            kept=Starts.blank(layout, kept),
            shut=np.zeros((kept, len(layout.links)), bool),
            removed=np.zeros((kept, layout.junctions), bool),
            inflow=np.zeros((kept, len(layout.tanks))),
            pipe_loss=np.zeros((kept, len(layout.bores))),
            background=np.zeros(kept),
        )
        work = Workspace.of(layout, count, len(tapped), int(np.diff(holes.first).max()))
        tasks = Tasks(
            holes.first, holes.pipe, holes.place, holes.opening, holes.valve, rows, start_rows, tapped
        )
        solve_states(layout, work, tasks, table, start_table, results, tightness)
        return results

    def solutions(self, holes: Holes, outages: Sequence[Outage]) -> Solutions:
        return self.as_solutions(self.solve(holes, self.conditions(outages), keep=True))

    def as_solutions(self, results: Results) -> Solutions:
        """Of results that were kept."""
        network, links = self.equipment.model, slice(len(self.equipment.model.link_ids))
        inflow = results.inflow[:, : len(network.node_ids) - len(network.junction_ids)].copy()
        for port, tank in enumerate(self.equipment.port_tanks.tolist(), start=inflow.shape[1]):
            inflow[:, tank - len(network.junction_ids)] += results.inflow[:, port]
        value = {name: results.values[:, span] for name, span in columns_of(network).items()}
        no_tangents = np.full((len(inflow), len(network.power_pumps.links)), np.nan)
        return Solutions(
            attempt=np.where(results.trials > 0, 0, -1),
            pump_flows_m3s=no_tangents,
            tangents_m=no_tangents,
            serviceability=value["serviceability"][:, 0],
            water_lost_m3s=value["water_lost"][:, 0],
            relies_on_negative_pressure=value["negative_pressure"][:, 0] > 0,
            flow_m3s=value["flow"],
            delivered_m3s=value["delivered"],
            pressure_m=value["pressure"],
            isolated=value["isolated"] > 0,
            removed=results.removed,
            shut_off=results.removed,
            to_remove=np.zeros_like(results.removed),
            inflow_m3s=inflow,
            pipe_loss_m3s=results.pipe_loss,
            background_m3s=results.background,
            link_flow_m3s=results.kept.flow[:, links],
            shut=results.shut[:, links],
            stopped=results.shut[:, links] | (results.kept.status[:, links] == SHUT),
            regulating=results.kept.status[:, links] == ACTIVE,
        )


def _what_a_moment_changes(equipment: Equipment, removal_pressures_m: Floats | None) -> str:
    """In a layout. Its tolerances go by the demand, and so serve only where that is within a factor of 4."""
    model = equipment.model
    ceiling_m = model.inflow_ceiling_m if (model.demand_m3s < 0).any() else None
    limits = None if removal_pressures_m is None else removal_pressures_m.tobytes()
    scale = math.floor(math.log(model.total_demand_m3s, 4))
    return repr((equipment.controls.on_pressure, equipment.port_tanks.tolist(), ceiling_m, limits, scale))


def _start_from(intact: Solutions | None, network: Network, layout: Layout) -> Starts:
    start, demand = Starts.blank(layout, 1), network.demand_m3s
    start.status[0] = OPEN
    if intact is not None:
        links = slice(len(network.link_ids))
        start.head[0, : len(demand)] = intact.pressure_m[0] + network.elevation_m[: len(demand)]
        start.share[0] = (intact.delivered_m3s[0] - np.minimum(demand, 0)) / np.where(
            demand, np.abs(demand), 1
        )
        start.flow[0, links] = intact.link_flow_m3s[0]
        start.status[0, links] = np.where(intact.shut[0], SHUT, OPEN)
    return start
