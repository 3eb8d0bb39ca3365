"""The reliability of each origin-destination pair of a road network."""

import math
from collections.abc import Iterable, Sequence
from typing import Unpack

import numpy as np

from hydrorel.arrays import Floats
from hydrorel.errors import InputError, check_number, some_of
from hydrorel.options.units import UNITS, read_number
from hydrorel.reliability.analysis import analyse
from hydrorel.reliability.listed import analyse_listed
from hydrorel.reliability.sampling_plan import SamplingPlan
from hydrorel.reliability.states.components import Components
from hydrorel.reliability.states.mixture import Mixture
from hydrorel.report.progress import progress_bar
from hydrorel.report.text import count
from hydrorel.studies.common.computing import Computing
from hydrorel.studies.common.ids import listed
from hydrorel.studies.common.request import Request
from hydrorel.studies.common.result import check_out, deliver
from hydrorel.studies.common.weighed_result import (
    accuracy_warnings,
    how_weighed,
    sampling_plan,
    unsolved_warnings,
)
from hydrorel.studies.roads.figures import RoadFigures
from hydrorel.studies.roads.options import RELIABILITY, ReliabilityOptions
from hydrorel.studies.roads.result import ReliabilityResult
from hydrorel.studies.roads.setting import Setting, read_setting
from hydrorel.tables.cells import Table
from hydrorel.traffic.assignment import assign
from hydrorel.traffic.closures import Closure, check_probabilities, delays_of, read_closures, read_patterns
from hydrorel.traffic.evaluator import RoadEvaluator
from hydrorel.traffic.model import Drivers


@RELIABILITY
def reliability(net: Table, trips: Table, **options: Unpack[ReliabilityOptions]) -> ReliabilityResult:
    request = Request.of(RELIABILITY, options, net=net, trips=trips)
    drivers, thetas = Drivers.of(options), _thetas(options["theta"])
    plan = sampling_plan(options)
    if options["states"] is not None:
        plan = _plan_for_patterns(plan)
    elif options["closures"] is None:
        raise InputError(
            "Say what may close: --states for patterns of which one occurs, or --closures with a column "
            "probability for links that close independently."
        )
    computing = Computing(options)
    check_out(ReliabilityResult, request)

    setting = read_setting(net, trips, options["pairs"], options["centroids"], drivers)
    certain, possible, probabilities = _read_hazard(setting, options["states"], options["closures"])
    evaluator = _evaluator(setting, certain, possible, thetas)
    normal = evaluator.values(np.zeros((1, len(setting.network.times))))[0]
    with computing.workers() as crew, progress_bar(options["progress"]) as advance:
        if options["states"] is None:
            chances = _independent(probabilities, evaluator.components)
            analysis = analyse(chances, evaluator, normal, plan, workers=crew, progress=advance)
        else:
            analysis, made = analyse_listed(probabilities, evaluator, normal, workers=crew, progress=advance)

    figures = RoadFigures(setting, evaluator, normal, analysis.statistics)
    tables = figures.pair_tables()
    setting.warnings.extend(
        [
            *figures.warnings(tables["pairs"]),
            *(
                f"On the share of all trips that is made: {text}"
                for text in accuracy_warnings(plan, analysis, float(normal[0]))
            ),
            *unsolved_warnings(
                lambda s: f"{some_of([c.name for c in evaluator.closed(s)], 10)} closed", analysis
            ),
        ]
    )
    result = ReliabilityResult(
        **setting.fields(),
        **how_weighed(plan, analysis),
        **figures.trip_totals(),
        **tables,
        states=figures.notable_states(analysis.notable)
        if options["states"] is None
        else figures.patterns(probabilities, made),
        _request=request,
    )
    deliver(result)
    return result


def _thetas(given: float | str | Iterable[float]) -> tuple[float, ...]:
    thetas = []
    for text in listed(
        map(str, given) if isinstance(given, Iterable) and not isinstance(given, str) else str(given), ()
    ):
        if (theta := read_number(text, UNITS["SHARES"])) is None:
            raise InputError(f"--theta must be numbers from 0 to 1, parted by commas, not {text!r}.")
        thetas.append(float(theta))
        check_number("--theta", thetas[-1], 0, 1)
    if not thetas:
        raise InputError("--theta needs a number from 0 to 1.")
    return tuple(dict.fromkeys(thetas))


def _plan_for_patterns(plan: SamplingPlan) -> SamplingPlan:
    full = SamplingPlan("full", seed=plan.seed)
    if plan not in (full, SamplingPlan(seed=plan.seed)):
        raise InputError(
            "Every one of --states is solved, so --method, --tolerance, --max-states and "
            "--target-probability have no effect. Leave them out."
        )
    return full


def _read_hazard(
    setting: Setting, states: "Table | None", closures: "Table | None"
) -> tuple[list[Closure], list[Closure], Floats]:
    """The closures that hold in every state, those that may occur, and the probabilities of these."""
    name, given = ("", []) if closures is None else read_closures(closures, setting.network, setting.warnings)
    uncertain = any(not math.isnan(closure.probability) for closure in given)
    if states is None:
        if not uncertain:
            raise InputError(
                f"{name} gives no probabilities. Add a column probability, or use roads assign for closures "
                "that are certain."
            )
        certain, possible, probabilities = [], given, check_probabilities(name, "closure", given)
        basis = [f"The {count(len(given), 'closure')} in {name} occur independently of each other."]
    else:
        if uncertain:
            raise InputError(
                f"{name} has probabilities, but beside --states its closures hold in every state. Delete "
                "that column, or leave --states out."
            )
        patterns = read_patterns(states, setting.network, setting.warnings)
        certain, possible, probabilities = given, patterns.closures, patterns.probabilities
        basis = [patterns.basis, *([f"The closures in {name} hold in every state."] if given else [])]
        if patterns.given_a_closure:
            setting.warnings.append(
                "Durations weigh the states, so the results hold given that some road is closed, not for any "
                "day. A column probability would say how often each occurs."
            )
    setting.assumptions[:0] = basis
    setting.note_closures(certain, possible)
    return certain, possible, probabilities


def _evaluator(
    setting: Setting, certain: Sequence[Closure], possible: Sequence[Closure], thetas: tuple[float, ...]
) -> RoadEvaluator:
    standing = delays_of(certain, len(setting.network.times))
    flows = assign(setting.traffic, standing).flows
    harm = np.array([flows[closure.links[closure.durations > 0]].sum() for closure in possible])
    return RoadEvaluator(setting.traffic, tuple(possible), standing, thetas, harm)


def _independent(probabilities: Floats, components: int) -> Mixture:
    closed = np.pad(probabilities, (0, components - len(probabilities)))
    return Mixture([Components(np.column_stack([1 - closed, closed]))], np.ones(1))
