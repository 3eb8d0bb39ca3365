"""How a model runs over time, and the state that its own run has reached when the earthquake strikes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hydrorel.arrays import Floats
from hydrorel.epanet import codes
from hydrorel.errors import InputError
from hydrorel.network.controls import WIDE_OPEN, command_of
from hydrorel.network.inp_text import join_lines, split_lines
from hydrorel.network.intact_run import open_for_run
from hydrorel.network.model import Network
from hydrorel.network.moment import link_statuses, run_through
from hydrorel.network.opening import open_project
from hydrorel.recovery.controls import Commands, TimedControls
from hydrorel.recovery.patterns import Patterns
from hydrorel.recovery.rules import Rules
from hydrorel.recovery.tanks import Tanks

HOUR_S = 3600


@dataclass(frozen=True, eq=False)
class Operation:
    # Without its controls and rules, which act between solves, and with a week's mean demands.
    network: Network
    patterns: Patterns
    tanks: Tanks
    controls: TimedControls
    rules: Rules
    step_s: int
    duration_s: int
    # By moment at which the earthquake may strike:
    start_s: Floats
    start_level_m: Floats
    start_commands: Commands
    unbalanced_s: list[int]  # when EPANET's run up to those did not converge

    @classmethod
    def of(cls, model: Network, start_s: Sequence[int], drained: bool) -> "Operation":
        project = open_project(model.text)
        patterns, tanks = Patterns.of(project, model), Tanks.of(project, model)
        mean_demand = patterns.mean_demand_m3s()
        if not (mean_demand > 0).any():
            raise InputError(f"{model.name} has no demand, so there is no service to measure. Give it some.")
        lines = (line for line in split_lines(model.text) if line.section not in (b"[CONTROLS]", b"[RULES]"))
        network = replace(model, text=join_lines(lines), demand_m3s=mean_demand, before_outage=None)
        levels_m, commands, unbalanced_s = _intact_run(model, tanks, start_s)
        return cls(
            network=network,
            patterns=patterns,
            tanks=tanks,
            controls=TimedControls.of(project, model, tanks),
            rules=Rules.of(project, network, tanks),
            step_s=min(project.time(codes.HYDSTEP), HOUR_S),
            duration_s=project.time(codes.DURATION),
            start_s=np.array(start_s, float),
            start_level_m=np.clip(levels_m, tanks.lowest_m, tanks.lowest_m if drained else tanks.highest_m),
            start_commands=commands,
            unbalanced_s=unbalanced_s,
        )


def _intact_run(model: Network, tanks: Tanks, stops_s: Sequence[int]) -> tuple[Floats, Commands, list[int]]:
    project, shape = open_for_run(model.text), (len(stops_s), len(model.link_ids))
    levels_m, commands = (
        np.empty((len(stops_s), len(tanks.nodes))),
        Commands(np.full(shape, WIDE_OPEN, np.int8), np.zeros(shape)),
    )
    places, unbalanced_s = {token: link for link, token in enumerate(model.link_tokens)}, []
    for stop, so_far in enumerate(run_through(project, stops_s, model.name)):
        head_m = project.node_values(codes.HEAD)[tanks.nodes] * model.units.length_m
        levels_m[stop], unbalanced_s = head_m - model.elevation_m[tanks.nodes], so_far
        for token, status in link_statuses(project).items():
            own = stop, places[token]
            commands.mode[own], commands.setting[own] = command_of(
                int(model.link_types[places[token]]), status
            )
    project.close_solver()
    return levels_m, commands, unbalanced_s
