"""Each pipe's motion, repair rate and probabilities, with no hydraulics."""

from typing import Unpack

from hydrorel.earthquake.damage import assess
from hydrorel.earthquake.scenario import Scenario
from hydrorel.network.reading.reader import read_as_asked
from hydrorel.options.types import Model
from hydrorel.studies.common.hazard_tables import facility_hazard, pipe_hazard
from hydrorel.studies.common.request import Request
from hydrorel.studies.common.result import check_out, deliver
from hydrorel.studies.hazard.options import HAZARD, HazardOptions
from hydrorel.studies.hazard.result import HazardResult


@HAZARD
def hazard(model: Model, **options: Unpack[HazardOptions]) -> HazardResult:
    request = Request.of(HAZARD, options, model=model)
    scenario = Scenario.of(options)
    check_out(HazardResult, request)
    network = read_as_asked(model, options)
    assessed = assess(network, scenario)
    pipes = pipe_hazard(network, assessed)
    repairs = (pipes.repair_rate_per_km * pipes.length_m / 1000).fillna(pipes.p_leak + pipes.p_break)
    result = HazardResult(
        model=network.name,
        assumptions=assessed.notes.assumptions,
        warnings=[*network.warnings, *assessed.notes.warnings],
        expected_repairs=float(repairs.sum()),
        expected_leaks=float(pipes.p_leak.sum()),
        expected_breaks=float(pipes.p_break.sum()),
        pipes=pipes,
        facilities=facility_hazard(network, assessed),
        _request=request,
        _network=network,
    )
    deliver(result)
    return result
