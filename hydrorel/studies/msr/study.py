"""The main study: the distribution of a network's service after an earthquake."""

import functools
from dataclasses import replace
from typing import Unpack

from hydrorel.earthquake.damage import assess
from hydrorel.earthquake.notes import Notes
from hydrorel.earthquake.scenario import Scenario
from hydrorel.hydraulics.settings import settings_as_asked, with_engine_chosen
from hydrorel.network.reading.reader import read_as_asked
from hydrorel.options.slips import slip_warnings
from hydrorel.options.types import Model
from hydrorel.reliability.accumulator import Analysis
from hydrorel.reliability.analysis import analyse
from hydrorel.reliability.store.reuse import Replay, answer
from hydrorel.report.progress import progress_bar
from hydrorel.studies.common.cdfs import cdf_names, columns_to_watch
from hydrorel.studies.common.computing import Computing
from hydrorel.studies.common.damage_notes import idle_option_warnings
from hydrorel.studies.common.exposed_network import ExposedNetwork, chances_at
from hydrorel.studies.common.node_regions import read_regions
from hydrorel.studies.common.people import people_assumption
from hydrorel.studies.common.request import Request
from hydrorel.studies.common.result import check_out, deliver
from hydrorel.studies.common.weighed_result import how_reused, sampling_plan
from hydrorel.studies.msr.options import MSR, MsrOptions
from hydrorel.studies.msr.result import MsrResult


@MSR
def msr(model: Model, **options: Unpack[MsrOptions]) -> MsrResult:
    """SolveError is raised if the intact network, or every damaged state, has no sound solution."""
    request = Request.of(MSR, options, model=model)
    scenario = Scenario.of(options)
    plan = sampling_plan(options)
    computing = Computing(options)
    check_out(MsrResult, request)

    network = read_as_asked(model, options, any_hour=True)
    assessed = assess(network, scenario, options["damage_model"], options["leak_model"])
    components = chances_at(network, assessed.chances).marginal
    plan.check_feasible(components)
    settings = settings_as_asked(network, options)
    settings = with_engine_chosen(settings, network, plan.likely_states(components))
    about_people = Notes()
    regions = read_regions(network, settings, options, about_people)
    computing.prepare_for(settings.engine)
    exposed = ExposedNetwork.solved(network, assessed, settings, float(options["theta"]))
    exposed = replace(exposed, regions=regions)
    names = cdf_names(exposed.evaluator, options["cdf"])
    watched = [*columns_to_watch(exposed.evaluator, names), *exposed.people_column]
    store = exposed.open_store(computing.store) if computing.store else None

    def analysed(exposed: ExposedNetwork) -> tuple[Analysis, Replay, int | None]:
        if store:
            question = exposed.question(store, crew)
            return *answer(question, plan, watched, advance), question.stored.solves
        replay = functools.partial(analyse, exposed.chances, exposed.totals, exposed.intact_totals, plan)
        return replay(watch=watched, workers=crew, progress=advance), replay, None

    with computing.workers() as crew, progress_bar(options["progress"]) as advance:
        analysis, replay, solves = analysed(exposed)
        if (checked := exposed.audit(analysis.witnesses, crew)).failed:
            analysis, replay, solves = analysed(exposed := exposed.on_epanet())

    fields = exposed.msr_fields(plan, analysis, replay, names, computing.processes, checked)
    result = MsrResult(**fields, **how_reused(analysis, solves), _request=request)
    result.assumptions.extend([*about_people.assumptions, *([people_assumption()] if result.people else [])])
    result.warnings.extend(about_people.warnings)
    result.warnings.extend(store.warnings if store else ())
    result.warnings.extend(slip_warnings(options, "theta", "tolerance") + idle_option_warnings(options))
    deliver(result)
    return result
