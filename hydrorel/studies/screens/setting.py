"""From a model and its tables to a screen's evaluator, with what that assumes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from hydrorel.arrays import Floats, Ints
from hydrorel.earthquake.facilities import Facility
from hydrorel.earthquake.notes import Notes, count_pipes, named
from hydrorel.earthquake.pipe_table import PipeTable
from hydrorel.errors import InputError, check_number, some_of
from hydrorel.hydraulics.evaluator import is_served
from hydrorel.hydraulics.operating_point import OperatingPoint, operating_point
from hydrorel.hydraulics.settings import choose_settings
from hydrorel.hydraulics.solver import Solver
from hydrorel.network.friction import resistance
from hydrorel.network.model import Network
from hydrorel.network.node_table import NodeTable
from hydrorel.network.regions import NO_REGION
from hydrorel.network.tags import node_tags
from hydrorel.options.command import usual
from hydrorel.options.types import Names
from hydrorel.report import text
from hydrorel.screens import capacities
from hydrorel.screens.evaluator import Rule, ScreenEvaluator
from hydrorel.screens.graph import Graph
from hydrorel.screens.maxflow import MaximumFlow
from hydrorel.screens.pfm import PossibleFlows
from hydrorel.screens.srm import ShortestRoutes
from hydrorel.screens.supplies import supplies, supply_cases
from hydrorel.studies.common.ids import listed
from hydrorel.studies.common.intact_network import solve_baseline
from hydrorel.studies.common.request import Request
from hydrorel.studies.screens.options import SrmOptions
from hydrorel.tables.spellings import lookalike_warnings

# A screen that delivers this much less than the hydraulics, with no damage, needs a word.
_INTACT_MISFIT = 0.005
_ROUNDING = 1e-6


@dataclass(frozen=True)
class ScreenSettings:
    """A screen's own options, as they were given."""

    screen: str
    theta: float
    supply: float | str
    lose: Names
    required_pressure: float | None
    capacity: float | str | None = None  # None for branch flows from the heads
    strategy: str = usual(SrmOptions, "strategy")
    priority: Names = None

    @classmethod
    def of(cls, request: Request) -> "ScreenSettings":
        names = (field.name for field in fields(cls))
        return cls(
            request.command, **{name: request.arguments[name] for name in names if name in request.arguments}
        )

    @property
    def limits(self) -> list[str]:
        """The options that limit the flow."""
        supply = _factor("--supply", self.supply) < math.inf
        capacity = self.capacity is None or _factor("--capacity", self.capacity) < math.inf
        return ["--supply"] * supply + ["--capacity"] * (capacity and self.screen != "srm")

    def __post_init__(self) -> None:
        _factor("--supply", self.supply)
        if self.capacity is not None:
            _factor("--capacity", self.capacity)
        if callable(self.priority) or isinstance(self.priority, set) or hasattr(self.priority, "items"):
            raise InputError(
                "priority must be a list of node IDs, in the order in which to serve them. From a Series "
                "of scores, give scores.sort_values(ascending=False).index."
            )


@dataclass(frozen=True, eq=False)
class Screen:
    evaluator: ScreenEvaluator
    intact: Floats  # the evaluator's values with no damage
    hydraulic_intact: float
    notes: Notes


def set_up(
    network: Network,
    options: ScreenSettings,
    pipes: PipeTable,
    nodes: NodeTable,
    facilities: Sequence[Facility],
    failing_nodes: Ints,
) -> Screen:
    settings = choose_settings(network, required_pressure=options.required_pressure)
    baseline = solve_baseline(network, settings, Solver(network, settings))
    point, notes = operating_point(network, baseline.intact), Notes(warnings=[*baseline.warnings])
    notes.warnings.extend(nodes.warnings)

    given = capacities.table_capacities(network, pipes, point, notes)
    supply = supplies(network, point, _factor("--supply", options.supply), nodes, notes)
    cases = supply_cases(network, supply, nodes, _ids(options.lose, network), notes)
    graph = Graph.of(network, point.allowed & (given != 0))
    rule = _rule(network, options, graph, point, settings.pressure_demand.required_m, supply, given, notes)
    if (closed := ~point.allowed[:, 0]).any():
        notes.assumptions.append(f"Closed links stay closed: {named(network.link_ids, closed)}.")
    notes.assumptions.append(f"The intact hydraulics: {' '.join(baseline.assumptions)}")

    sources = np.isin(np.arange(len(supply)), network.sources) & (nodes.numbers["supply_m3s"] != 0)
    evaluator = ScreenEvaluator(
        network=network,
        graph=graph,
        rule=rule,
        theta=options.theta,
        supply_m3s=supply,
        holds_water=sources | (supply > 0),
        supply_cases=cases,
        regions=_regions(network, nodes, notes),
        outages={facility.name: facility.outage for facility in facilities},
        failing_nodes=failing_nodes,
        intact_flow_m3s=point.flow_m3s,
    )
    intact = evaluator.evaluate(np.zeros((1, evaluator.components), dtype=np.uint8)).values[0]
    notes.warnings.extend(_short_when_intact(options.screen, evaluator, intact, point))
    return Screen(evaluator, intact, point.serviceability, notes)


