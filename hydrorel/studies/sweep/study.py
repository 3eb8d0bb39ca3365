"""One study over a grid of options and models, whose cases share their solves."""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Unpack

import pandas as pd

from hydrorel.earthquake.scenario import Scenario, idle_options
from hydrorel.options.slips import slip_warnings
from hydrorel.options.types import Model, Values
from hydrorel.reliability.progress import Progress
from hydrorel.reliability.sampling_plan import SamplingPlan
from hydrorel.reliability.store.database import Store
from hydrorel.reliability.store.reuse import prepare
from hydrorel.reliability.workers.processes import Workers
from hydrorel.report.progress import progress_bar
from hydrorel.studies.common.cdfs import cdf_names, columns_to_watch
from hydrorel.studies.common.computing import Computing
from hydrorel.studies.common.damage_notes import idle_option_warnings
from hydrorel.studies.common.exposed_network import ExposedNetwork
from hydrorel.studies.common.request import Request
from hydrorel.studies.common.result import check_out, deliver
from hydrorel.studies.common.weighed_result import how_reused, sampling_plan
from hydrorel.studies.sweep.analyses import Analysed, audited
from hydrorel.studies.sweep.cases import Cases, naming, with_one_engine
from hydrorel.studies.sweep.common_states import in_common, in_own_states
from hydrorel.studies.sweep.designs import correspondence, demand_warnings
from hydrorel.studies.sweep.grid import Point, grid, is_several, of_a_case
from hydrorel.studies.sweep.options import SWEEP, SweepOptions
from hydrorel.studies.sweep.result import SweepCase, SweepResult
from hydrorel.studies.sweep.stores import HYDRAULIC, open_stores


@SWEEP
def sweep(model: Model | Values, **options: Unpack[SweepOptions]) -> SweepResult:
    """In Python, give a list, as magnitude=[6, 7, 8], or a dict that names its values, as
    pipes={"today": table, "renewed": other}. `theta` can vary too, and so can the model.
    """
    if is_several(model) and not isinstance(model, Mapping):
        model = list(model)  # type: ignore[arg-type,unused-ignore]
    request = Request.of(SWEEP, options, model=model)
    # The damage options vary slowest, in the order given.
    last = [name for name in (*HYDRAULIC, "theta") if SWEEP.varies(name)]
    first = [name for name in of_a_case(options) if name not in last]
    varied = {name: request.arguments[name] for name in (*first, *last)}
    points, scenarios = _without_idle_options(grid(model, varied)), []
    for point in points:
        with naming(point):
            SWEEP.check(point.options)
            scenarios.append(Scenario.of(point.options))
    damage_models = {point.options["damage_model"] for point in points}
    hardest = {
        "scatter": any(each.scatter for each in scenarios),
        "damage_model": "poisson" if "poisson" in damage_models else "midpoint",
    }
    plan = sampling_plan({**options, **hardest})
    computing = Computing(options)
    check_out(SweepResult, request, *(file for point in points for file in SWEEP.files(point.options)))

    cases, watched = _cases(points, options, plan, computing)
    with (
        open_stores(computing.store, points, cases) as stores,
        computing.workers() as crew,
        progress_bar(options["progress"]) as advance,
    ):
        analyse = functools.partial(_analyse, points, stores, plan, watched, crew, advance)
        analysed, checked = audited(analyse, cases, crew)
        results = [_case_result(each, request, plan, computing.processes) for each in analysed]

    designs = [
        [(each.point.labels.get("model", ""), each.case.network) for each in analysed[same_options]]
        for same_options in _by_options(points)
    ]
    of_demand = [demand_warnings(models) for models in designs]
    result = SweepResult(
        model=results[0].model,
        assumptions=[*_shared_assumptions(results), *correspondence(designs[0])],
        warnings=[*next(filter(None, of_demand), []), *_warnings(points, results)],
        method=options["method"],
        seed=options["seed"],
        parameters=list(points[0].labels),
        states_solved=sum(each.question.stored.solves for each in analysed),
        engine=",".join(dict.fromkeys(result.engine for result in results)),
        states_by_epanet=sum(each.question.stored.slow_solves for each in analysed),
        audit=checked,
        table=_table(results, analysed),
        cases=results,
        _request=request,
        _network=cases[0].network,
    )
    deliver(result)
    return result


def _by_options(points: Sequence[Point]) -> list[slice]:
    """The runs of cases that differ in their model alone."""
    models = len({point.labels.get("model") for point in points})
    return [slice(first, first + models) for first in range(0, len(points), models)]


