"""What a modeller should know about a model before a study."""

from typing import Unpack

import numpy as np

from hydrorel.epanet import codes
from hydrorel.errors import SolveError
from hydrorel.hydraulics.settings import no_demand_message, settings_as_asked
from hydrorel.hydraulics.solver import Solver
from hydrorel.network.drawing import Drawing
from hydrorel.network.geography import read_map
from hydrorel.network.model import Network
from hydrorel.network.reading.reader import read_as_asked
from hydrorel.options.types import Model
from hydrorel.studies.check.options import CHECK, CheckOptions
from hydrorel.studies.check.register import check_register
from hydrorel.studies.check.result import CheckResult
from hydrorel.studies.common.intact_network import node_table, solve_baseline
from hydrorel.studies.common.request import Request
from hydrorel.studies.common.result import by_id, check_out, deliver

_SOURCE_KINDS = {codes.JUNCTION: "inflow", codes.RESERVOIR: "reservoir", codes.TANK: "tank"}


@CHECK
def check(model: Model, **options: Unpack[CheckOptions]) -> CheckResult:
    request = Request.of(CHECK, options, model=model)
    check_out(CheckResult, request)
    network = read_as_asked(model, options)
    register = check_register(network, options)
    serviceability, short_nodes = None, by_id("node", (), {})
    assumptions, warnings = [], list(network.warnings)
    if network.total_demand_m3s == 0:
        warnings.append(no_demand_message(network))
    else:
        settings = settings_as_asked(network, options)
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
        assumptions=[*assumptions, *register.notes.assumptions],
        warnings=[*warnings, *register.notes.warnings],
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
        materials=register.materials,
        unmatched_rows=register.unmatched_rows,
        unmatched_pipes=register.unmatched_pipes,
        _request=request,
        _network=network,
    )
    deliver(result)
    return result


def _describe_coordinates(network: Network, drawing: Drawing) -> str:
    if np.isnan(drawing.nodes).all():
        return "none"
    on_map = read_map(network, drawing, None, None)
    if on_map.may_be_degrees:
        return f"perhaps in longitude and latitude, but {on_map.misfit}"
    return f"a schematic: {on_map.misfit}" if on_map.misfit else on_map.description
