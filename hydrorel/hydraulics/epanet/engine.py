"""The default engine: one EPANET project in memory, damaged and repaired for each state."""

import numpy as np

from hydrorel.arrays import Floats
from hydrorel.epanet import codes
from hydrorel.hydraulics.engine import STUCK_VALVE_HEAD_M, RawSolutions, Tasks, links_with_settings
from hydrorel.hydraulics.epanet.closures import Closures
from hydrorel.hydraulics.epanet.injection import Injector
from hydrorel.hydraulics.settings import Attempt, HydraulicSettings, with_flow_tolerance
from hydrorel.network.model import Network
from hydrorel.network.opening import open_project

_NODE_RESULTS = (codes.HEAD, codes.DEMANDFLOW, codes.DEMAND)
_LINK_RESULTS = (codes.FLOW, codes.PUMP_STATE)


class EpanetEngine:
    def __init__(
        self, network: Network, settings: HydraulicSettings, floored: bool = False, shuts: bool = False
    ) -> None:
        self._network = network
        self._project = project = open_project(with_flow_tolerance(network, floored))
        law, unit_m = settings.pressure_demand, network.units.pressure_m
        self._closures = Closures(project, network, settings.demand_driven) if shuts else None
        if settings.demand_driven:
            project.set_demand_driven()
        elif law != network.pressure_demand:
            project.set_pressure_driven(law.minimum_m / unit_m, law.required_m / unit_m, law.exponent)
        project.set_option(codes.EMITBACKFLOW, 0)
        # No extra trials with frozen statuses: they converge on a network that is not the model's.
        project.set_option(codes.UNBALANCED, 0)
        self._injector = Injector(project, network)
        self._links_with_settings = links_with_settings(network)

    def solve(self, tasks: Tasks, attempt: Attempt, tangents_m: Floats | None = None) -> RawSolutions:
        network, project, states = self._network, self._project, len(tasks.holes)
        self._configure(attempt)
        sites = tasks.holes.sites()
        slots = np.array([sum(len(site.places) for site in each) for each in sites])
        width = 2 * int(slots.max())
        node_values = np.zeros((states, len(_NODE_RESULTS), len(network.node_ids) + width))
        link_values = np.zeros((states, len(_LINK_RESULTS), len(network.link_ids) + width))
        node_address, (node_row, node_step, _) = node_values.ctypes.data, node_values.strides
        link_address, (link_row, link_step, _) = link_values.ctypes.data, link_values.strides
        trials, setting = np.empty(states), np.zeros((states, len(network.link_ids)))
        emitters, with_settings = network.emitters.junctions, (self._links_with_settings + 1).tolist()
        emitted = np.empty((states, len(emitters)))
        pipe_links = (network.pipe_links + 1).tolist()
        damaged: list[tuple[int, int, int, int, bool]] = []

        # In order of size, so that few slots have to be added or deleted.
        for row in np.argsort(slots, kind="stable").tolist():
            ends = self._injector.inject(sites[row])
            pieces = {pipe_links[site.pipe]: end for site, end in zip(sites[row], ends, strict=True)}
            damaged += [
                (row, pipe_links[site.pipe], *end, site.gap < 0)
                for site, end in zip(sites[row], ends, strict=True)
            ]
            if tangents_m is not None:
                self._set_tangents(tangents_m[row])
            if self._closures:
                self._closures.shut(tasks.dry[row], pieces)
            trials[row] = project.solve()
            if attempt.settles and np.isfinite(trials[row]) and self._has_settled(attempt):
                trials[row] = attempt.trials
            if attempt.damplimit and self._has_stuck_check_valve():
                trials[row] = np.inf
            if len(emitters):
                emitted[row] = project.node_values(codes.EMITTERFLOW)[emitters]
            for link in with_settings:
                setting[row, link - 1] = project.get_float("EN_getlinkvalue", link, codes.SETTING)
            for place, quantity in enumerate(_NODE_RESULTS):
                project.read_nodes(quantity, node_address + row * node_row + place * node_step)
            for place, quantity in enumerate(_LINK_RESULTS):
                project.read_links(quantity, link_address + row * link_row + place * link_step)
            project.close_solver()
            if self._closures:
                self._closures.reopen()
            self._injector.repair(sites[row])

        junctions, links, units = len(network.junction_ids), len(network.link_ids), network.units
        head, delivered, outflow = node_values.transpose(1, 0, 2)
        flow, status = link_values.transpose(1, 0, 2)
        flow *= units.flow_m3s
        rows, *numbers, unbroken = np.array(damaged, np.int64).reshape(-1, 5).T
        own, first, last = ((rows, number - 1) for number in numbers)
        passable = status[:, :links] > codes.SET_CLOSED
        passable[own] &= (np.minimum(status[first], status[last]) > codes.SET_CLOSED) & (unbroken > 0)
        start_flow, end_flow = flow[:, :links].copy(), flow[:, :links].copy()
        start_flow[own], end_flow[own] = flow[first], flow[last]
        # The slots' junctions stand before the model's tanks. After its links come their outlets and spares.
        tanks = np.take_along_axis(head, slots[:, None] + np.arange(junctions, len(network.node_ids)), axis=1)
        other = np.cumsum(outflow - delivered, axis=1)
        background = other[np.arange(states), junctions + slots - 1]
        outlets = flow[:, links::2]
        return RawSolutions(
            converged=trials <= attempt.trials,
            head_m=np.hstack([head[:, :junctions], tanks]) * units.length_m,
            outflow_m3s=outflow[:, :junctions] * units.flow_m3s,
            delivered_m3s=delivered[:, :junctions] * units.flow_m3s,
            emitted_m3s=emitted * units.flow_m3s,
            flow_m3s=start_flow,
            end_flow_m3s=end_flow,
            status=status[:, :links],
            passable=passable,
            setting=setting,
            # Summed in order: the padding, which depends on the batch, must not move the last bit.
            water_lost_m3s=sum(outlets.T, np.zeros(states)),
            background_m3s=background * units.flow_m3s,
            backflow_m3s=-np.minimum(outlets, 0).sum(axis=1),
            imbalance_m3s=outflow.sum(axis=1) * units.flow_m3s,
        )

    def _set_tangents(self, tangents_m: Floats) -> None:
        pumps = self._network.power_pumps
        curves = pumps.tangent_points(tangents_m, self._network.units)
        for link, points in zip((pumps.links + 1).tolist(), curves, strict=True):
            self._project.set_head_curve(link, *points)

    def _has_settled(self, attempt: Attempt) -> bool:
        change = self._project.get_float("EN_getstatistic", codes.MAXFLOWCHANGE)
        return change <= attempt.tolerances(self._network)[1]

    def _has_stuck_check_valve(self) -> bool:
        project = self._project
        head_m = project.node_values(codes.HEAD) * self._network.units.length_m
        shut = (np.flatnonzero(project.link_values(codes.PUMP_STATE) == codes.SET_CLOSED) + 1).tolist()
        valves = (link for link in shut if project.get_int("EN_getlinktype", link) == codes.CVPIPE)
        ends = map(project.link_nodes, valves)
        return any(head_m[start - 1] - head_m[end - 1] > STUCK_VALVE_HEAD_M for start, end in ends)

    def _configure(self, attempt: Attempt) -> None:
        accuracy, flow_change = attempt.tolerances(self._network)
        for option, value in (
            (codes.CHECKFREQ, attempt.checkfreq),
            (codes.MAXCHECK, attempt.maxcheck),
            (codes.DAMPLIMIT, attempt.damplimit),
            (codes.ACCURACY, accuracy),
            (codes.FLOWCHANGE, flow_change),
            (codes.TRIALS, attempt.trials),
        ):
            self._project.set_option(option, value)
