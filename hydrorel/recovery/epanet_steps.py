"""Solving instants in EPANET, each as a model of its own."""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from hydrorel.arrays import Flags, Ints
from hydrorel.epanet import codes
from hydrorel.hydraulics.settings import HydraulicSettings
from hydrorel.hydraulics.solutions import Solutions
from hydrorel.hydraulics.solver import Solver
from hydrorel.network.controls import OFF, SET
from hydrorel.network.inp_text import Line, format_line, format_section, split_lines
from hydrorel.network.mends import Mends
from hydrorel.network.model import Network
from hydrorel.network.power_pumps import without_keywords
from hydrorel.recovery.instants import Instants

_KEPT = (b"[PIPES]", b"[PUMPS]", b"[VALVES]", b"[CURVES]", b"[EMITTERS]", b"[LEAKAGE]", b"[OPTIONS]")


@dataclass(frozen=True, eq=False, kw_only=True)
class _Instant(Network):
    usual_demand_m3s: float

    @property
    def total_demand_m3s(self) -> float:
        """The solver's limits are shares of this, and an instant may have no demand at all."""
        return max(super().total_demand_m3s, self.usual_demand_m3s / 10)


@dataclass(frozen=True, eq=False)
class EpanetSteps:
    network: Network
    settings: HydraulicSettings
    spared: Flags

    def memory(self, scenarios: int) -> None:
        pass

    def solve(
        self, instants: Instants, memory: Any, scenarios: Ints, remember: bool = True
    ) -> tuple[Solutions, Flags]:
        parts = [self._solve_one(instants.take(row)) for row in np.arange(len(instants))[:, None]]
        columns = (np.concatenate([getattr(part, each.name) for part in parts]) for each in fields(Solutions))
        return Solutions(*columns), np.ones(len(parts), bool)

    def _solve_one(self, instant: Instants) -> Solutions:
        solver = Solver(self._as_network(instant), self.settings, self.spared, bool(instant.shut_in.any()))
        return solver.solve_holes(instant.holes, instant.shut_in)

    @cached_property
    def _lines(self) -> list[Line]:
        """All but the nodes, and with no pattern."""
        return [
            line.with_tokens(*without_keywords(line, b"PAT"))
            if line.section == b"[PUMPS]" and line.element
            else line
            for line in split_lines(self.network.mended().text)
            if line.section in _KEPT and line.tokens
            if not (line.section == b"[OPTIONS]" and line.element.upper().startswith(b"PATT"))
        ]

    def _as_network(self, instant: Instants) -> Network:
        network, junctions = self.network, len(self.network.junction_ids)
        # EPANET cannot close a check valve.
        closed = (network.link_types == codes.CVPIPE) & (instant.commands.mode[0] <= OFF)
        tokens = {network.link_tokens[link] for link in np.flatnonzero(closed)}
        links = (
            format_line(*line.tokens[:6])
            if line.section == b"[PIPES]" and line.element in tokens
            else line.text
            for line in self._lines
        )
        types, empty = (
            np.where(closed, codes.PIPE, network.link_types),
            np.pad(instant.drained[0], (junctions, 0)),
        )
        ending = b"[OPTIONS]\nDemand Multiplier 1\n[END]\n"
        own: dict[str, Any] = {each.name: getattr(network, each.name) for each in fields(Network)}
        own |= {
            "text": b"".join([self._nodes(instant), *links, self._statuses(instant, types), ending]),
            "demand_m3s": instant.demand_m3s[0],
            "link_types": types,
            "mends": Mends({}, (), ()),
            **dict.fromkeys(("empty_tanks", "drained_tanks"), empty),
        }
        return _Instant(**own, usual_demand_m3s=network.total_demand_m3s)

    def _nodes(self, instant: Instants) -> bytes:
        network, units, junctions = self.network, self.network.units, len(self.network.junction_ids)
        columns = (
            network.node_tokens,
            (network.elevation_m / units.length_m).tolist(),
            (instant.demand_m3s[0] / units.flow_m3s).tolist(),
        )
        sections = [format_section(b"JUNCTIONS", (format_line(*row) for row in zip(*columns, strict=False)))]
        for place, head in enumerate(instant.head_m[0] / units.length_m):
            token = network.node_tokens[junctions + place]
            if network.node_types[junctions + place] == codes.RESERVOIR:
                sections.append(format_section(b"RESERVOIRS", [format_line(token, head)]))
            else:  # only its head matters, and whether that is at a limit
                lowest, highest = 2 if instant.drained[0, place] else 1, 2 if instant.full[0, place] else 3
                sections.append(
                    format_section(b"TANKS", [format_line(token, head - 2, 2, lowest, highest, 1, 0)])
                )
        return b"".join(sections)

    def _statuses(self, instant: Instants, types: Ints) -> bytes:
        network, (mode,), (setting,) = self.network, *instant.commands
        told = (types > codes.PIPE) | (mode <= OFF)
        told[network.pipe_links] |= network.switched_pipes
        rows = (
            format_line(
                network.link_tokens[link],
                setting[link] if mode[link] == SET else b"CLOSED" if mode[link] <= OFF else b"OPEN",
            )
            for link in np.flatnonzero(told).tolist()
        )
        return format_section(b"STATUS", rows)
