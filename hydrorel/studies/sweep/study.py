"""One study over a grid of options, whose cases share their solves."""

import contextlib
import tempfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Unpack

import pandas as pd

from hydrorel.earthquake.damage import assess
from hydrorel.earthquake.scenario import Scenario, idle_options
from hydrorel.errors import InputError, SolveError, flag
from hydrorel.hydraulics.audit import Audit
from hydrorel.hydraulics.settings import (
    HydraulicSettings,
    settings_as_asked,
    with_engine_chosen,
)
from hydrorel.network.model import Network
from hydrorel.network.reading.reader import read_network
from hydrorel.options.command import declared_in
from hydrorel.options.hydraulics import Hydraulics
from hydrorel.options.slips import slip_warnings
from hydrorel.options.types import Model
from hydrorel.reliability.accumulator import Analysis
from hydrorel.reliability.progress import Progress
from hydrorel.reliability.sampling_plan import SamplingPlan
from hydrorel.reliability.statistics.error_bars import difference_error
from hydrorel.reliability.store.database import Store
from hydrorel.reliability.store.reuse import Question, Replay, prepare
from hydrorel.reliability.witnesses import Witnesses
from hydrorel.reliability.workers.processes import Workers
from hydrorel.report.progress import progress_bar
from hydrorel.studies.common.cdfs import cdf_names, columns_to_watch
from hydrorel.studies.common.computing import Computing
from hydrorel.studies.common.damage_notes import idle_option_warnings
from hydrorel.studies.common.exposed_network import ExposedNetwork
from hydrorel.studies.common.recording import identity
from hydrorel.studies.common.request import Request
from hydrorel.studies.common.result import check_out, deliver
from hydrorel.studies.common.weighed_result import how_reused, sampling_plan
from hydrorel.studies.sweep.grid import Point, grid
from hydrorel.studies.sweep.options import SWEEP, SweepOptions
from hydrorel.studies.sweep.result import SweepCase, SweepResult

# A state's solution depends on these. Their order names a sweep's stores, so later ones come last.
_HYDRAULIC = dict.fromkeys(("time", "tanks", "engine", "required_pressure", *declared_in(Hydraulics)))


@SWEEP
def sweep(model: Model, **options: Unpack[SweepOptions]) -> SweepResult:
    """In Python, give a list, as magnitude=[6, 7, 8], or a dict that names its values, as
    pipes={"today": table, "renewed": other}. `theta` can vary too.
    """
    request = Request.of(SWEEP, options, model=model)
    # The damage options vary slowest, in the order given.
    last = [name for name in (*_HYDRAULIC, "theta") if SWEEP.varies(name)]
    first = [name for name in options if SWEEP.varies(name) and name not in last]
    varied = {name: request.arguments[name] for name in (*first, *last)}
    points, scenarios = _without_idle_options(grid(varied)), []
    for point in points:
        with _naming(point):
            SWEEP.check(point.options)
            scenarios.append(Scenario.of(point.options))
    models = {point.options["damage_model"] for point in points}
    hardest = {
        "scatter": any(each.scatter for each in scenarios),
        "damage_model": "poisson" if "poisson" in models else "midpoint",
    }
    plan = sampling_plan({**options, **hardest})
    computing = Computing(options)
    check_out(SweepResult, request, *(file for point in points for file in SWEEP.files(point.options)))

    cases = _cases(model, options["encoding"], points, scenarios, plan)
    names = cdf_names(cases[0].evaluator, options["cdf"])
    watched = columns_to_watch(cases[0].evaluator, names)
    with (
        _stores(computing.store, points, cases) as stores,
        computing.workers() as crew,
        progress_bar(options["progress"]) as advance,
    ):
        analysed = _analyse(points, cases, stores, plan, watched, crew, advance)
        audits = _audits(analysed, crew)
        if (checked := Audit.of_all(audits.values())).failed:
            analysed = _analyse(
                points, [case.on_epanet() for case in cases], stores, plan, watched, crew, advance
            )
        results = []
        for point, each in zip(points, analysed, strict=True):
            own_audit = checked if checked.failed else audits[each.group]
            fields = each.case.msr_fields(
                plan, each.analysis, each.replay, names, computing.processes, own_audit
            )
            fields |= how_reused(each.analysis, each.solves)
            own_request = Request("msr", {**request.arguments, **point.options})
            results.append(SweepCase(**fields, parameters=point.labels, _request=own_request))
            results[-1].warnings.extend(idle_option_warnings(own_request.arguments))
            results[-1].warnings.extend(each.question.stored.store.warnings)
            results[-1].warnings.extend(slip_warnings(own_request.arguments, "theta", "tolerance"))

    result = SweepResult(
        model=results[0].model,
        assumptions=_shared_assumptions(results),
        warnings=_warnings(points, results),
        method=options["method"],
        seed=options["seed"],
        parameters=list(points[0].labels),
        states_solved=sum(each.question.stored.solves for each in analysed),
        engine=",".join(dict.fromkeys(result.engine for result in results)),
        states_by_epanet=sum(each.question.stored.slow_solves for each in analysed),
        audit=checked,
        table=_table(results, [each.analysis for each in analysed]),
        cases=results,
        _request=request,
        _network=cases[0].network,
    )
    deliver(result)
    return result


