"""A model that is ready to recover from any damage, on one engine."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from hydrorel.arrays import Flags
from hydrorel.errors import SolveError
from hydrorel.hydraulics.checks import NEGATIVE_PRESSURE_M
from hydrorel.hydraulics.holes import Holes
from hydrorel.hydraulics.settings import HydraulicSettings
from hydrorel.recovery.clock import Clock, Tick
from hydrorel.recovery.crews import Response
from hydrorel.recovery.epanet_steps import EpanetSteps
from hydrorel.recovery.instants import Stepper
from hydrorel.recovery.measures import Measures, Yardstick
from hydrorel.recovery.operation import HOUR_S, Operation
from hydrorel.recovery.works import Scenarios, Works


@dataclass(frozen=True, eq=False)
class Simulator:
    operation: Operation
    epanet: EpanetSteps
    stepper: Stepper

    @classmethod
    def of(cls, operation: Operation, settings: HydraulicSettings, spared: Flags) -> "Simulator":
        epanet = EpanetSteps(operation.network, settings, spared)
        if settings.engine != "native":
            return cls(operation, epanet, epanet)
        # Numba is slow to load, so no other engine pays for it.
        from hydrorel.recovery.native_steps import NativeSteps

        return cls(operation, epanet, NativeSteps.of(epanet))

    @classmethod
    def sparing_suctions(
        cls, operation: Operation, settings: HydraulicSettings, response: Response
    ) -> "Simulator":
        """A junction is never removed if an undamaged day has it under negative pressure."""
        simulator = cls.of(operation, settings, np.ones(len(operation.network.junction_ids), bool))
        if not settings.removes:
            return simulator
        lowest_m = simulator.undamaged(response, Yardstick(24, False, 0)).lowest_pressure_m
        return cls.of(operation, settings, lowest_m < NEGATIVE_PRESSURE_M)

    @property
    def is_native(self) -> bool:
        return self.stepper is not self.epanet

    def on_epanet(self) -> "Simulator":
        return self.of(self.operation, replace(self.epanet.settings, engine="epanet"), self.epanet.spared)

    def run(
        self,
        scenarios: Scenarios,
        response: Response,
        yardstick: Yardstick,
        watch: Callable[[Tick], None] | None = None,
    ) -> tuple[Measures, Works]:
        clock = Clock(self.operation, self.stepper, response, scenarios)
        measures = Measures(self.operation, yardstick, len(scenarios.start))
        # The numbers of an unsolved step mean nothing.
        with np.errstate(invalid="ignore", over="ignore"):
            for tick in clock.ticks(yardstick.hours * HOUR_S):
                measures.follow(clock, tick)
                if watch:
                    watch(tick)
        return measures, clock.works

    def undamaged(self, response: Response, yardstick: Yardstick) -> Measures:
        """From the first moment at which the earthquake may strike."""
        network, none = self.operation.network, np.empty(0, np.int64)
        damage = Holes(np.zeros(2, np.int64), none, np.empty(0), np.empty(0), np.empty(0, bool))
        scenarios = Scenarios(
            np.zeros(1, np.int64),
            damage,
            np.zeros((1, len(network.tanks))),
            np.zeros((1, len(network.pumps))),
        )
        measures, _ = self.run(scenarios, response, replace(yardstick, open_ended=False))
        if not measures.solved[0]:
            raise SolveError(
                f"Even with no damage, {network.name} has no sound solution at some step of its run. "
                "Run it in EPANET with a full status report to find the cause, or try another --time."
            )
        return measures
