"""What a modeller should know about a model before a study."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hydrorel.earthquake.pipe_table import read_pipe_table
from hydrorel.epanet import codes
from hydrorel.errors import SolveError
from hydrorel.hydraulics.settings import choose_settings, no_demand_message
from hydrorel.hydraulics.solver import Solver
from hydrorel.network.drawing import Drawing
from hydrorel.network.geography import read_map
from hydrorel.network.model import Network
from hydrorel.network.reading.reader import Model, read_network
from hydrorel.studies.common.intact_network import node_table, solve_baseline
from hydrorel.studies.common.request import Call
from hydrorel.studies.common.result import FilePath, NetworkResult, by_id, check_out, deliver
from hydrorel.studies.solve.summary import check_summary
from hydrorel.tables.cells import Table

_SOURCE_KINDS = {codes.JUNCTION: "inflow", codes.RESERVOIR: "reservoir", codes.TANK: "tank"}


@dataclass(frozen=True, eq=False, repr=False)
class CheckResult(NetworkResult):
    """A model's size and state. `serviceability` is None if there is no demand or no solution."""

    pipes: int
    junctions: int
    reservoirs: int
    tanks: int
    pumps: int
    valves: int
    pipe_length_m: float
    flow_units: str
    pressure_units: str
    headloss: str
    encoding: str
    nodes_with_coordinates: int
    coordinates: str
    sources: dict[str, str]
    demand_m3s: float
    serviceability: float | None
    short_nodes: pd.DataFrame

    def __str__(self) -> str:
        return check_summary(self.to_dict(), self._network.units)


def check(
    model: Model,
    *,
    pipes: "Table | None" = None,
    required_pressure: float | None = None,
    time: float | str = 0,
    tanks: str = "model",
    encoding: str | None = None,
    out: FilePath | None = None,
) -> CheckResult:
    """Read a model, and a pipe table if one is given, and solve it intact. The options are those of `msr`."""
    call = Call.of("check", locals())
    check_out(CheckResult, out, model, pipes)
    network = read_network(model, encoding, time, tanks)
    table = read_pipe_table(pipes, network)
    serviceability, short_nodes = None, by_id("node", (), {})
    assumptions, warnings = [], list(network.warnings)
    if network.total_demand_m3s == 0:
        warnings.append(no_demand_message(network))
    else:
        settings = choose_settings(network, required_pressure=required_pressure)
        try:
            baseline = solve_baseline(network, settings, Solver(network, settings))
        except SolveError as error:
            warnings.append(str(error))
        else:
            intact, assumptions, warnings = baseline.intact, baseline.assumptions, baseline.warnings
            short = intact.isolated[0] | (intact.pressure_m[0] < settings.pressure_demand.required_m)
            serviceability = float(intact.serviceability[0])
            short_nodes = node_table(network, intact)[short & network.consumers]

    drawing = Drawing.of(network)
    result = CheckResult(
        model=network.name,
        assumptions=assumptions,
        warnings=[*warnings, *table.warnings],
        pipes=len(network.pipe_ids),
        junctions=len(network.junction_ids),
        reservoirs=int(np.sum(network.node_types == codes.RESERVOIR)),
        tanks=len(network.tanks),
        pumps=len(network.pumps),
        valves=int(np.sum(network.link_types > codes.PUMP)),
        pipe_length_m=float(network.length_m.sum()),
        flow_units=network.units.flow_name,
        pressure_units=network.units.pressure_name,
        headloss=network.headloss,
        encoding=network.encoding,
        nodes_with_coordinates=int(np.isfinite(drawing.nodes[:, 0]).sum()),
        coordinates=_describe_coordinates(network, drawing),
        sources={network.node_ids[node]: _SOURCE_KINDS[network.node_types[node]] for node in network.sources},
        demand_m3s=network.total_demand_m3s,
        serviceability=serviceability,
        short_nodes=short_nodes,
        _call=call,
        _network=network,
    )
    deliver(result, out)
    return result


def _describe_coordinates(network: Network, drawing: Drawing) -> str:
    if np.isnan(drawing.nodes).all():
        return "none"
    on_map = read_map(network, drawing, None, None)
    return f"a schematic: {on_map.misfit}" if on_map.misfit else on_map.description
