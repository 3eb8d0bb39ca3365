"""One assumption at a time, each against the same baseline and on its samples."""

import functools
from collections.abc import Sequence
from typing import Unpack

from hydrorel.errors import SolveError
from hydrorel.options.types import Model
from hydrorel.reliability.progress import Progress
from hydrorel.reliability.sampling_plan import SamplingPlan
from hydrorel.reliability.store.database import Store
from hydrorel.reliability.store.reuse import BaseCase, Question
from hydrorel.reliability.workers.processes import Workers
from hydrorel.report.progress import progress_bar
from hydrorel.studies.common.computing import Computing
from hydrorel.studies.common.exposed_network import ExposedNetwork
from hydrorel.studies.common.request import Request
from hydrorel.studies.common.result import check_out, deliver
from hydrorel.studies.common.weighed_result import sampling_plan
from hydrorel.studies.sensitivity import tables
from hydrorel.studies.sensitivity.factors import Factors
from hydrorel.studies.sensitivity.options import SENSITIVITY, SensitivityOptions
from hydrorel.studies.sensitivity.result import SensitivityResult
from hydrorel.studies.sensitivity.service import service_question
from hydrorel.studies.sensitivity.warnings import all_warnings
from hydrorel.studies.sweep.analyses import Analysed, audited
from hydrorel.studies.sweep.cases import Cases, with_one_engine
from hydrorel.studies.sweep.grid import Point
from hydrorel.studies.sweep.stores import open_stores


@SENSITIVITY
def sensitivity(model: Model, **options: Unpack[SensitivityOptions]) -> SensitivityResult:
    """In Python, give a range as a list, as magnitude=[7, 6.5, 7.5], or as a dict that names its values."""
    request = Request.of(SENSITIVITY, options, model=model)
    factors = Factors(model, {name: request.arguments[name] for name in options})
    plan = sampling_plan({**options, **factors.baseline.options})
    computing = Computing(options)
    check_out(SensitivityResult, request)

    maker = Cases(options["encoding"], plan)
    assessed = with_one_engine(factors.assess(maker))
    computing.prepare_for(assessed[0].settings.engine)
    points, cases = [], []
    for each in assessed:
        with factors.attempt(each.point):
            cases.append(maker.expose(each))
            points.append(each.point)

    with (
        open_stores(computing.store, points, cases) as stores,
        computing.workers() as crew,
        progress_bar(options["progress"]) as advance,
    ):
        analyse = functools.partial(_analyse, factors, points, stores, plan, crew, advance)
        analysed, checked = audited(analyse, cases, crew)
    base, *others = analysed
    if not others:
        raise SolveError(f"Only the baseline could be solved. {' '.join(factors.warnings)}")

    ranges = tables.ranges(factors, assessed[0], base, others)
    result = SensitivityResult(
        model=base.case.network.name,
        assumptions=base.case.assumptions,
        warnings=[*factors.warnings, *checked.warnings, *all_warnings(analysed, plan, options)],
        method=plan.method,
        seed=plan.seed,
        states_solved=sum(each.question.stored.solves for each in analysed),
        engine=",".join(dict.fromkeys(each.case.evaluator.settings.engine for each in analysed)),
        states_by_epanet=sum(each.question.stored.slow_solves for each in analysed),
        audit=checked,
        baseline=tables.baseline(base),
        lowest=float(ranges.lowest.min()),
        highest=float(ranges.highest.max()),
        ranges=ranges,
        factors=tables.cases(list(ranges.option), base, others),
        left_out=tables.left_out(factors),
        _baseline_options=factors.baseline.options,
        _request=request,
        _network=base.case.network,
    )
    deliver(result)
    return result


def _analyse(
    factors: Factors,
    points: Sequence[Point],
    stores: Sequence[Store],
    plan: SamplingPlan,
    crew: Workers,
    advance: Progress,
    cases: Sequence[ExposedNetwork],
) -> list[Analysed]:
    questions = [service_question(case, kept, crew) for case, kept in zip(cases, stores, strict=True)]
    progress = _overall(questions, advance)
    base, analysed = BaseCase(questions[0], plan, progress), []
    for point, case, question in zip(points, cases, questions, strict=True):
        with factors.attempt(point):
            replay = base.prepare(question) if point.labels else base.replay
            analysed.append(Analysed.of(point, case, question, replay, progress))
    return analysed


def _overall(questions: Sequence[Question], advance: Progress) -> Progress:
    """One bar for all the cases. Those still to come are taken to cost as much as the baseline."""

    def progress(done: int, planned: int) -> None:
        solves = [question.stored.solves for question in questions]
        begun = max((place for place, count in enumerate(solves) if count), default=0) + 1
        advance(sum(solves), sum(solves) + planned - done + solves[0] * (len(solves) - begun))

    return progress
