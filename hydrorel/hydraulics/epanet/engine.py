"""The default engine: one EPANET project in memory, damaged and repaired for each state."""

import numpy as np

from hydrorel.arrays import Floats, States
from hydrorel.epanet import codes
from hydrorel.hydraulics.damage import LEAK
from hydrorel.hydraulics.engine import STUCK_VALVE_HEAD_M, RawSolutions, through_flow
from hydrorel.hydraulics.epanet.injection import Injector
from hydrorel.hydraulics.settings import Attempt, HydraulicSettings, with_flow_tolerance
from hydrorel.network.model import Network
from hydrorel.network.opening import open_project

_NODE_RESULTS = (codes.HEAD, codes.DEMANDFLOW, codes.DEMAND)
_LINK_RESULTS = (codes.FLOW, codes.PUMP_STATE)


class EpanetEngine:
    def __init__(self, network: Network, settings: HydraulicSettings) -> None:
        self._network = network
        self._project = project = open_project(with_flow_tolerance(network))
        law, unit_m = settings.pressure_demand, network.units.pressure_m
        if law != network.pressure_demand:
            project.set_pressure_driven(law.minimum_m / unit_m, law.required_m / unit_m, law.exponent)
        project.set_option(codes.EMITBACKFLOW, 0)
        # No extra trials with frozen statuses: they converge on a network that is not the model's.
        project.set_option(codes.UNBALANCED, 0)
        self._injector = Injector(project, network, settings.leak_ratio)

    def solve(self, states: States, attempt: Attempt, tangents_m: Floats | None = None) -> RawSolutions:
        network, project, pumps = self._network, self._project, self._network.power_pumps
        self._configure(attempt)
        slots = states.sum(axis=1, dtype=np.int64)
        width = 2 * int(slots.max())
        node_values = np.zeros((len(states), len(_NODE_RESULTS), len(network.node_ids) + width))
        link_values = np.zeros((len(states), len(_LINK_RESULTS), len(network.link_ids) + width))
        node_address, (node_row, node_step, _) = node_values.ctypes.data, node_values.strides
        link_address, (link_row, link_step, _) = link_values.ctypes.data, link_values.strides
        trials, speeds = np.empty(len(states)), np.empty((len(states), len(pumps.links)))
        emitters = network.emitters.junctions
        emitted = np.empty((len(states), len(emitters)))
        pump_links = (pumps.links + 1).tolist()

        rows, pipes = np.nonzero(states)
        kinds = states[rows, pipes]
        edges = np.searchsorted(rows, np.arange(len(states) + 1)).tolist()
        pipe_list, kind_list = pipes.tolist(), kinds.tolist()
        # In order of size, so that few slots have to be added or deleted.
        for row in np.argsort(slots, kind="stable").tolist():
            damaged = slice(edges[row], edges[row + 1])
            self._injector.inject(pipe_list[damaged], kind_list[damaged])
            if tangents_m is not None:
                for link, points in zip(
                    pump_links, pumps.tangent_points(tangents_m[row], network.units), strict=True
                ):
                    project.set_head_curve(link, *points)
            trials[row] = project.solve()
            if attempt.damplimit and self._has_stuck_check_valve():
                trials[row] = np.inf
            if len(emitters):
                emitted[row] = project.node_values(codes.EMITTERFLOW)[emitters]
            if pump_links:
                speeds[row] = [
                    project.get_float("EN_getlinkvalue", link, codes.SETTING) for link in pump_links
                ]
            for place, quantity in enumerate(_NODE_RESULTS):
                project.read_nodes(quantity, node_address + row * node_row + place * node_step)
            for place, quantity in enumerate(_LINK_RESULTS):
                project.read_links(quantity, link_address + row * link_row + place * link_step)
            project.close_solver()
            self._injector.repair(pipe_list[damaged])

        junctions, links, units = len(network.junction_ids), len(network.link_ids), network.units
        head, delivered, outflow = node_values.transpose(1, 0, 2)
        flow, status = link_values.transpose(1, 0, 2)
        # After the model's links come each slot's outlet and spare pipe.
        last_slot = np.cumsum(kinds, dtype=np.int64) - (np.cumsum(slots) - slots)[rows] - 1
        first_half, second_half = (rows, network.pipe_links[pipes]), (rows, links + 2 * last_slot + 1)
        passable = status[:, :links] > codes.SET_CLOSED
        passable[first_half] &= (kinds == LEAK) & (status[second_half] > codes.SET_CLOSED)
        flow *= units.flow_m3s
        through = flow[:, :links].copy()
        through[first_half] = through_flow(flow[first_half], flow[second_half]) * passable[first_half]
        outlets = flow[:, links::2]
        return RawSolutions(
            converged=trials <= attempt.trials,
            head_m=head[:, :junctions] * units.length_m,
            delivered_m3s=delivered[:, :junctions] * units.flow_m3s,
            emitted_m3s=emitted * units.flow_m3s,
            flow_m3s=flow[:, :links],
            through_m3s=through,
            passable=passable,
            shut=status[:, :links] == codes.SET_CLOSED,
            pump_flows_m3s=pumps.flows(flow[:, pumps.links], speeds, status[:, pumps.links]),
            # Summed in order: the padding, which depends on the batch, must not move the last bit.
            water_lost_m3s=sum(outlets.T, np.zeros(len(states))),
            backflow_m3s=-np.minimum(outlets, 0).sum(axis=1),
            imbalance_m3s=outflow.sum(axis=1) * units.flow_m3s,
        )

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