def _factor(option: str, value: float | str) -> float:
    if value in ("unlimited", math.inf):
        return math.inf
    try:
        factor = float(value) if isinstance(value, str) else value
        check_number(option, factor, 0, exclude_low=True)
    except ValueError:
        raise InputError(f"{option} must be 'unlimited' or a factor above 0, not {value!r}.") from None
    return factor


def _ids(names: Names, network: Network) -> list[str]:
    return list(dict.fromkeys(listed(names, set(network.node_ids))))


def _rule(
    network: Network,
    options: ScreenSettings,
    graph: Graph,
    point: OperatingPoint,
    required_m: float,
    supply: Floats,
    given: Floats,
    notes: Notes,
) -> Rule:
    in_turn, size = graph.in_turn(options.strategy), options.strategy.removesuffix("-first")
    if options.screen == "srm":
        if (limited := capacities.either_way(given > 0)).any():
            notes.warnings.append(
                f"SRM has no capacities, so that of {count_pipes(limited)} is not used. Only a capacity of 0 "
                "counts, which bars that direction."
            )
        notes.assumptions.append(
            f"Nodes are served in order of least resistance from a source, and in a tie {size} demands "
            "first. Links carry any amount."
        )
        by_link = np.zeros(given.shape)
        by_link[network.pipe_links] = resistance(network)[:, None]
        return ShortestRoutes(graph.by_arc(by_link), in_turn)

    if options.capacity is None:
        capacity = capacities.from_heads(network, point, required_m, given, notes)
    else:
        capacity = capacities.from_flows(
            network, point, _factor("--capacity", options.capacity), given, notes
        )
    if options.screen == "maxflow":
        notes.assumptions.append(
            "Nodes that compete for water get equal shares of their demand, if they can."
        )
        usual = np.maximum(np.outer(point.flow_m3s, [1, -1]), 0)
        return MaximumFlow.of(graph, graph.by_arc(capacity), supply, graph.by_arc(usual))

    names = _ids(options.priority, network)
    priority = np.array([network.node_index(name) for name in names], dtype=np.int64)
    if idle := [name for name, node in zip(names, priority, strict=True) if not graph.demand_m3s[node]]:
        notes.warnings.append(f"--priority has no effect on nodes with no demand: {some_of(idle)}.")
    notes.assumptions.append(
        (f"First served: {some_of(names)}. Then sources" if names else "Sources")
        + f" take turns, the largest first, and serve nodes by widest route, in a tie {size} demands first."
    )
    return PossibleFlows(graph.by_arc(capacity), in_turn, priority)


def _regions(network: Network, table: NodeTable, notes: Notes) -> dict[str, Ints]:
    """By name. The node table's take the place of the file's tags altogether."""
    from_table = any(table.regions)
    names = table.regions if from_table else node_tags(network)
    members: dict[str, list[int]] = {}
    for junction in np.flatnonzero(network.consumers).tolist():
        members.setdefault(names[junction] or NO_REGION, []).append(junction)
    if from_table and (empty := sorted(set(names) - {""} - members.keys())):
        notes.warnings.append(f"{table.name}: a region with no demand is left out: {some_of(empty)}.")
    notes.warnings.extend(lookalike_warnings(table.name if from_table else network.name, "regions", members))
    if members.keys() == {NO_REGION}:
        return {}
    notes.assumptions.append(f"Regions are from {table.name if from_table else 'the [TAGS] of the nodes'}.")
    return {name: np.array(members[name], dtype=np.int64) for name in sorted(members)}


def _short_when_intact(
    screen: str, evaluator: ScreenEvaluator, intact: Floats, point: OperatingPoint
) -> list[str]:
    """A warning if the screen finds a shortfall that the hydraulics do not."""
    network = evaluator.network
    short = is_served(network.demand_m3s, point.delivered_m3s, evaluator.theta) & (
        intact[evaluator.columns["served"]] == 0
    )
    if not short.any() and intact[0] >= point.serviceability - _INTACT_MISFIT:
        return []
    supplied = evaluator.supply_m3s.sum() / network.total_demand_m3s
    if supplied < min(intact[0] + _ROUNDING, 1):
        cause = f"The supplies add up to only {text.percent(supplied, 2)} of the demand (--supply, --nodes)."
    elif screen == "maxflow":
        cause = (
            "A supply or a capacity is too small: that of a pipe among the weak points, of a pump or a "
            "valve, or one of 0."
        )
    else:
        cause = (
            "Unless a supply or a capacity is too small, which maxflow would show, it spends one on nodes "
            "that have another, since it never takes water back."
        )
    nodes = f", and leaves nodes short that they serve ({named(network.junction_ids, short)})"
    return [
        f"Even with no damage, {screen} delivers {text.percent(intact[0], 2)} of the demand against "
        f"{text.percent(point.serviceability, 2)} by hydraulics{nodes if short.any() else ''}. {cause}"
    ]
