"""Demands, reservoir heads and pump speeds at any time of a model's run. Patterns repeat for ever."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from hydrorel.arrays import Floats, Ints
from hydrorel.epanet import codes
from hydrorel.epanet.project import Project
from hydrorel.network.model import Network

_QUARTER_HOUR_S, _WEEK_S = 900, 7 * 86_400


@dataclass(frozen=True, eq=False)
class Patterns:
    """Pattern 0 is a steady 1. Times are seconds into the model's run, one for each scenario."""

    values: Floats  # one pattern after another
    first: Ints
    lengths: Ints
    start_s: int
    step_s: int
    base_demand_m3s: csr_array  # by junction and pattern
    of_heads: Ints  # by tank and reservoir
    pumps: Ints  # the links that have one
    of_pumps: Ints

    @classmethod
    def of(cls, project: Project, network: Network) -> "Patterns":
        each = [np.ones(1), *map(project.pattern, range(1, project.count(codes.PATCOUNT) + 1))]
        junctions, usual = len(network.junction_ids), int(project.option(codes.DEMANDPATTERN))
        nodes, patterns, bases = [], [], []
        for node in range(1, junctions + 1):
            for kind in range(1, project.get_int("EN_getnumdemands", node) + 1):
                nodes.append(node - 1)
                patterns.append(project.get_int("EN_getdemandpattern", node, kind) or usual)
                bases.append(project.get_float("EN_getbasedemand", node, kind))
        bases_m3s = np.array(bases) * project.option(codes.DEMANDMULT) * network.units.flow_m3s
        lengths, speeds = np.array([len(values) for values in each]), project.link_values(codes.LINKPATTERN)
        return cls(
            values=np.concatenate(each),
            first=np.cumsum(lengths) - lengths,
            lengths=lengths,
            start_s=project.time(codes.PATTERNSTART),
            step_s=project.time(codes.PATTERNSTEP),
            base_demand_m3s=csr_array((bases_m3s, (nodes, patterns)), shape=(junctions, len(each))),
            of_heads=project.node_values(codes.PATTERN)[junctions:].astype(np.int64),
            pumps=np.flatnonzero(speeds),
            of_pumps=speeds[speeds > 0].astype(np.int64),
        )

    def factors(self, now_s: Floats) -> Floats:
        """By scenario and pattern."""
        periods = ((now_s + self.start_s) // self.step_s).astype(np.int64)
        return np.asarray(self.values[self.first + periods[:, None] % self.lengths])

    def demand_m3s(self, factors: Floats) -> Floats:
        return np.ascontiguousarray((self.base_demand_m3s @ factors.T).T)

    def mean_demand_m3s(self) -> Floats:
        """Over a week."""
        periods = np.arange(0, _WEEK_S, max(self.step_s, _QUARTER_HOUR_S), dtype=float)
        return np.asarray(self.demand_m3s(self.factors(periods).mean(axis=0, keepdims=True))[0])

    def next_change_s(self, now_s: Floats) -> Floats:
        return np.asarray(((now_s + self.start_s) // self.step_s + 1) * self.step_s - self.start_s)
