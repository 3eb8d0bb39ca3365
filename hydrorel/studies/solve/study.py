"""One damage state."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from hydrorel.arrays import States
from hydrorel.earthquake.facilities import OUTAGE_ASSUMPTION
from hydrorel.errors import InputError, SolveError
from hydrorel.hydraulics.audit import Audit
from hydrorel.hydraulics.damage import BREAK, LEAK, damaged_pipes
from hydrorel.hydraulics.epanet.damaged_inp import damaged_inp
from hydrorel.hydraulics.settings import (
    ATTEMPTS,
    DEFAULT_LEAK_RATIO,
    HydraulicSettings,
    choose_settings,
    with_engine_chosen,
)
from hydrorel.hydraulics.solutions import Solutions
from hydrorel.hydraulics.solver import Solver
from hydrorel.network.geography import crs_warnings
from hydrorel.network.model import Network
from hydrorel.network.outages import Outage, with_outage
from hydrorel.network.reading.reader import Model, read_network
from hydrorel.report.files import check_writable, write_files
from hydrorel.studies.common.ids import Names, listed
from hydrorel.studies.common.intact_network import damage_assumption, node_table, solve_baseline
from hydrorel.studies.common.request import Call
from hydrorel.studies.common.result import FilePath, SolvedByEngine, by_id, check_out, deliver
from hydrorel.studies.solve.summary import solve_summary

if TYPE_CHECKING:
    from wntr.network import WaterNetworkModel


@dataclass(frozen=True, eq=False, repr=False)
class SolveResult(SolvedByEngine):
    """One damage state, in SI. An isolated node's pressure is NaN."""

    leaks: list[str]
    breaks: list[str]
    failures: list[str]
    serviceability: float
    intact_serviceability: float
    water_lost_m3s: float
    relies_on_negative_pressure: bool
    pipes: pd.DataFrame
    nodes: pd.DataFrame
    _settings: HydraulicSettings
    _state: States
    _solution: Solutions

    _CSV_TABLES = ("pipes", "nodes")

    def to_wntr(self) -> "WaterNetworkModel":
        """The damaged network as a new WNTR model, set up for one pressure-driven steady state."""
        # WNTR takes seconds to import.
        from hydrorel.hydraulics.wntr.damage import damaged_model, intact_model, set_attempt

        network, settings = self._solution.network_solved(self._network), self._settings
        model = damaged_model(intact_model(network, settings), network, self._state, settings.leak_ratio)
        set_attempt(model, network, ATTEMPTS[self._solution.attempt[0]])
        return model

    def __str__(self) -> str:
        return solve_summary(self.to_dict(), self._network.units)


def solve(
    model: Model,
    *,
    leak: Names = None,
    break_: Names = None,
    fail_tank: Names = None,
    fail_pump: Names = None,
    required_pressure: float | None = None,
    leak_ratio: float = DEFAULT_LEAK_RATIO,
    time: float | str = 0,
    tanks: str = "model",
    engine: str = "epanet",
    encoding: str | None = None,
    crs: str | None = None,
    write_inp: FilePath | None = None,
    out: FilePath | None = None,
) -> SolveResult:
    """Solve the network with leaks in the pipes of `leak` and breaks in those of `break_`.

    The tanks of `fail_tank` are empty, and the pumps of `fail_pump` pass no water.
    `write_inp` saves that state as an .inp file. The other options are those of `msr`.
    """
    call = Call.of("solve", locals())
    check_out(SolveResult, out, model)
    check_writable([] if write_inp is None else [Path(write_inp)], [model])
    network = read_network(model, encoding, time, tanks)
    about_crs = crs_warnings(network, crs)
    state = _state(network, leak, break_)
    outage, failures = _outage(network, fail_tank, fail_pump)
    settings = with_engine_chosen(choose_settings(network, engine, required_pressure, leak_ratio), network, 0)
    solver = Solver(network, settings)
    baseline = solve_baseline(network, settings, solver)
    sound_network = network
    if failures:
        network = with_outage(network, outage)
        solver = Solver(network, settings)
    solution = by_epanet = solver.solve(state[None])
    checked = Audit()
    if settings.engine == "native":
        from hydrorel.hydraulics.native.solver import NativeSolver

        native = NativeSolver.of(sound_network, settings, baseline.intact).solutions(state[None], outage)
        checked = Audit.of(
            np.where(
                native.solved & by_epanet.solved, native.serviceability - by_epanet.serviceability, np.nan
            )
        )
        if checked.failed:
            settings = replace(settings, engine="epanet")
        elif native.solved[0]:
            solution = native
    if write_inp is not None:
        write_files({Path(write_inp): damaged_inp(network, settings, state, by_epanet)})
    if not solution.solved[0]:
        remedy = "--write-inp saves it" if write_inp is None else f"It is saved as {write_inp}"
        raise SolveError(
            f"No solver setting gives a sound solution of this state. {remedy}, to run in EPANET."
        )

    warnings = [*baseline.warnings, *checked.warnings, *about_crs]
    if write_inp is not None and not network.pressures_mean_the_same_in_epanet_22:
        warnings.append(
            f"Run {write_inp} in EPANET 2.3. Version 2.2 takes this model's pressure unit or specific "
            "gravity in another way, and so gives other results."
        )
    damage = damaged_pipes(network, state)
    flows = {"flow_m3s": solution.flow_m3s[0], "flow_intact_m3s": baseline.intact.flow_m3s[0]}
    result = SolveResult(
        model=network.name,
        assumptions=[
            *baseline.assumptions,
            *([damage_assumption(settings)] if state.any() else []),
            *([OUTAGE_ASSUMPTION] if failures else []),
        ],
        warnings=warnings,
        engine=settings.engine,
        states_by_epanet=int(solution is by_epanet),
        audit=checked,
        leaks=damage["leaks"],
        breaks=damage["breaks"],
        failures=failures,
        serviceability=float(solution.serviceability[0]),
        intact_serviceability=float(baseline.intact.serviceability[0]),
        water_lost_m3s=float(solution.water_lost_m3s[0]),
        relies_on_negative_pressure=bool(solution.relies_on_negative_pressure[0]),
        pipes=by_id("pipe", network.pipe_ids, flows),
        nodes=node_table(network, solution),
        _call=call,
        _network=network,
        _settings=settings,
        _state=state,
        _solution=by_epanet,
    )
    deliver(result, out)
    return result


def _outage(network: Network, tanks: Names, pumps: Names) -> tuple[Outage, list[str]]:
    nodes = {f"tank {name}": network.tank_node(name) for name in listed(tanks, network.tanks)}
    links = {f"pump {name}": network.pump_link(name) for name in listed(pumps, network.pumps)}
    return Outage(frozenset(nodes.values()), frozenset(links.values())), [*nodes, *links]


def _state(network: Network, leaks: Names, breaks: Names) -> States:
    state = np.zeros(len(network.pipe_ids), dtype=np.uint8)
    for kind, names in ((LEAK, leaks), (BREAK, breaks)):
        for name in listed(names, set(network.link_ids)):
            pipe = network.pipe_index(name)
            if state[pipe] not in (0, kind):
                raise InputError(f"Pipe {name!r} is given as both a leak and a break. It can take only one.")
            state[pipe] = kind
    return state
