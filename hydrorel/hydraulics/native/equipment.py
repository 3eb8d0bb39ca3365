"""A model's pumps, valves and tanks as EPANET reads them, in SI."""

import math
from dataclasses import dataclass

import numpy as np

from hydrorel.arrays import Flags, Floats, Ints
from hydrorel.epanet import codes
from hydrorel.hydraulics.native import records
from hydrorel.hydraulics.native.ports import with_ports
from hydrorel.network.controls import Controls
from hydrorel.network.model import Network
from hydrorel.network.opening import open_project
from hydrorel.network.units import FOOT_M

_WATER_VISCOSITY_M2S = 1.1e-5 * FOOT_M**2
_GREATEST_VALVE_LOSS = 1e8 / FOOT_M**5
_VALVE_KINDS = {
    codes.CVPIPE: records.CHECK_VALVE,
    codes.PIPE: records.PIPE,
    codes.PRV: records.PRV,
    codes.PSV: records.PSV,
    codes.PBV: records.PBV,
    codes.FCV: records.FCV,
    codes.TCV: records.THROTTLE,
    codes.GPV: records.GPV,
    codes.PCV: records.THROTTLE,
}


def velocity_head(network: Network) -> float:
    """EPANET's 8 / (g pi^2): a minor loss is this times K Q^2 / D^4."""
    return 0.02517 * FOOT_M**5 / network.units.epanet_cfs_m3s**2


@dataclass(frozen=True, eq=False)
class Equipment:
    model: Network
    network: Network  # with its ports
    port_tanks: Ints
    controls: Controls
    viscosity_m2s: float
    diameter_m: Floats  # by link; 1 for a pump
    minor_loss: Floats  # by link, in m per (m3/s)^2
    curves: dict[int, Floats]  # by link, in the file's units
    # By tank and reservoir. Levels are in the file's units.
    head_m: Floats
    level: Floats
    lowest_level: Floats
    full: Flags

    @classmethod
    def of(cls, model: Network) -> "Equipment":
        network, port_tanks = with_ports(model)
        project, units, junctions = open_project(network.text), network.units, len(network.junction_ids)
        diameter_m = np.where(
            network.link_types == codes.PUMP, 1, project.link_values(codes.DIAMETER) * units.diameter_m
        )
        curves = sum(
            map(project.link_values, (codes.PUMP_HCURVE, codes.GPV_CURVE, codes.PCV_CURVE)), np.zeros(1)
        )
        level, lowest, highest, overflows = (
            project.node_values(code)[junctions:]
            for code in (codes.TANKLEVEL, codes.MINLEVEL, codes.MAXLEVEL, codes.CANOVERFLOW)
        )
        patterns = project.node_values(codes.PATTERN)[junctions:].astype(int).tolist()
        factors = [project.pattern_factor(pattern) if pattern else 1.0 for pattern in patterns]
        return cls(
            model=model,
            network=network,
            port_tanks=port_tanks,
            controls=Controls.of(project, network.link_types, junctions),
            viscosity_m2s=project.option(codes.SP_VISCOS) * _WATER_VISCOSITY_M2S,
            diameter_m=diameter_m,
            minor_loss=velocity_head(network) * project.link_values(codes.MINORLOSS) / diameter_m**4,
            curves={link: project.curve(int(curves[link])) for link in np.flatnonzero(curves).tolist()},
            head_m=network.elevation_m[junctions:] * factors + level * units.length_m,
            level=level,
            lowest_level=lowest,
            full=(network.node_types[junctions:] == codes.TANK) & (level >= highest) & (overflows == 0),
        )

    def switch(self, link: int) -> tuple[int, tuple[float, float, float], Floats]:
        """Its kind; a pump's shutoff head, coefficient and exponent; and the points of its curve."""
        network, pumps = self.network, self.network.power_pumps
        points = self.curves.get(link, np.empty((0, 2))) * (network.units.flow_m3s, network.units.length_m)
        if link >= len(self.model.link_ids):
            return records.PORT, (0, 0, 0), points
        if network.link_types[link] != codes.PUMP:
            return _VALVE_KINDS[network.link_types[link]], (0, 0, 0), points
        if link in pumps.links:
            return (
                records.POWER_PUMP,
                (0, float(pumps.head_times_flow_m4s[pumps.links == link][0]), 0),
                points,
            )
        if len(points) == 1:
            points = points * [(0, 1.33334), (1, 1), (2, 0)]
        flows, heads = points.T
        if len(points) != 3 or flows[0]:
            return records.TABLE_PUMP, (heads[0], 0, 0), points
        exponent = math.log((heads[0] - heads[2]) / (heads[0] - heads[1]), flows[2] / flows[1])
        return records.CURVE_PUMP, (heads[0], (heads[0] - heads[1]) / flows[1] ** exponent, exponent), points

    def setting(self, link: int, value: float) -> float:
        """A speed, a head, a drop, a flow or a minor loss, from the file's own kind of value."""
        network = self.network
        match network.link_types[link]:
            case codes.PRV:
                return float(network.elevation_m[network.link_end[link]] + value * network.units.pressure_m)
            case codes.PSV:
                return float(network.elevation_m[network.link_start[link]] + value * network.units.pressure_m)
            case codes.PBV:
                return value * network.units.pressure_m
            case codes.FCV:
                return value * network.units.flow_m3s
            case codes.TCV:
                return float(velocity_head(network) * max(value, 0) / self.diameter_m[link] ** 4)
            case codes.PCV if value <= 0:
                return _GREATEST_VALVE_LOSS
            case codes.PCV:
                capacity = min(max(self._percent_of_capacity(link, value) / 100, 1e-6), 1)
                return min(float(self.minor_loss[link]) / capacity**2, _GREATEST_VALVE_LOSS)
        return value

    def _percent_of_capacity(self, link: int, percent_open: float) -> float:
        if link not in self.curves or percent_open >= 100:
            return percent_open
        opening, capacity = self.curves[link].T
        if percent_open > opening[-1]:  # EPANET heads for the point (1, 1) here, and not for (100, 100)
            return float(capacity[-1] + (percent_open - opening[-1]) * (1 - capacity[-1]) / (1 - opening[-1]))
        return float(np.interp(percent_open, [0, *opening], [0, *capacity]))
