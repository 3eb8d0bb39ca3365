"""The maximum-flow screen: a coverage curve, or the coverage after an earthquake."""

from collections.abc import Mapping
from typing import Any

from hydrorel.earthquake.pipe_table import read_pipe_table
from hydrorel.earthquake.scenario import Scenario
from hydrorel.errors import InputError, check_choice, check_count, flag
from hydrorel.network.node_table import read_node_table
from hydrorel.network.reading.reader import Model, read_network
from hydrorel.reliability.sampling_plan import DEFAULT_TOLERANCE
from hydrorel.screens.capacities import CASE_B
from hydrorel.studies.common.computing import Running, Scheduler
from hydrorel.studies.common.ids import Names
from hydrorel.studies.common.request import Call
from hydrorel.studies.common.result import FilePath, check_out, deliver
from hydrorel.studies.common.weighed_result import choose_plan
from hydrorel.studies.damage_options import takes_damage_options
from hydrorel.studies.screens.after_earthquake import is_earthquake, options_given, screen_earthquake
from hydrorel.studies.screens.coverage_curve import (
    DEFAULT_SAMPLES,
    ELEMENTS,
    CoverageResult,
    CurveOptions,
    Numbers,
    coverage_curve,
)
from hydrorel.studies.screens.result import ScreenResult
from hydrorel.studies.screens.setting import ScreenOptions
from hydrorel.tables.cells import Table

_OF_CURVE = ("broken", "fractions", "elements")
_OF_EARTHQUAKE = ("breaks_only", "method", "tolerance", "max_states", "target_probability", "cdf")


@takes_damage_options
def maxflow(
    model: Model,
    *,
    broken: Numbers = None,
    fractions: Numbers = None,
    elements: str | None = None,
    samples: int | None = None,
    capacity: float | str = CASE_B,
    supply: float | str = 1,
    lose: Names = None,
    nodes: "Table | None" = None,
    breaks_only: bool = False,
    method: str | None = None,
    tolerance: float | None = None,
    max_states: int | None = None,
    target_probability: float | None = None,
    theta: float = 0.05,
    cdf: Names = None,
    required_pressure: float | None = None,
    time: float | str = 0,
    tanks: str = "model",
    encoding: str | None = None,
    seed: int = 0,
    workers: int | None = None,
    scheduler: Scheduler = None,
    progress: bool = True,
    out: FilePath | None = None,
    **damage: Any,
) -> CoverageResult | ScreenResult:
    """Find the share of the demand that the maximum flow covers when pipes are out.

    With an earthquake, the result is a ScreenResult. With none it is a CoverageResult, which holds a curve
    against the number of pipes that are out.

    Args:
        broken: the numbers of pipes that are out, one for each point of the curve.
        fractions: the same as shares of all pipes. 0.05, 0.1 and so on to 0.9 if neither is given.
        elements: what the curve takes out: "pipes" (the default) or "junctions".
        samples: the states for each point, which is exact if it has no more. 1,000 if not given. With an
            earthquake, it stands for max_states=samples and tolerance=0.
        capacity: "unlimited" (case A), or a factor on each link's intact flow (case B).
        supply: "unlimited", or a factor on the intact outflow of each reservoir and tank.
        lose: the IDs of sources. The loss of each is a supply case, tried on the same states.
        nodes: a CSV or xlsx file, or a DataFrame, with regions, supplies or chances of failure.
        breaks_only: whether a leaking pipe stays in service.

    The other options are those of `msr`.
    """
    call = Call.of("maxflow", locals())
    scenario = Scenario.of(damage)
    if capacity is None:
        raise InputError("--capacity must be 'unlimited' or a factor above 0, not None.")
    options = ScreenOptions.of(call)
    of_curve, of_earthquake = _given(call.arguments, _OF_CURVE), _given(call.arguments, _OF_EARTHQUAKE)
    if broken is not None and fractions is not None:
        raise InputError("--broken and --fractions each set the points of the curve. Give one of them.")
    if of_curve and (rivals := options_given(scenario)):
        raise InputError(
            f"{flag(of_curve[0])} takes pipes out at random, and {flag(rivals[0])} by their own chances. "
            "Give one of them."
        )
    if samples is not None:
        check_count("--samples", samples, 4)
    running = Running(workers, scheduler)
    network = read_network(model, encoding, time, tanks)
    node_table = read_node_table(nodes, network)

    result: CoverageResult | ScreenResult
    if of_curve or not (is_earthquake(scenario, network) or "p_fail" in node_table.filled_columns):
        if of_earthquake:
            raise InputError(
                f"{flag(of_earthquake[0])} has no effect on the coverage curve, whose states --samples "
                "sets. Leave it out, or give an earthquake, as with --magnitude."
            )
        elements = ELEMENTS[0] if elements is None else elements
        check_choice("--elements", elements, ELEMENTS)
        check_out(CoverageResult, out, model, nodes, *scenario.files)
        curve = CurveOptions(broken, fractions, elements, samples or DEFAULT_SAMPLES, seed)
        pipes = read_pipe_table(scenario.pipes, network)
        result = coverage_curve(
            call, network, options, curve, pipes, node_table, running=running, progress=progress
        )
    else:
        if samples is not None and max_states is not None:
            raise InputError("--samples and --max-states each set the number of states. Give one of them.")
        if tolerance is None:
            tolerance = DEFAULT_TOLERANCE if samples is None else 0
        plan = choose_plan(
            "hybrid" if method is None else method,
            tolerance,
            samples or max_states,
            target_probability,
            seed,
            scatter=scenario.scatter,
        )
        check_out(ScreenResult, out, model, nodes, *scenario.files)
        result = screen_earthquake(
            call,
            network,
            options,
            scenario,
            node_table,
            plan,
            breaks_only=breaks_only,
            cdf=cdf,
            running=running,
            progress=progress,
        )
    deliver(result, out)
    return result


def _given(arguments: Mapping[str, Any], names: tuple[str, ...]) -> list[str]:
    return [name for name in names if arguments[name] is not None and arguments[name] is not False]
