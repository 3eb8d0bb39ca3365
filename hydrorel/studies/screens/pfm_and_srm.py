"""Isoyama's two screens, which serve one node at a time along its best route."""

from typing import Unpack

from hydrorel.earthquake.scenario import Scenario
from hydrorel.network.node_table import read_node_table
from hydrorel.network.reading.reader import read_as_asked
from hydrorel.options.slips import slip_warnings
from hydrorel.options.types import Model
from hydrorel.studies.common.computing import Computing
from hydrorel.studies.common.request import Request
from hydrorel.studies.common.result import check_out, deliver
from hydrorel.studies.common.weighed_result import sampling_plan
from hydrorel.studies.screens.after_earthquake import screen_earthquake
from hydrorel.studies.screens.options import PFM, SRM, PfmOptions, SrmOptions
from hydrorel.studies.screens.result import ScreenResult
from hydrorel.studies.screens.setting import ScreenSettings


@PFM
def pfm(model: Model, **options: Unpack[PfmOptions]) -> ScreenResult:
    result = _screen(Request.of(PFM, options, model=model))
    result.warnings.extend(slip_warnings(options, "theta", "tolerance"))
    deliver(result)
    return result


@SRM
def srm(model: Model, **options: Unpack[SrmOptions]) -> ScreenResult:
    result = _screen(Request.of(SRM, options, model=model))
    result.warnings.extend(slip_warnings(options, "theta", "tolerance"))
    deliver(result)
    return result


def _screen(request: Request) -> ScreenResult:
    options = request.arguments
    scenario, settings = Scenario.of(options), ScreenSettings.of(request)
    plan, computing = sampling_plan(options), Computing(options)
    check_out(ScreenResult, request)
    network = read_as_asked(options["model"], options)
    nodes = read_node_table(options["nodes"], network, options["columns"])
    return screen_earthquake(request, network, settings, scenario, nodes, plan, computing)
