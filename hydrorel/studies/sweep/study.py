"""One study over a grid of options, whose cases share their solves."""

import contextlib
import tempfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from hydrorel.earthquake.damage import assess
from hydrorel.earthquake.scenario import Scenario, idle_options
from hydrorel.errors import InputError, SolveError, check_number, flag
from hydrorel.hydraulics.audit import Audit
from hydrorel.hydraulics.settings import (
    DEFAULT_LEAK_RATIO,
    HydraulicSettings,
    choose_settings,
    with_engine_chosen,
)
from hydrorel.network.model import Network
from hydrorel.network.reading.reader import Model, read_network
from hydrorel.reliability.accumulator import Analysis, Progress
from hydrorel.reliability.sampling_plan import DEFAULT_TOLERANCE, Plan
from hydrorel.reliability.statistics.error_bars import difference_error
from hydrorel.reliability.store.database import Store
from hydrorel.reliability.store.reuse import Question, Replay, prepare
from hydrorel.reliability.witnesses import Witnesses
from hydrorel.reliability.workers.processes import Workers
from hydrorel.report.progress import progress_bar
from hydrorel.studies.common.cdfs import cdf_names, columns_to_watch
from hydrorel.studies.common.computing import Running, Scheduler
from hydrorel.studies.common.exposed_network import Case
from hydrorel.studies.common.ids import Names
from hydrorel.studies.common.recording import identity
from hydrorel.studies.common.request import Call
from hydrorel.studies.common.result import FilePath, check_out, deliver
from hydrorel.studies.common.weighed_result import choose_plan, how_reused
from hydrorel.studies.damage_options import takes_damage_options
from hydrorel.studies.sweep.grid import Point, grid
from hydrorel.studies.sweep.result import SweepCase, SweepResult

# A state's solution depends on these.
_HYDRAULIC = ("time", "tanks", "engine", "required_pressure", "leak_ratio")


@takes_damage_options
def sweep(
    model: Model,
    *,
    method: str = "hybrid",
    tolerance: float = DEFAULT_TOLERANCE,
    max_states: int | None = None,
    target_probability: float | None = None,
    theta: Any = 0.05,
    cdf: Names = None,
    required_pressure: Any = None,
    leak_ratio: Any = DEFAULT_LEAK_RATIO,
    time: Any = 0,
    tanks: Any = "model",
    engine: Any = "auto",
    encoding: str | None = None,
    seed: int = 0,
    workers: int | None = None,
    scheduler: Scheduler = None,
    store: FilePath | None = None,
    progress: bool = True,
    out: FilePath | None = None,
    **damage: Any,
) -> SweepResult:
    """Run `msr` for every combination of some options' values, on shared states.

    A damage option, a hydraulic option or `theta` may be a list, as magnitude=[6, 7, 8], or a dict that
    names its values, as pipes={"today": table, "renewed": other}. `tolerance` and `max_states` are per case.
    """
    call = Call.of("sweep", locals())
    points = grid({**damage, **{name: call.arguments[name] for name in (*_HYDRAULIC, "theta")}})
    points, scenarios = _without_idle_options(points), []
    for point in points:
        with _naming(point):
            scenarios.append(Scenario.of({name: point.options[name] for name in damage}))
            check_number("--theta", point.options["theta"], 0, 1)
    scatter = any(scenario.scatter for scenario in scenarios)
    plan = choose_plan(method, tolerance, max_states, target_probability, seed, scatter=scatter)
    running = Running(workers, scheduler, store)
    check_out(SweepResult, out, model, *(file for scenario in scenarios for file in scenario.files))

    cases = _cases(model, encoding, points, scenarios, plan)
    names = cdf_names(cases[0].evaluator, cdf)
    watched = columns_to_watch(cases[0].evaluator, names)
    with (
        _stores(running.store, points, cases) as stores,
        running.workers() as crew,
        progress_bar(progress) as advance,
    ):
        runs = _run(points, cases, stores, plan, watched, crew, advance)
        audits = _audits(runs, crew)
        if (checked := Audit.of_all(audits.values())).failed:
            runs = _run(points, [case.on_epanet() for case in cases], stores, plan, watched, crew, advance)
        results = []
        for point, run in zip(points, runs, strict=True):
            own_audit = checked if checked.failed else audits[run.group]
            fields = run.case.msr_fields(plan, run.analysis, run.replay, names, running.processes, own_audit)
            fields |= how_reused(run.analysis, run.solves)
            own_call = Call("msr", {**call.arguments, **point.options})
            results.append(SweepCase(**fields, parameters=point.labels, _call=own_call))

    result = SweepResult(
        model=results[0].model,
        assumptions=_shared_assumptions(results),
        warnings=_warnings(points, results),
        method=method,
        seed=seed,
        parameters=list(points[0].labels),
        states_solved=sum(run.question.runs.solves for run in runs),
        engine=",".join(dict.fromkeys(result.engine for result in results)),
        states_by_epanet=sum(run.question.runs.slow_solves for run in runs),
        audit=checked,
        table=_table(results, [run.analysis for run in runs]),
        cases=results,
        _call=call,
        _network=cases[0].network,
    )
    deliver(result, out)
    return result


