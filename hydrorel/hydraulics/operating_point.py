"""How the intact network runs: its heads and flows, and which way each link can pass water."""

from dataclasses import dataclass

import numpy as np

from hydrorel.arrays import Flags, Floats
from hydrorel.epanet import codes
from hydrorel.hydraulics.solutions import Solutions
from hydrorel.network.intact_run import open_for_run
from hydrorel.network.model import Network
from hydrorel.network.stand_ins import one_way_breakers


@dataclass(frozen=True, eq=False)
class OperatingPoint:
    serviceability: float
    head_m: Floats  # per node; its elevation where it is isolated
    delivered_m3s: Floats  # per junction
    outflow_m3s: Floats  # per node: what it puts into its links, net
    flow_m3s: Floats  # per link
    allowed: Flags  # per link: forwards, backwards
    flow_limit_m3s: Floats  # per link: a flow control valve's setting, and otherwise infinite


def operating_point(network: Network, intact: Solutions) -> OperatingPoint:
    project = open_for_run(network.mended().text)
    project.solve()  # lets the controls of time zero act
    head_m = project.node_values(codes.HEAD) * network.units.length_m
    setting, status = map(project.link_values, (codes.SETTING, codes.PUMP_STATE))
    project.close_solver()
    junctions, types = len(network.junction_ids), network.link_types
    head_m[:junctions] = network.elevation_m[:junctions] + intact.pressure_m[0]

    # A valve that is fixed open or closed has no setting. One that regulates opens when it is needed.
    regulates = (setting != 0) | (status > codes.SET_OPEN)
    closes_itself = (types == codes.CVPIPE) | (np.isin(types, (codes.PRV, codes.PSV)) & regulates)
    forwards = closes_itself | ~intact.shut[0]
    backwards = forwards & ~closes_itself & (types != codes.PUMP)
    backwards[one_way_breakers(network)] = False

    flow = intact.link_flow_m3s[0]
    outflow = np.zeros(len(head_m))
    np.add.at(outflow, network.link_start, flow)
    np.subtract.at(outflow, network.link_end, flow)
    return OperatingPoint(
        serviceability=float(intact.serviceability[0]),
        head_m=head_m,
        delivered_m3s=intact.delivered_m3s[0],
        outflow_m3s=outflow,
        flow_m3s=flow,
        allowed=np.column_stack([forwards, backwards]),
        flow_limit_m3s=np.where((types == codes.FCV) & regulates, setting * network.units.flow_m3s, np.inf),
    )
