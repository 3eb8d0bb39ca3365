"""The main study: the distribution of a network's service after an earthquake."""

import functools
from typing import Any

from hydrorel.earthquake.damage import assess
from hydrorel.earthquake.scenario import Scenario
from hydrorel.errors import check_number
from hydrorel.hydraulics.settings import DEFAULT_LEAK_RATIO, choose_settings, with_engine_chosen
from hydrorel.network.reading.reader import Model, read_network
from hydrorel.reliability.accumulator import Analysis
from hydrorel.reliability.analysis import analyse
from hydrorel.reliability.sampling_plan import DEFAULT_TOLERANCE
from hydrorel.reliability.store.reuse import Replay, answer
from hydrorel.report.progress import progress_bar
from hydrorel.studies.common.cdfs import cdf_names, columns_to_watch
from hydrorel.studies.common.computing import Running, Scheduler
from hydrorel.studies.common.exposed_network import Case
from hydrorel.studies.common.ids import Names
from hydrorel.studies.common.request import Call
from hydrorel.studies.common.result import FilePath, check_out, deliver
from hydrorel.studies.common.weighed_result import choose_plan, how_reused
from hydrorel.studies.damage_options import takes_damage_options
from hydrorel.studies.msr.result import MsrResult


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
    engine: str = "auto",
    encoding: str | None = None,
    seed: int = 0,
    workers: int | None = None,
    scheduler: Scheduler = None,
    store: FilePath | None = None,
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
        engine: "native" is our own solver, which "epanet" audits. "auto" takes it for all but small jobs.
            "wntr" is a much slower reference.
        encoding: of the model's IDs, where the guess is wrong.
        seed: one seed gives one result, whatever the number of workers.
        workers: the number of processes. All cores if not given.
        scheduler: the address of a Dask scheduler, or a Client, to solve the states in place of `workers`.
        store: a folder that keeps the solved states, to resume this run and to serve later ones.
        progress: whether to draw a progress bar on a terminal.
        out: a folder for the report, the tables and the JSON.

    Raises:
        InputError: a file, ID or option cannot be used.
        SolveError: the intact network, or every damaged state, has no sound solution.
    """
    call = Call.of("msr", locals())
    scenario = Scenario.of(damage)
    plan = choose_plan(method, tolerance, max_states, target_probability, seed, scatter=scenario.scatter)
    check_number("--theta", theta, 0, 1)
    running = Running(workers, scheduler, store)
    check_out(MsrResult, out, model, *scenario.files)

    network = read_network(model, encoding, time, tanks)
    assessed = assess(network, scenario)
    plan.check_feasible(assessed.chances.marginal)
    settings = choose_settings(network, engine, required_pressure, leak_ratio)
    settings = with_engine_chosen(settings, network, plan.likely_states(assessed.chances.marginal))
    running.prepare_for(settings.engine)
    case = Case.solved(network, assessed, settings, theta)
    names = cdf_names(case.evaluator, cdf)
    watched = columns_to_watch(case.evaluator, names)

    def analysed(case: Case) -> tuple[Analysis, Replay, int | None]:
        if running.store:
            question = case.question(case.open_store(running.store), crew)
            return *answer(question, plan, watched, advance), question.runs.solves
        replay = functools.partial(analyse, assessed.chances, case.evaluator, case.intact, plan)
        return replay(watch=watched, workers=crew, progress=advance), replay, None

    with running.workers() as crew, progress_bar(progress) as advance:
        analysis, replay, solves = analysed(case)
        if (checked := case.audit(analysis.witnesses, crew)).failed:
            analysis, replay, solves = analysed(case := case.on_epanet())

    fields = case.msr_fields(plan, analysis, replay, names, running.processes, checked)
    result = MsrResult(**fields, **how_reused(analysis, solves), _call=call)
    deliver(result, out)
    return result