@dataclass(frozen=True)
class _Run:
    case: Case
    question: Question
    replay: Replay
    analysis: Analysis
    solves: int  # that its own analysis still needed

    @property
    def group(self) -> tuple[Store, str]:
        """The cases of a group give a state the same solution."""
        return self.question.runs.store, self.question.family


def _run(
    points: Sequence[Point],
    cases: Sequence[Case],
    stores: Sequence[Store],
    plan: Plan,
    watched: list[int],
    crew: Workers,
    advance: Progress,
) -> list[_Run]:
    questions = [case.question(kept, crew) for case, kept in zip(cases, stores, strict=True)]
    runs = []
    for point, case, question, replay in zip(
        points, cases, questions, prepare(questions, plan, advance), strict=True
    ):
        earlier = question.runs.solves
        with _naming(point):
            analysis = replay(watch=watched, workers=question.runs, progress=advance)
        runs.append(_Run(case, question, replay, analysis, question.runs.solves - earlier))
    return runs


def _audits(runs: Sequence[_Run], crew: Workers) -> dict[tuple[Store, str], Audit]:
    witnesses: dict[tuple[Store, str], Witnesses] = defaultdict(Witnesses)
    for run in runs:
        witnesses[run.group].include(run.analysis.witnesses)
    cases = {run.group: run.case for run in runs}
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
    model: Model, encoding: str | None, points: Sequence[Point], scenarios: Sequence[Scenario], plan: Plan
) -> list[Case]:
    """All are checked, and solved intact, before any is sampled."""
    networks: dict[str, Network] = {}
    checked = []
    for point, scenario in zip(points, scenarios, strict=True):
        options = point.options
        if (moment := repr((options["time"], options["tanks"]))) not in networks:
            networks[moment] = read_network(model, encoding, options["time"], options["tanks"])
        network = networks[moment]
        with _naming(point):
            damage = assess(network, scenario)
            plan.check_feasible(damage.chances.marginal)
            settings = choose_settings(
                network, options["engine"], options["required_pressure"], options["leak_ratio"]
            )
        checked.append((network, damage, settings))
    # One choice of engine for all, or a difference between cases could be one between engines.
    states = max(plan.likely_states(damage.chances.marginal) for _, damage, _ in checked)
    solved: dict[tuple[Network, HydraulicSettings], Case] = {}
    cases = []
    for point, (network, damage, settings) in zip(points, checked, strict=True):
        if (network, settings) not in solved:
            with _naming(point):
                solved[network, settings] = Case.solved(
                    network, damage, with_engine_chosen(settings, network, states)
                )
        cases.append(solved[network, settings].under(damage, point.options["theta"]))
    return cases


@contextlib.contextmanager
def _stores(folder: Path | None, points: Sequence[Point], cases: Sequence[Case]) -> Iterator[list[Store]]:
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
                parts = (f"{name}={own[flag(name)].removesuffix('.0').replace(':', '-')}" for name in varied)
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
