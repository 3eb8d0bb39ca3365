"""One damage state."""

from dataclasses import replace
from pathlib import Path
from typing import Unpack

import numpy as np

from hydrorel.arrays import States
from hydrorel.earthquake.facilities import OUTAGE_ASSUMPTION
from hydrorel.earthquake.notes import Notes
from hydrorel.errors import InputError, SolveError
from hydrorel.hydraulics.audit import Audit
from hydrorel.hydraulics.damage import BREAK, LEAK
from hydrorel.hydraulics.epanet.damaged_inp import damaged_inp
from hydrorel.hydraulics.settings import (
    settings_as_asked,
    with_engine_chosen,
)
from hydrorel.hydraulics.solver import Solver
from hydrorel.network.geography import crs_warnings
from hydrorel.network.model import Network
from hydrorel.network.outages import Outage, with_outage
from hydrorel.network.reading.reader import read_as_asked
from hydrorel.options.types import Model, Names
from hydrorel.report.files import check_writable, write_files
from hydrorel.studies.common.damage_notes import damage_assumptions, idle_option_warnings
from hydrorel.studies.common.ids import listed
from hydrorel.studies.common.intact_network import node_table, solve_baseline
from hydrorel.studies.common.named_damage import named_outages, with_mean_leaks
from hydrorel.studies.common.request import Request
from hydrorel.studies.common.result import by_id, check_out, deliver
from hydrorel.studies.solve.options import SOLVE, SolveOptions
from hydrorel.studies.solve.result import SolveResult


@SOLVE
def solve(model: Model, **options: Unpack[SolveOptions]) -> SolveResult:
    """SolveError is raised if it has no sound solution."""
    request = Request.of(SOLVE, options, model=model)
    write_inp = options["write_inp"]
    check_out(SolveResult, request)
    check_writable([] if write_inp is None else [Path(write_inp)], [model])
    network = read_as_asked(model, options)
    about_crs = crs_warnings(network, options["crs"])
    state = _state(network, options["leak"], options["break_"])
    outages = named_outages(network, options["fail_tank"], options["fail_pump"])
    outage, failures = Outage.of_all(list(outages.values())), list(outages)
    settings = with_engine_chosen(settings_as_asked(network, options), network, 0)
    solver = Solver(network, settings)
    baseline = solve_baseline(network, settings, solver)
    sound_network = network
    if failures:
        network = with_outage(network, outage)
        solver = Solver(network, settings)
    notes = Notes()
    damage_model = with_mean_leaks(solver.damage, settings.leak_model, notes if LEAK in state else Notes())
    holes = damage_model.holes(state[None])
    solution = by_epanet = solver.solve_holes(holes)
    checked = Audit()
    if settings.engine == "native":
        from hydrorel.hydraulics.native.solver import NativeSolver

        native = NativeSolver.of(sound_network, settings, baseline.intact).solutions(holes, [outage])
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
        write_files({Path(write_inp): damaged_inp(network, settings, holes, by_epanet)})
    if not solution.solved[0]:
        remedy = "--write-inp saves it" if write_inp is None else f"It is saved as {write_inp}"
        raise SolveError(
            f"No solver setting gives a sound solution of this state. {remedy}, to run in EPANET."
        )

    warnings = [
        *baseline.warnings,
        *checked.warnings,
        *about_crs,
        *notes.warnings,
        *idle_option_warnings(options),
    ]
    if write_inp is not None and not network.pressures_mean_the_same_in_epanet_22:
        warnings.append(
            f"Run {write_inp} in EPANET 2.3. Version 2.2 takes this model's pressure unit or specific "
            "gravity in another way, and so gives other results."
        )
    damage = damage_model.damaged_pipes(state)
    flows = {"flow_m3s": solution.flow_m3s[0], "flow_intact_m3s": baseline.intact.flow_m3s[0]}
    result = SolveResult(
        model=network.name,
        assumptions=[
            *baseline.assumptions,
            *(damage_assumptions(settings, mean_leak=True) if state.any() else []),
            *notes.assumptions,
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
        removed=[network.junction_ids[node] for node in np.flatnonzero(solution.removed[0])],
        pipes=by_id("pipe", network.pipe_ids, flows),
        nodes=node_table(network, solution),
        _request=request,
        _network=network,
        _settings=settings,
        _holes=holes,
        _solution=by_epanet,
    )
    deliver(result)
    return result


def _state(network: Network, leaks: Names, breaks: Names) -> States:
    state = np.zeros(len(network.pipe_ids), dtype=np.uint8)
    for kind, names in ((LEAK, leaks), (BREAK, breaks)):
        for name in listed(names, set(network.link_ids)):
            pipe = network.pipe_index(name)
            if state[pipe] not in (0, kind):
                raise InputError(f"Pipe {name!r} is given as both a leak and a break. It can take only one.")
            state[pipe] = kind
    return state
