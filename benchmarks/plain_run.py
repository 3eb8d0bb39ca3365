"""EPANET's own extended run of a file, pressure-driven: the answer for an undamaged recovery."""

import numpy as np

from hydrorel.epanet import codes
from hydrorel.network.opening import open_project

HOUR_S, REPORTSTEP = 3600, 5


def hourly(network, hours):
    """The service and the tanks' levels in metres at each whole hour; and what EPANET did amiss."""
    project, units, tanks = open_project(network.text), network.units, list(network.tanks.values())
    if network.pressure_demand is None:
        project.set_pressure_driven(0, 20 / units.pressure_m, 0.5)
    project.set_time(codes.DURATION, hours * HOUR_S)
    project.set_time(REPORTSTEP, HOUR_S)
    for option, value in (
        (codes.EMITBACKFLOW, 0),
        (codes.TRIALS, 200),
        (codes.ACCURACY, 1e-5),
        (codes.UNBALANCED, 10),
    ):
        project.set_option(option, value)
    now, trials, service, levels = 0, [project.solve()], [], []
    faults = set()
    while np.isfinite(trials[-1]):
        if now % HOUR_S == 0:
            demand = project.node_values(codes.FULLDEMAND).clip(0)
            met = project.node_values(codes.DEMANDFLOW).clip(0, demand)
            service.append(met.sum() / demand.sum() if demand.any() else 1)
            levels.append((project.node_values(codes.HEAD) * units.length_m - network.elevation_m)[tanks])
        before = _state(project, network)
        if not (step := project.advance()):
            break
        now += step
        faults |= _faults(network, *before, step)
        trials.append(project.solve_step())
    project.close_solver()
    return (
        np.array(service),
        np.array(levels).T,
        faults | ({"does not converge"} if max(trials) > 200 else set()),
    )


def _state(project, network):
    units, tanks, pumps = network.units, list(network.tanks.values()), network.power_pumps
    depth_m = (project.node_values(codes.HEAD) * units.length_m - network.floor_m)[tanks]
    area_m2 = np.pi / 4 * (project.node_values(codes.TANKDIAM)[tanks] * units.length_m) ** 2
    flow, speed, status = (
        project.link_values(c)[pumps.links] for c in (codes.FLOW, codes.SETTING, codes.PUMP_STATE)
    )
    standing = pumps.standing(pumps.flows(flow * units.flow_m3s, speed, status)).any()
    return depth_m, area_m2, project.node_values(codes.DEMAND)[tanks] * units.flow_m3s, standing


def _faults(network, depth_m, area_m2, inflow_m3s, standing, step_s):
    found = {
        "draws more from a tank than it holds": (
            depth_m + inflow_m3s * step_s / area_m2.clip(1e-9) < -0.02
        ).any(),
        "leaves a constant-power pump standing": standing,
    }
    return {fault for fault, applies in found.items() if applies}