@dataclass(frozen=True)
class _Analysed:
    case: ExposedNetwork
    question: Question
    replay: Replay
    analysis: Analysis
    solves: int  # that its own analysis still needed

    @property
    def group(self) -> tuple[Store, str]:
        """The cases of a group give a state the same solution."""
        return self.question.stored.store, self.question.family


def _analyse(
    points: Sequence[Point],
    cases: Sequence[ExposedNetwork],
    stores: Sequence[Store],
    plan: SamplingPlan,
    watched: list[int],
    crew: Workers,
    advance: Progress,
) -> list[_Analysed]:
    questions = [case.question(kept, crew) for case, kept in zip(cases, stores, strict=True)]
    analysed = []
    for point, case, question, replay in zip(
        points, cases, questions, prepare(questions, plan, advance), strict=True
    ):
        earlier = question.stored.solves
        with _naming(point):
            analysis = replay(watch=watched, workers=question.stored, progress=advance)
        analysed.append(_Analysed(case, question, replay, analysis, question.stored.solves - earlier))
    return analysed


def _audits(analysed: Sequence[_Analysed], crew: Workers) -> dict[tuple[Store, str], Audit]:
    witnesses: dict[tuple[Store, str], Witnesses] = defaultdict(Witnesses)
    for each in analysed:
        witnesses[each.group].include(each.analysis.witnesses)
    cases = {each.group: each.case for each in analysed}
    return {group: case.audit(witnesses[group], crew) for group, case in cases.items()}


@contextlib.contextmanager
def _naming(point: Point) -> Iterator[None]:
    try:
        yield
    except (InputError, SolveError) as error:
        raise type(error)(f"With {point}: {error}") from None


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
    model: Model,
    encoding: str | None,
    points: Sequence[Point],
    scenarios: Sequence[Scenario],
    plan: SamplingPlan,
) -> list[ExposedNetwork]:
    """All are checked, and solved intact, before any is sampled."""
    networks: dict[str, Network] = {}
    checked = []
    for point, scenario in zip(points, scenarios, strict=True):
        options = point.options
        if (moment := repr((options["time"], options["tanks"]))) not in networks:
            networks[moment] = read_network(model, encoding, options["time"], options["tanks"])
        network = networks[moment]
        with _naming(point):
            damage = assess(network, scenario, options["damage_model"], options["leak_model"])
            plan.check_feasible(damage.chances.marginal)
            settings = settings_as_asked(network, options)
        checked.append((network, damage, settings))
    # One choice of engine for all, or a difference between cases could be one between engines.
    states = max(plan.likely_states(damage.chances.marginal) for _, damage, _ in checked)
    solved: dict[tuple[Network, HydraulicSettings], ExposedNetwork] = {}
    cases = []
    for point, (network, damage, settings) in zip(points, checked, strict=True):
        if (network, settings) not in solved:
            with _naming(point):
                solved[network, settings] = ExposedNetwork.solved(
                    network, damage, with_engine_chosen(settings, network, states)
                )
        cases.append(solved[network, settings].under(damage, point.options["theta"]))
    return cases


@contextlib.contextmanager
def _stores(
    folder: Path | None, points: Sequence[Point], cases: Sequence[ExposedNetwork]
) -> Iterator[list[Store]]:
    """One for each set of hydraulic options. Where those vary, each is a folder within the one given."""
    with contextlib.ExitStack() as stack:
        root = folder or Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="hydrorel-")))
        varied = [name for name in _HYDRAULIC if name in points[0].labels]
        # By the settings themselves: a label can be any text, and two may stand for one value.
        identities = [identity(case.evaluator) for case in cases]
        if "engine" in varied:  # engines that are to be compared must not read each other's states
            identities = [
                own | {"--engine": p.options["engine"]} for own, p in zip(identities, points, strict=True)
            ]
        stores: dict[str, Store] = {}
        for case, own in zip(cases, identities, strict=True):
            if str(own) not in stores:
                parts = (
                    f"{name}={own.get(flag(name), 'default').removesuffix('.0').replace(':', '-')}"
                    for name in varied
                )
                stores[str(own)] = case.open_store(root / "_".join(parts), durable=bool(folder))
        yield [stores[str(own)] for own in identities]


def _table(results: Sequence[SweepCase], analyses: Sequence[Analysis]) -> pd.DataFrame:
    first = results[0].serviceability
    rows: list[dict[str, Any]] = []
    for result, analysis in zip(results, analyses, strict=True):
        service = result.serviceability
        error = difference_error(analyses[0].statistics, analysis.statistics, (first.intact, service.intact))
        names = "mean", "standard_error", "interval_low", "interval_high", "std", "intact"
        demand = result.nodes.demand_m3s.clip(lower=0)
        rows.append(
            {
                **result.parameters,
                **{name: getattr(service, name) for name in names},
                "difference": service.mean - first.mean,
                "difference_standard_error": error if rows else 0.0,
                "mean_reliability": (result.nodes.reliability * demand).sum() / demand.sum(),
                "water_lost_mean_m3s": result.water_lost_mean_m3s,
            }
        )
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
