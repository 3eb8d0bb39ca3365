"""Taking out the junction of lowest pressure, one solve at a time, through EPANET's toolkit alone."""

from ctypes import byref, c_double, c_int

import numpy as np

from hydrorel.epanet import codes
from hydrorel.network.opening import open_project

NEGATIVE_M = -0.01


def serviceability_after_removal(path, network, spared, demand_driven):
    """`path` holds a damage state of the network, as --write-inp saves it with no removal."""
    project, junctions = open_project(path.read_bytes()), len(network.junction_ids)
    project.set_option(codes.ACCURACY, 1e-6)
    if demand_driven:
        project.set_demand_driven()
    removed, kept = np.zeros(junctions, bool), np.isin(network.junction_ids, spared)
    while True:
        project.solve()
        pressure_m = (
            project.node_values(codes.HEAD)[:junctions] * network.units.length_m
            - network.elevation_m[:junctions]
        )
        delivered = project.node_values(codes.DEMANDFLOW)[:junctions] * network.units.flow_m3s
        project.close_solver()
        pressure_m[removed | kept] = 0
        if pressure_m.min() >= NEGATIVE_M:
            return np.clip(delivered, 0, network.demand_m3s).sum() / network.total_demand_m3s
        removed[pressure_m.argmin()] = True
        _take_out(project, int(pressure_m.argmin()) + 1)


def _take_out(project, node):
    for kind in range(project.get_int("EN_getnumdemands", node)):
        project.call("EN_setbasedemand", node, kind + 1, c_double(0))
    for link in range(1, project.count(codes.LINKCOUNT) + 1):
        if node in project.link_nodes(link):
            for control in range(project.count(codes.CONTROLCOUNT), 0, -1):
                if project.control(control)[1] == link:
                    project.call("EN_deletecontrol", control)
            if project.get_int("EN_getlinktype", link) == codes.CVPIPE:
                project.call("EN_setlinktype", byref(c_int(link)), codes.PIPE, 0)
            project.set_link_value(link, codes.INITSTATUS, codes.CLOSED)
