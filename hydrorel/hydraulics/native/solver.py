"""Solving batches of damage states natively."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hydrorel.arrays import Floats, Ints, States
from hydrorel.compiled import announcing
from hydrorel.hydraulics.damage import BREAK
from hydrorel.hydraulics.native.conditions import conditions_under
from hydrorel.hydraulics.native.equipment import Equipment
from hydrorel.hydraulics.native.layout import lay_out
from hydrorel.hydraulics.native.newton import solve_states
from hydrorel.hydraulics.native.records import (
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
from hydrorel.hydraulics.settings import HydraulicSettings
from hydrorel.hydraulics.solutions import Solutions
from hydrorel.network.model import Network
from hydrorel.network.outages import Outage

_COMPILING = (
    "Compiling the native solver for this computer. That takes about half a minute, and is done once."
)
# Every state starts from the intact solution, so that is worth getting right.
_INTACT_TIGHTNESS = 100.0


@dataclass(frozen=True)
class Damage:
    """Of several states: state s has that at first[s]:first[s + 1] of the other two."""

    first: Ints
    pipe: Ints
    opening: Floats  # a leak's area over the bore's, or infinite for a break


@dataclass(frozen=True, eq=False)
class NativeSolver:
    """It holds nothing of EPANET's, and so can be pickled."""

    equipment: Equipment
    layout: Layout
    leak_ratio: float
    intact: Starts

    @classmethod
    def of(cls, network: Network, settings: HydraulicSettings, intact: Solutions | None) -> "NativeSolver":
        """`intact` is EPANET's solution. Starting there keeps to its answer, where there are two."""
        equipment = Equipment.of(network)
        layout = lay_out(equipment, settings.pressure_demand)
        start = Starts.blank(layout, 1)
        start.status[0] = OPEN
        if intact is not None:
            start.head[0, : layout.junctions] = intact.pressure_m[0] + network.elevation_m[: layout.junctions]
            start.share[0] = intact.delivered_m3s[0] / np.where(network.consumers, network.demand_m3s, np.inf)
            start.flow[0], start.status[0] = intact.link_flow_m3s[0], np.where(intact.shut[0], SHUT, OPEN)
        solver = cls(equipment, layout, settings.leak_ratio, start)
        no_damage = solver.damage(np.zeros((1, len(network.pipe_ids)), np.uint8))
        with announcing(_COMPILING):
            for tightness in (_INTACT_TIGHTNESS, 1.0):
                results = solver.solve(no_damage, keep=True, tightness=tightness)
                if results.trials[0] > 0:
                    return replace(solver, intact=results.kept)
        return solver

    def damage(self, states: States) -> Damage:
        rows, pipes = np.divmod(np.flatnonzero(states != 0), states.shape[1])
        opening = np.where(states[rows, pipes] == BREAK, np.inf, self.leak_ratio**2)
        return Damage(np.searchsorted(rows, np.arange(len(states) + 1)), pipes, opening)

    @cached_property
    def usual_conditions(self) -> Conditions:
        return conditions_under(self.equipment, Outage())

    def conditions(self, outages: Sequence[Outage]) -> tuple[Conditions, Ints]:
        """A row for each distinct outage, and the row of each of those given."""
        rows: Mapping[Outage, int] = {outage: row for row, outage in enumerate(dict.fromkeys(outages))}
        parts = [
            conditions_under(self.equipment, o) if o != Outage() else self.usual_conditions for o in rows
        ]
        return Conditions(*map(np.concatenate, zip(*parts, strict=True))), np.array(
            [rows[o] for o in outages]
        )

    def solve(
        self,
        damage: Damage,
        conditions: tuple[Conditions, Ints] | None = None,
        starts: tuple[Starts, Ints] | None = None,
        *,
        served_share: float = 1.0,
        keep: bool = False,
        tightness: float = 1.0,
    ) -> Results:
        """Conditions and starts are tables, with each state's row. `keep` gives each solution as a start."""
        layout, count = self.layout, len(damage.first) - 1
        table, rows = conditions or (self.usual_conditions, np.zeros(count, np.int64))
        start_table, start_rows = starts or (self.intact, np.zeros(count, np.int64))
        tapped = np.sort(layout.node_place[np.flatnonzero(table.demand.any(axis=0))])
        columns, kept = columns_of(self.equipment.network), count if keep else 0
        results = Results(
            columns=Columns(*(columns[name].start for name in Columns._fields)),
            served_share=float(served_share),
            values=np.empty((count, max(span.stop for span in columns.values()))),
            trials=np.zeros(count, np.int64),
            kept=Starts.blank(layout, kept),
            shut=np.zeros((kept, len(layout.links)), bool),
        )
        work = Workspace.of(layout, count, len(tapped), int(np.diff(damage.first).max()))
        tasks = Tasks(damage.first, damage.pipe, damage.opening, rows, start_rows, tapped)
        solve_states(layout, work, tasks, table, start_table, results, tightness)
        return results

    def solutions(self, states: States, outage: Outage) -> Solutions:
        network = self.equipment.network
        damage, conditions = self.damage(states), self.conditions([outage] * len(states))
        results = self.solve(damage, conditions, keep=True)
        value = {name: results.values[:, span] for name, span in columns_of(network).items()}
        no_tangents = np.full((len(states), len(network.power_pumps.links)), np.nan)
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
            link_flow_m3s=results.kept.flow,
            shut=results.shut,
        )
