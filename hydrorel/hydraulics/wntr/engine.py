"""The reference engine: each state as a WNTR model, run from a file by EPANET 2.2."""

import contextlib
import tempfile
import warnings
from pathlib import Path

import numpy as np
from wntr.epanet.exceptions import EpanetException
from wntr.epanet.io import BinFile
from wntr.network import WaterNetworkModel
from wntr.sim import EpanetSimulator, SimulationResults

from hydrorel.arrays import Floats
from hydrorel.epanet import codes
from hydrorel.epanet.parsing import parsing
from hydrorel.hydraulics.engine import STUCK_VALVE_HEAD_M, RawSolutions, Tasks
from hydrorel.hydraulics.outlets import NamedSite, named_sites
from hydrorel.hydraulics.settings import Attempt, HydraulicSettings
from hydrorel.hydraulics.wntr.damage import damaged_model, intact_model, set_attempt, wntr_names
from hydrorel.network.model import Network


class WntrEngine:
    def __init__(self, network: Network, settings: HydraulicSettings) -> None:
        self._network = network
        self._intact = intact_model(network, settings)
        self._nodes = wntr_names(network, network.node_tokens)
        self._junctions = self._nodes[: len(network.junction_ids)]
        self._links = wntr_names(network, network.link_tokens)

    def solve(self, tasks: Tasks, attempt: Attempt, tangents_m: Floats | None = None) -> RawSolutions:
        raw = RawSolutions.blank(self._network, len(tasks.holes))
        for row, unnamed in enumerate(tasks.holes.sites()):
            sites = named_sites(self._network, unnamed)
            # Copying a model takes longer than running it, and `set_attempt` leaves no trace on the next.
            changes = sites or tangents_m is not None or len(self._network.emitters.junctions)
            model = self._intact
            if changes:
                model = damaged_model(model, self._network, sites)
            set_attempt(model, self._network, attempt)
            if tangents_m is not None:
                self._set_tangents(model, tangents_m[row])
            if results := _run_without_emitter_backflow(model):
                raw.converged[row] = results.converged and not _has_stuck_check_valve(model, results)
                self._read(raw, row, sites, results)
        return raw

    def _set_tangents(self, model: WaterNetworkModel, tangents_m: Floats) -> None:
        pumps, units = self._network.power_pumps, self._network.units
        for link, (flows, heads) in zip(pumps.links, pumps.tangent_points(tangents_m, units), strict=True):
            curve = model.get_link(self._links[link]).get_pump_curve()
            curve.points[:] = zip(flows * units.flow_m3s, heads * units.length_m, strict=True)

    def _read(self, raw: RawSolutions, row: int, sites: list[NamedSite], results: SimulationResults) -> None:
        network = self._network
        head, outflow = (results.node[name].iloc[0].astype(float) for name in ("head", "demand"))
        flow, status, setting = (
            results.link[name].iloc[0].astype(float) for name in ("flowrate", "status", "setting")
        )
        raw.head_m[row] = head[self._nodes]
        raw.outflow_m3s[row] = raw.delivered_m3s[row] = outflow[self._junctions]
        # EPANET 2.2 reports one outflow, so an emitter's part is taken from its law.
        raw.emitted_m3s[row] = network.emitters.flow_m3s(raw.head_m[row] - network.elevation_m)
        raw.delivered_m3s[row, network.emitters.junctions] -= raw.emitted_m3s[row]
        raw.background_m3s[row] = raw.emitted_m3s[row].sum()
        raw.flow_m3s[row] = raw.end_flow_m3s[row] = flow[self._links]
        raw.status[row] = status[self._links]
        raw.passable[row] = raw.status[row] > codes.SET_CLOSED
        valves = [network.link_types == codes.FCV, network.link_types == codes.PSV]
        units = np.select(valves, [network.units.flow_m3s, network.units.pressure_m], 1)
        raw.setting[row] = setting[self._links] / units
        raw.imbalance_m3s[row] = outflow.sum()
        for site in sites:
            link = network.pipe_links[site.pipe]
            pieces = [piece.name or self._links[link] for piece in site.pieces]
            raw.passable[row, link] = not site.broken and status[pieces].min() > codes.SET_CLOSED
            raw.flow_m3s[row, link], raw.end_flow_m3s[row, link] = flow[pieces[0]], flow[pieces[-1]]
            outlets = flow[[outlet.pipe for outlet in site.outlets]].to_numpy()
            raw.water_lost_m3s[row] += outlets.sum()
            raw.backflow_m3s[row] -= np.minimum(outlets, 0).sum()


def _has_stuck_check_valve(model: WaterNetworkModel, results: SimulationResults) -> bool:
    head, status = results.node["head"].iloc[0], results.link["status"].iloc[0]
    return any(
        head[pipe.start_node_name] - head[pipe.end_node_name] > STUCK_VALVE_HEAD_M
        for name, pipe in model.pipes()
        if pipe.check_valve and status[name] == codes.SET_CLOSED
    )


def _run_without_emitter_backflow(model: WaterNetworkModel) -> SimulationResults | None:
    """EPANET 2.2 has no option for that, so emitters that take water in are removed until none does."""
    while results := _run(model):
        head = results.node["head"].iloc[0]
        sucking = [j for name, j in model.junctions() if j.emitter_coefficient and head[name] < j.elevation]
        if not (sucking and results.converged):
            return results
        for junction in sucking:
            junction.emitter_coefficient = None
    return None


def _run(model: WaterNetworkModel) -> SimulationResults | None:
    """None if the equations were ill-conditioned."""
    with parsing(), tempfile.TemporaryDirectory(prefix="hydrorel-") as folder:
        # EPANET 2.2 keeps a scratch file in the working folder, and WNTR passes it only Latin paths. A change
        # of folder affects every thread, so it is the last resort.
        if folder.isascii():
            with contextlib.suppress(EpanetException):
                return _simulate(model, Path(folder, "state"))
        with contextlib.chdir(folder):
            return _simulate(model, Path("state"))


def _simulate(model: WaterNetworkModel, prefix: Path) -> SimulationResults | None:
    simulator = EpanetSimulator(model, reader=BinFile(convert_status=False))
    try:
        with warnings.catch_warnings(action="ignore"):  # the solver's checks judge the result
            results = simulator.run_sim(file_prefix=str(prefix), version=2.2)
    except EpanetException as error:
        simulator.enData.ENclose()
        if f"Error {codes.ILL_CONDITIONED}" in str(error):
            return None
        raise
    # An unbalanced run is only a warning, and later warnings take its place.
    results.converged = b"WARNING: System unbalanced" not in prefix.with_suffix(".rpt").read_bytes()
    return results
