"""The days after an earthquake: how long people are without water, and what crews and valves would buy."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Unpack

import numpy as np
import pandas as pd

from hydrorel.earthquake.damage import assess
from hydrorel.earthquake.notes import Notes
from hydrorel.earthquake.scenario import Scenario
from hydrorel.errors import InputError, SolveError
from hydrorel.hydraulics.audit import AUDITED_STATES, Audit
from hydrorel.hydraulics.damage import DamageModel
from hydrorel.network.geography import crs_warnings
from hydrorel.network.model import Network
from hydrorel.network.reading.reader import read_network
from hydrorel.options.slips import slip_warnings
from hydrorel.options.types import Model
from hydrorel.recovery.audit import Auditor
from hydrorel.recovery.evaluator import RecoveryEvaluator, scenarios_of
from hydrorel.recovery.measures import Yardstick
from hydrorel.recovery.operation import HOUR_S
from hydrorel.recovery.quantities import columns_of, quantities
from hydrorel.recovery.simulator import Simulator
from hydrorel.reliability.analysis import analyse
from hydrorel.reliability.states.any_hour import with_any_hour
from hydrorel.report import text
from hydrorel.report.progress import progress_bar
from hydrorel.studies.common.computing import Computing
from hydrorel.studies.common.request import Request
from hydrorel.studies.common.result import check_out, deliver
from hydrorel.studies.common.service_figures import unsolved_table
from hydrorel.studies.common.weighed_result import accuracy_warnings, sampling_plan, unsolved_warnings
from hydrorel.studies.recover.known_damage import is_known, read_known
from hydrorel.studies.recover.options import RECOVER, RecoverOptions
from hydrorel.studies.recover.responses import (
    Case,
    cases_of,
    facility_assumption,
    hours_until_back,
    listed_values,
    practice_of,
)
from hydrorel.studies.recover.result import RecoverResult
from hydrorel.studies.recover.setting import Setting, start_times_s
from hydrorel.studies.recover.tables import JOB_COLUMNS, Figures, job_table

_PILOT_SCENARIOS = 32


@RECOVER
def recover(model: Model, **options: Unpack[RecoverOptions]) -> RecoverResult:
    """In Python, give a list to compare, as crews=[2, 4, 8].

    SolveError is raised if the undamaged run, or that of known damage, has a step with no sound solution.
    """
    request = Request.of(RECOVER, options, model=model)
    lists, practice, known = listed_values(options), practice_of(options), is_known(options)
    if options["store"] is not None:
        raise InputError("A store holds steady states, and a recovery has none to share. Leave --store out.")
    if options["engine"] == "wntr":
        raise InputError("--engine wntr cannot shut valves between solves. Use --engine native or epanet.")
    start_s, computing = start_times_s(options["time"], known), Computing(options)
    check_out(RecoverResult, request, *lists["valves"])

    network, notes, about_crews = read_network(model, options["encoding"]), Notes(), Notes()
    cases = cases_of(network, lists, practice, options["plan"], about_crews, options["columns"])
    setting = Setting(network, options, start_s, known, notes)
    fields = (
        _after_known_damage(setting, cases)
        if known
        else _after_earthquake(network, setting, cases, computing)
    )
    result = RecoverResult(
        model=network.name,
        assumptions=[*notes.assumptions, *about_crews.assumptions],
        warnings=[
            *network.warnings,
            *notes.warnings,
            *about_crews.warnings,
            *_cut_short(fields, options["hours"]),
        ],
        seed=options["seed"],
        **fields,
        _request=request,
        _network=setting.operation.network,
    )
    deliver(result)
    return result


def _after_known_damage(setting: Setting, cases: Sequence[Case]) -> dict[str, Any]:
    network, options, notes = setting.operation.network, setting.options, setting.notes
    notes.warnings.extend(crs_warnings(network, options["crs"]))
    known = read_known(network, setting.settings, options, notes)
    hours = {facility.name: hours_until_back(facility, options) for facility in known.facilities}
    failures = [(facility.outage, hours[facility.name] * HOUR_S) for facility in known.facilities]
    scenarios = scenarios_of(network, known.damage, failures, np.ones((1, len(failures)), np.uint8))
    simulator = Simulator.sparing_suctions(setting.operation, setting.settings, cases[0].response)
    yardstick, auditor = setting.yardstick(simulator, cases, scenarios), Auditor(simulator)
    runs = [simulator.run(scenarios, case.response, yardstick, auditor) for case in cases]
    if (checked := auditor.audit()).failed:
        simulator = simulator.on_epanet()
        runs = [simulator.run(scenarios, case.response, yardstick) for case in cases]
    if not all(measures.solved[0] for measures, _ in runs):
        raise SolveError(
            "A step of this recovery has no sound solution, in either engine. Try another --time."
        )
    setting.note(simulator, yardstick)
    notes.assumptions.extend(facility_assumption(hours))
    notes.warnings.extend(checked.warnings)

    found = quantities([measures for measures, _ in runs])
    undamaged = quantities([simulator.undamaged(cases[0].response, yardstick)] * len(cases))
    intact, values = (np.hstack(list(each.values()))[0] for each in (undamaged, found))
    figures = Figures(
        network,
        yardstick,
        cases,
        columns_of(found),
        intact,
        values,
        0 * values,
        lambda column, _: values[column],
    )
    return {
        **figures.fields(),
        "jobs": job_table(network, runs[0][1].crews[0], np.inf if yardstick.open_ended else yardstick.hours),
        "method": "known",
        "states_solved": 1,
        "states_unsolved": 0,
        "unsolved_probability": 0.0,
        "unsolved_states": pd.DataFrame(columns=["leaks", "breaks", "failures", "reason"]),
        "engine": simulator.epanet.settings.engine,
        "states_by_epanet": int(runs[0][0].by_epanet[0]),
        "audit": checked,
    }


def _after_earthquake(
    model: Network, setting: Setting, cases: Sequence[Case], computing: Computing
) -> dict[str, Any]:
    operation, settings, options, notes = setting.operation, setting.settings, setting.options, setting.notes
    plan = sampling_plan(options)
    assessed = assess(model, Scenario.of(options), settings.damage_model, settings.leak_model)
    chances = with_any_hour(assessed.chances) if len(operation.start_s) > 1 else assessed.chances
    plan.check_feasible(chances.marginal)
    notes.assumptions.extend(assessed.notes.assumptions)
    notes.warnings.extend([*assessed.notes.warnings, *slip_warnings(options, "tolerance")])
    hours = {facility.name: hours_until_back(facility, options) for facility in assessed.facilities}
    failures = {
        facility.name: (facility.outage, hours[facility.name] * HOUR_S) for facility in assessed.facilities
    }

    computing.prepare_for(settings.engine)
    simulator = Simulator.sparing_suctions(operation, settings, cases[0].response)
    damage, responses = DamageModel.of(operation.network, settings), [case.response for case in cases]
    evaluator = RecoveryEvaluator(simulator, damage, failures, responses, Yardstick(0, True, 0))
    # With a seed of its own, so that every seed's volumes are over the same hours.
    pilot = chances.draw(_PILOT_SCENARIOS, np.random.default_rng(0))
    evaluator = replace(evaluator, yardstick=setting.yardstick(simulator, cases, evaluator.scenarios(pilot)))
    yardstick, intact, curve = evaluator.yardstick, evaluator.intact, evaluator.columns["curve"]
    with computing.workers() as crew, progress_bar(options["progress"]) as advance:
        watched = range(curve.start, curve.start + len(yardstick.curve_hours))
        analysis = analyse(chances, evaluator, intact, plan, watch=watched, workers=crew, progress=advance)
    statistics, auditor = analysis.statistics, Auditor(simulator)
    if witnesses := analysis.witnesses.states()[: AUDITED_STATES // 2]:
        simulator.run(
            evaluator.scenarios(np.array(witnesses)),
            responses[0],
            replace(yardstick, open_ended=False),
            auditor,
        )
    checked = auditor.audit()
    setting.note(simulator, yardstick)
    notes.assumptions.extend(facility_assumption(hours))
    notes.warnings.extend([*_audit_warnings(checked), *accuracy_warnings(plan, analysis, float(intact[0]))])
    notes.warnings.extend(
        unsolved_warnings(lambda state: text.damage(evaluator.describe(state), 10), analysis)
    )

    def quantile(column: int, level: float) -> float:
        values, chance = analysis.cdf(column)
        return float(values[np.searchsorted(chance, level)])

    figures = Figures(
        operation.network,
        yardstick,
        cases,
        evaluator.columns,
        intact,
        statistics.mean,
        statistics.standard_error,
        quantile,
    )
    return {
        **figures.fields(),
        "jobs": pd.DataFrame(columns=list(JOB_COLUMNS)),
        "method": plan.method,
        "states_solved": statistics.states_solved,
        "states_unsolved": statistics.states_unsolved,
        "unsolved_probability": statistics.unsolved_probability,
        "unsolved_states": unsolved_table(evaluator, analysis.notable),
        "engine": settings.engine,
        "states_by_epanet": analysis.witnesses.referred if evaluator.quick else statistics.states_solved,
        "audit": checked,
    }


def _audit_warnings(checked: Audit) -> list[str]:
    """Running every scenario again on EPANET could take days, so that is left to the user."""
    if not checked.failed:
        return []
    return [
        f"The native engine's service differs from EPANET's by up to {checked.largest_difference:.2g} at the "
        f"{checked.states} instants of its audit. Some may have two sound solutions. To see if that matters, "
        "compare --engine epanet and native with a small --max-states."
    ]


def _cut_short(fields: dict[str, Any], hours: float | str | None) -> list[str]:
    cases = fields["cases"]
    chance = cases.cut_short_probability[cases.crews > 0].max()
    if not chance > 0:
        return []
    which = (
        "This run"
        if fields["method"] == "known"
        else f"{'Up to ' * (len(cases) > 1)}{text.chance(chance)} of the scenarios"
    )
    remedy = " Leave --hours out to run on." if hours else " Check when failed tanks and pumps are back."
    return [
        f"{which} ended before all was repaired and service was back, so the hours and outages are too "
        f"low.{remedy}"
    ]
