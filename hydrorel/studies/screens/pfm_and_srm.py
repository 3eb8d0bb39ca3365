"""Isoyama's two screens, which serve one node at a time along its best route."""

from typing import Any

from hydrorel.earthquake.scenario import Scenario
from hydrorel.network.node_table import read_node_table
from hydrorel.network.reading.reader import Model, read_network
from hydrorel.reliability.sampling_plan import DEFAULT_TOLERANCE
from hydrorel.studies.common.computing import Running, Scheduler
from hydrorel.studies.common.ids import Names
from hydrorel.studies.common.request import Call
from hydrorel.studies.common.result import FilePath, check_out, deliver
from hydrorel.studies.common.weighed_result import choose_plan
from hydrorel.studies.damage_options import takes_damage_options
from hydrorel.studies.screens.after_earthquake import screen_earthquake
from hydrorel.studies.screens.result import ScreenResult
from hydrorel.studies.screens.setting import ScreenOptions
from hydrorel.tables.cells import Table


@takes_damage_options
def pfm(
    model: Model,
    *,
    strategy: str = "large-first",
    priority: Names = None,
    capacity: float | str | None = None,
    supply: float | str = 1,
    lose: Names = None,
    nodes: "Table | None" = None,
    breaks_only: bool = False,
    method: str = "hybrid",
    tolerance: float = DEFAULT_TOLERANCE,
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
) -> ScreenResult:
    """Screen a network by the possible flow method, PFM-I: nodes are served along their widest routes.

    Args:
        strategy: large-first or small-first: which demand is served first where routes are equally wide.
        priority: the IDs of nodes to serve before all others, in this order. It may list every node.
        capacity: "unlimited", or a factor on each link's intact flow. From the intact heads if not given.

    The other options are those of `maxflow` and `msr`.
    """
    result = _screen(Call.of("pfm", locals()), damage)
    deliver(result, out)
    return result


@takes_damage_options
def srm(
    model: Model,
    *,
    strategy: str = "large-first",
    supply: float | str = 1,
    lose: Names = None,
    nodes: "Table | None" = None,
    breaks_only: bool = False,
    method: str = "hybrid",
    tolerance: float = DEFAULT_TOLERANCE,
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
) -> ScreenResult:
    """Screen a network by the shortest route method, SRM: nodes are served in order of least resistance.

    Args:
        strategy: large-first or small-first: which demand is served first where resistances are equal.

    The other options are those of `maxflow` and `msr`.
    """
    result = _screen(Call.of("srm", locals()), damage)
    deliver(result, out)
    return result


def _screen(call: Call, damage: dict[str, Any]) -> ScreenResult:
    def given(*names: str) -> dict[str, Any]:
        return {name: call.arguments[name] for name in names if name in call.arguments}

    scenario, arguments = Scenario.of(damage), call.arguments
    options = ScreenOptions.of(call)
    plan = choose_plan(
        **given("method", "tolerance", "max_states", "target_probability", "seed"), scatter=scenario.scatter
    )
    running = Running(**given("workers", "scheduler"))
    check_out(ScreenResult, arguments["out"], arguments["model"], arguments["nodes"], *scenario.files)
    network = read_network(**given("model", "encoding", "time", "tanks"))
    nodes = read_node_table(arguments["nodes"], network)
    return screen_earthquake(
        call,
        network,
        options,
        scenario,
        nodes,
        plan,
        running=running,
        **given("breaks_only", "cdf", "progress"),
    )
