"""The main study: the distribution of a network's service after an earthquake."""

import functools
from typing import Any

from hydrorel.earthquake.damage import assess
from hydrorel.earthquake.scenario import Scenario
from hydrorel.errors import check_number
from hydrorel.hydraulics.evaluator import HydraulicEvaluator
from hydrorel.hydraulics.settings import DEFAULT_LEAK_RATIO, choose_settings
from hydrorel.network.reader import Model, read_network
from hydrorel.reliability.analysis import analyse
from hydrorel.reliability.plan import DEFAULT_TOLERANCE
from hydrorel.report import text
from hydrorel.report.progress import progress_bar
from hydrorel.studies.baseline import damage_assumption, solve_baseline
from hydrorel.studies.call import Call
from hydrorel.studies.cdfs import Cdfs, cdf_names, columns_to_watch
from hydrorel.studies.damage_options import takes_damage_options
from hydrorel.studies.estimate import (
    accuracy_warnings,
    choose_plan,
    choose_workers,
    how_estimated,
    unsolved_warnings,
)
from hydrorel.studies.hazard import facility_hazard, pipe_hazard
from hydrorel.studies.msr_result import Figures, MsrResult, unsolved_table
from hydrorel.studies.options import Names
from hydrorel.studies.result import FilePath, check_out, deliver


@takes_damage_options
def msr(
    model: Model,
    *,
    method: str = "hybrid",
    tolerance: float = DEFAULT_TOLERANCE,
    max_states: int | None = None,
    target_probability: float | None = None,
    theta: float = 0.05,
    cdf: Names = None,
    required_pressure: float | None = None,
    leak_ratio: float = DEFAULT_LEAK_RATIO,
    time: float | str = 0,
    tanks: str = "model",
    engine: str = "epanet",
    encoding: str | None = None,
    seed: int = 0,
    workers: int | None = None,
    progress: bool = True,
    out: FilePath | None = None,
    **damage: Any,
) -> MsrResult:
    """Find what share of its demand a network delivers after an earthquake, and how sure that is.

    Args:
        model: the path of an EPANET .inp file, or a WNTR WaterNetworkModel. It is never changed.
        method: hybrid, full, bnb or mc.
        tolerance: the 95% half-width of mean serviceability at which sampling stops.
        max_states: the most states to solve. 100,000 if not given, or 2,000,000 under full.
        target_probability: the probability at which bnb stops. 0.99 if not given.
        theta: the share of its demand that a node may lack and still count as served.
        cdf: more quantities whose CDF to keep, as "flow:P1", "delivered:J2" or "pressure:J2".
        required_pressure: in metres, for full demand. 20 if not given, or a pressure-driven file's own.
        leak_ratio: a leak's diameter over its pipe's.
        time: the moment of the intact run to study, in hours or as "H:MM".
        tanks: "model" for their levels at that moment, or "empty".
        engine: "epanet", or the much slower reference "wntr".
        encoding: of the model's IDs, where the guess is wrong.
        seed: one seed gives one result, whatever the number of workers.
        workers: the number of processes. All cores if not given.
        progress: whether to draw a progress bar on a terminal.
        out: a folder for summary.json, pipes.csv and nodes.csv.

    Raises:
        InputError: a file, ID or option cannot be used.
        SolveError: the intact network, or every damaged state, has no sound solution.
    """
    call = Call.of("msr", locals())
    scenario = Scenario.of(damage)
    plan = choose_plan(method, tolerance, max_states, target_probability, seed, scatter=scenario.scatter)
    check_number("--theta", theta, 0, 1)
    workers = choose_workers(workers)
    check_out(MsrResult, out, model, *scenario.files)

    network = read_network(model, encoding, time, tanks)
    assessed = assess(network, scenario)
    plan.check_feasible(assessed.chances.marginal)
    settings = choose_settings(network, engine, required_pressure, leak_ratio)
    evaluator = HydraulicEvaluator(network, settings, theta, {f.name: f.outage for f in assessed.facilities})
    names = cdf_names(evaluator, cdf)
    watched = columns_to_watch(evaluator, names)
    baseline = solve_baseline(network, settings, evaluator.solver)
    intact = evaluator.values(baseline.intact)[0]

    run = functools.partial(analyse, assessed.chances, evaluator, intact, plan, workers=workers)
    with progress_bar(progress) as advance:
        analysis = run(watch=watched, progress=advance)

    statistics, notable = analysis.statistics, analysis.notable
    figures, cdfs = Figures(evaluator, intact, statistics), Cdfs(evaluator, analysis, run)
    result = MsrResult(
        model=network.name,
        assumptions=[
            *assessed.notes.assumptions,
            damage_assumption(settings),
            *baseline.assumptions,
            f"A node's reliability is its chance of getting at least {100 * (1 - theta):g}% of its demand.",
        ],
        warnings=[
            *baseline.warnings,
            *assessed.notes.warnings,
            *accuracy_warnings(plan, analysis, float(intact[0])),
            *unsolved_warnings(lambda state: text.damage(evaluator.describe(state), 10), analysis),
        ],
        **how_estimated(plan, analysis),
        theta=theta,
        serviceability=figures.serviceability(),
        water_lost_mean_m3s=figures.one("water_lost", "mean"),
        water_lost_std_m3s=figures.one("water_lost", "std"),
        water_lost_standard_error_m3s=figures.one("water_lost", "standard_error"),
        negative_pressure_probability=figures.one("negative_pressure", "mean"),
        negative_pressure_standard_error=figures.one("negative_pressure", "standard_error"),
        pipes=figures.pipes(pipe_hazard(network, assessed)),
        nodes=figures.nodes(),
        facilities=facility_hazard(network, assessed),
        likeliest_states=figures.states(notable.likeliest),
        costliest_states=figures.states(notable.costliest),
        worst_states=figures.states(notable.worst),
        unsolved_states=unsolved_table(evaluator, notable),
        cdfs={name: cdfs.thinned(name) for name in names},
        _call=call,
        _network=network,
        _cdfs=cdfs,
    )
    deliver(result, out)
    return result
