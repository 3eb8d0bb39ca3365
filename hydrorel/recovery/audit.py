"""Holding the native engine to EPANET, on instants of the scenarios that it has run."""

import numpy as np

from hydrorel.arrays import Floats
from hydrorel.hydraulics.audit import AUDITED_STATES, Audit
from hydrorel.hydraulics.solutions import Solutions
from hydrorel.recovery.clock import Tick
from hydrorel.recovery.instants import Instants
from hydrorel.recovery.simulator import Simulator


class Auditor:
    """Half of the instants that it keeps are random, and half have a service far from both 0 and 1."""

    def __init__(self, simulator: Simulator) -> None:
        self._simulator, self._rng = simulator, np.random.default_rng(0)
        # By slot: a score, the instant and its service. An instant competes for one slot of each kind.
        self._kept: dict[int, tuple[float, Instants, float]] = {}

    def __call__(self, tick: Tick) -> None:
        if not self._simulator.is_native:
            return
        service, half = _service(tick.instants, tick.solution), AUDITED_STATES // 2
        for place in np.flatnonzero(tick.solution.solved & ~tick.by_epanet).tolist():
            slot = int(self._rng.integers(half))
            for key, score in (
                (slot, self._rng.random()),
                (half + slot, service[place] * (1 - service[place])),
            ):
                if score > self._kept.get(key, (0,))[0]:
                    instant = tick.instants.take(np.array([place]))
                    instant.shut_in[0] |= tick.solution.removed[place]
                    self._kept[key] = score, instant, service[place]

    def audit(self) -> Audit:
        differences = []
        for _, instant, service in self._kept.values():
            solution, _ = self._simulator.epanet.solve(instant, None, np.zeros(1, np.int64))
            differences.append(service - _service(instant, solution)[0] if solution.solved[0] else np.nan)
        return Audit.of(np.array(differences))


def _service(instants: Instants, solution: Solutions) -> Floats:
    demand = np.maximum(instants.demand_m3s, 0).sum(axis=1)
    return np.asarray(
        np.maximum(solution.delivered_m3s, 0).sum(axis=1) / np.where(demand > 0, demand, np.inf)
    )
