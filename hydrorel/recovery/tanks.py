"""The volumes and levels of a model's tanks."""

from dataclasses import dataclass

import numpy as np

from hydrorel.arrays import Flags, Floats, Ints
from hydrorel.epanet import codes
from hydrorel.epanet.project import Project
from hydrorel.network.model import Network

# A tank of diameter 0 with no volume curve keeps its level, as it does in EPANET.
_BOTTOMLESS_AREA_M2 = 1e9
# A level counts as reached from this close.
LEVEL_NOISE_M = 1e-6


@dataclass(frozen=True, eq=False)
class Tanks:
    """The last axis of every table is by tank. Levels are above the bottom."""

    nodes: Ints
    area_m2: Floats
    curves: dict[int, Floats]  # of those that have one: rows of level and volume
    lowest_m: Floats
    highest_m: Floats
    overflows: Flags

    @classmethod
    def of(cls, project: Project, network: Network) -> "Tanks":
        nodes, length_m = np.array(list(network.tanks.values()), np.int64), network.units.length_m
        diameter, curves, lowest, highest, overflows = (
            project.node_values(code)[nodes]
            for code in (codes.TANKDIAM, codes.VOLCURVE, codes.MINLEVEL, codes.MAXLEVEL, codes.CANOVERFLOW)
        )
        return cls(
            nodes=nodes,
            area_m2=np.where(diameter > 0, np.pi / 4 * (diameter * length_m) ** 2, _BOTTOMLESS_AREA_M2),
            curves={
                tank: project.curve(int(curves[tank])) * (length_m, length_m**3)
                for tank in np.flatnonzero(curves).tolist()
            },
            lowest_m=lowest * length_m,
            highest_m=highest * length_m,
            overflows=overflows > 0,
        )

    def volume_m3(self, level_m: Floats) -> Floats:
        volume = level_m * self.area_m2
        for tank, points in self.curves.items():
            volume[..., tank] = np.interp(level_m[..., tank], *points.T)
        return volume

    def level_m(self, volume_m3: Floats) -> Floats:
        level = volume_m3 / self.area_m2
        for tank, points in self.curves.items():
            level[..., tank] = np.interp(volume_m3[..., tank], *points.T[::-1])
        return level


def seconds_to_reach(gap_m3: Floats, inflow_m3s: Floats) -> Floats:
    """Infinite where the flow leads away, or there is none."""
    seconds = np.full(gap_m3.shape, np.inf)
    np.divide(gap_m3, inflow_m3s, out=seconds, where=gap_m3 * inflow_m3s > 0)
    return seconds
