"""The maximum-flow screen: a coverage curve, or the coverage after an earthquake."""

from collections.abc import Mapping
from typing import Any, Unpack

from hydrorel.earthquake.pipe_table import read_pipe_table
from hydrorel.earthquake.scenario import Scenario
from hydrorel.errors import InputError, flag
from hydrorel.network.node_table import read_node_table
from hydrorel.network.reading.reader import read_as_asked
from hydrorel.options.command import usual
from hydrorel.options.slips import slip_warnings
from hydrorel.options.types import Model
from hydrorel.studies.common.computing import Computing
from hydrorel.studies.common.request import Request
from hydrorel.studies.common.result import check_out, deliver
from hydrorel.studies.common.weighed_result import sampling_plan
from hydrorel.studies.screens.after_earthquake import is_earthquake, options_given, screen_earthquake
from hydrorel.studies.screens.coverage_curve import CoverageResult, CurveOptions, coverage_curve
from hydrorel.studies.screens.options import MAXFLOW, MaxflowOptions
from hydrorel.studies.screens.result import ScreenResult
from hydrorel.studies.screens.setting import ScreenSettings

_OF_CURVE = ("broken", "fractions", "elements")
_OF_EARTHQUAKE = ("breaks_only", "method", "tolerance", "max_states", "target_probability", "cdf")


@MAXFLOW
def maxflow(model: Model, **options: Unpack[MaxflowOptions]) -> CoverageResult | ScreenResult:
    """With an earthquake, the result is a ScreenResult. With none it is a CoverageResult."""
    request = Request.of(MAXFLOW, options, model=model)
    scenario = Scenario.of(options)
    if options["capacity"] is None:
        raise InputError("--capacity must be 'unlimited' or a factor above 0, not None.")
    settings, samples = ScreenSettings.of(request), options["samples"]
    of_curve, of_earthquake = _given(options, _OF_CURVE), _given(options, _OF_EARTHQUAKE)
    if options["broken"] is not None and options["fractions"] is not None:
        raise InputError("--broken and --fractions each set the points of the curve. Give one of them.")
    if of_curve and (rivals := options_given(scenario)):
        raise InputError(
            f"{flag(of_curve[0])} takes pipes out at random, and {flag(rivals[0])} by their own chances. "
            "Give one of them."
        )
    computing = Computing(options)
    network = read_as_asked(model, options)
    nodes = read_node_table(options["nodes"], network, options["columns"])

    result: CoverageResult | ScreenResult
    if of_curve or not (is_earthquake(scenario, network) or "p_fail" in nodes.filled_columns):
        if of_earthquake:
            raise InputError(
                f"{flag(of_earthquake[0])} has no effect on the coverage curve, whose states --samples "
                "sets. Leave it out, or give an earthquake, as with --magnitude."
            )
        check_out(CoverageResult, request)
        elements = options["elements"] or usual(MaxflowOptions, "elements")
        samples = samples or int(usual(MaxflowOptions, "samples"))
        curve = CurveOptions(options["broken"], options["fractions"], elements, samples, options["seed"])
        pipes = read_pipe_table(scenario.pipes, network, scenario.register)
        result = coverage_curve(
            request, network, settings, curve, pipes, nodes, computing=computing, progress=options["progress"]
        )
    else:
        if samples is not None and options["max_states"] is not None:
            raise InputError("--samples and --max-states each set the number of states. Give one of them.")
        asked = {} if samples is None else {"max_states": samples, "tolerance": 0}
        plan = sampling_plan(asked | {name: options.get(name) for name in _given(options, tuple(options))})
        check_out(ScreenResult, request)
        result = screen_earthquake(request, network, settings, scenario, nodes, plan, computing)
    result.warnings.extend(slip_warnings(options, "theta", "tolerance"))
    deliver(result)
    return result


def _given(arguments: Mapping[str, Any], names: tuple[str, ...]) -> list[str]:
    return [name for name in names if arguments[name] is not None and arguments[name] is not False]