def _without_idle_options(points: Sequence[Point]) -> list[Point]:
    """An option may suit only some cases, as --vs30 does. One that suits none stays, to be refused."""
    idle = [idle_options(point.options).keys() for point in points]
    used = {
        name
        for point, names in zip(points, idle, strict=True)
        for name, value in point.options.items()
        if value is not None and value is not False and name not in names
    }
    return [
        replace(point, options=point.options | dict.fromkeys(names & used))
        for point, names in zip(points, idle, strict=True)
    ]


def _cases(
    points: Sequence[Point], options: Mapping[str, Any], plan: SamplingPlan, computing: Computing
) -> tuple[list[ExposedNetwork], list[list[int]]]:
    """With the columns that each is to watch. All are checked, and solved intact, before any is sampled."""
    maker, assessed, cases, watched = Cases(options["encoding"], plan), [], [], []
    for point in points:
        maker.network(point)  # a fault of the file is no one case's
        with naming(point):
            assessed.append(maker.assess(point))
    assessed = with_one_engine(assessed)
    computing.prepare_for(assessed[0].settings.engine)
    for each in assessed:
        with naming(each.point):
            cases.append(maker.expose(each))
    for case in cases:
        watched.append(columns_to_watch(case.evaluator, cdf_names(case.evaluator, options["cdf"])))
    return cases, watched


def _analyse(
    points: Sequence[Point],
    stores: Sequence[Store],
    plan: SamplingPlan,
    watched: Sequence[list[int]],
    crew: Workers,
    advance: Progress,
    cases: Sequence[ExposedNetwork],
) -> list[Analysed]:
    questions = [case.question(kept, crew) for case, kept in zip(cases, stores, strict=True)]
    if "model" in points[0].labels:
        for same_options in _by_options(points):
            questions[same_options] = in_common(cases[same_options], questions[same_options], plan, crew)
    analysed = []
    for point, case, question, replay, columns in zip(
        points, cases, questions, prepare(questions, plan, advance), watched, strict=True
    ):
        with naming(point):
            own = in_own_states(case, question, replay)
            analysed.append(Analysed.of(point, case, question, own, advance, columns))
    return analysed


def _case_result(each: Analysed, request: Request, plan: SamplingPlan, processes: int) -> SweepCase:
    names = cdf_names(each.case.evaluator, request.arguments["cdf"])
    fields = each.case.msr_fields(plan, each.analysis, each.replay, names, processes, each.audit)
    fields |= how_reused(each.analysis, each.solves)
    arguments = {**request.arguments, **each.point.options, "model": each.point.model}
    result = SweepCase(**fields, parameters=each.point.labels, _request=Request("msr", arguments))
    result.warnings.extend(idle_option_warnings(arguments))
    result.warnings.extend(each.question.stored.store.warnings)
    result.warnings.extend(slip_warnings(arguments, "theta", "tolerance"))
    return result


def _table(results: Sequence[SweepCase], analysed: Sequence[Analysed]) -> pd.DataFrame:
    rows: list[dict[str, Any]] = []
    for same_options in _by_options([each.point for each in analysed]):
        for result, each in zip(results[same_options], analysed[same_options], strict=True):
            references = {"difference": analysed[0]}
            if "model" in result.parameters:
                references["model_difference"] = analysed[same_options.start]
            names = "mean", "standard_error", "interval_low", "interval_high", "std", "intact"
            row = result.parameters | {name: getattr(result.serviceability, name) for name in names}
            for name, reference in references.items():
                row[name], row[f"{name}_standard_error"] = each.against(reference)
            demand = result.nodes.demand_m3s.clip(lower=0)
            row["mean_reliability"] = (result.nodes.reliability * demand).sum() / demand.sum()
            rows.append(row | {"water_lost_mean_m3s": result.water_lost_mean_m3s})
    return pd.DataFrame(rows)


def _shared_assumptions(results: Sequence[SweepCase]) -> list[str]:
    return [line for line in results[0].assumptions if all(line in each.assumptions for each in results)]


def _warnings(points: Sequence[Point], results: Sequence[SweepCase]) -> list[str]:
    where: dict[str, list[str]] = {}
    for point, result in zip(points, results, strict=True):
        for warning in result.warnings:
            where.setdefault(warning, []).append(str(point))
    return [
        warning if len(cases) == len(points) else f"With {cases[0]}{_others(len(cases) - 1)}: {warning}"
        for warning, cases in where.items()
    ]


def _others(count: int) -> str:
    return f" (and in {count} more of the cases)" if count else ""
