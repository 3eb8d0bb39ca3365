"""A recovery as an evaluator for the reliability layer."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress

import numpy as np

from hydrorel.arrays import Floats, States
from hydrorel.hydraulics.damage import FAILED, DamageModel
from hydrorel.hydraulics.holes import Holes
from hydrorel.hydraulics.severity import guess_severity
from hydrorel.network.model import Network
from hydrorel.network.outages import Outage
from hydrorel.recovery.crews import Response
from hydrorel.recovery.measures import Yardstick
from hydrorel.recovery.quantities import columns_of, quantities
from hydrorel.recovery.simulator import Simulator
from hydrorel.recovery.works import Scenarios
from hydrorel.reliability.evaluator import Evaluation
from hydrorel.reliability.states.any_hour import DIGITS, hours_of

_SHARES = ("delivered_share", "cut_short", "curve", "imbalance", "outage_over", "under_half", "region_share")


def scenarios_of(
    network: Network, damage: Holes, failures: Sequence[tuple[Outage, float]], failed: States
) -> Scenarios:
    """`failures` are outages with their seconds, and `failed` says which each scenario has."""
    tanks, pumps = list(network.tanks.values()), list(network.pumps.values())
    back_s = np.zeros((len(damage), len(tanks) + len(pumps)))
    for (outage, seconds), chosen in zip(failures, failed.T, strict=True):
        members = np.append(np.isin(tanks, list(outage.tanks)), np.isin(pumps, list(outage.pumps)))
        back_s = np.maximum(back_s, seconds * np.outer(chosen, members))
    return Scenarios(
        np.zeros(len(damage), np.int64), damage, back_s[:, : len(tanks)], back_s[:, len(tanks) :]
    )


@dataclass(frozen=True, eq=False)
class RecoveryEvaluator:
    """The components are the pipes' sections, the facilities, and then any that give the hour."""

    simulator: Simulator
    damage: DamageModel
    failures: Mapping[str, tuple[Outage, float]]  # by facility, with the seconds until it is back
    responses: Sequence[Response]
    yardstick: Yardstick

    @property
    def quick(self) -> bool:
        return self.simulator.is_native

    @property
    def network(self) -> Network:
        return self.damage.network

    @property
    def _digits(self) -> int:
        return DIGITS if len(self.simulator.operation.start_s) > 1 else 0

    def scenarios(self, states: States) -> Scenarios:
        failed = states[:, len(self.damage.sections) :][:, : len(self.failures)]
        scenarios = scenarios_of(
            self.damage.network, self.damage.as_fallen(states), list(self.failures.values()), failed
        )
        if self._digits:
            scenarios.start[:] = hours_of(states)
        return scenarios

    def evaluate(self, states: States) -> Evaluation:
        scenarios = self.scenarios(states)
        cases = [self.simulator.run(scenarios, response, self.yardstick)[0] for response in self.responses]
        solved, referred = (
            np.all([case.solved for case in cases], axis=0),
            np.any([case.by_epanet for case in cases], axis=0),
        )
        return Evaluation(
            np.hstack(list(quantities(cases).values())), solved, referred if self.quick else None
        )

    @cached_property
    def _undamaged(self) -> dict[str, Floats]:
        return quantities([self.simulator.undamaged(self.responses[0], self.yardstick)] * len(self.responses))

    @property
    def intact(self) -> Floats:
        return np.asarray(np.hstack(list(self._undamaged.values()))[0])

    @property
    def columns(self) -> dict[str, slice]:
        return columns_of(self._undamaged)

    def describe(self, state: States) -> dict[str, list[str]]:
        failures = list(compress(self.failures, state[len(self.damage.sections) :]))
        return {**self.damage.damaged_pipes(state), "failures": failures}

    def limits(self) -> tuple[Floats, Floats]:
        low, high = np.zeros(len(self.intact)), np.full(len(self.intact), np.inf)
        for name, own in self.columns.items():
            if name.endswith("difference"):  # the first case's, from itself, is 0
                low[own], high[own.start] = -np.inf, 0
                low[own.start] = 0
            elif name.startswith(_SHARES):
                high[own] = 1
        if regions := self.yardstick.regions:
            high[self.columns["people_out"]] = regions.populations
            high[self.columns["people_curve"]] = regions.populations[:1].sum()
        return low, high

    def scales(self) -> Floats:
        scales, columns, first = np.zeros(len(self.intact)), self.columns, self._undamaged
        for name, own in columns.items():
            if "hours" in name:
                scales[own] = self.yardstick.hours
            elif name.endswith("_m3"):
                scales[own] = first["delivered_m3"] + first["undelivered_m3"]
        scales[columns["level_m"]] = np.repeat(
            self.simulator.operation.tanks.highest_m, len(self.yardstick.curve_hours)
        )
        if regions := self.yardstick.regions:
            scales[columns["person_hours"]] *= regions.populations
        return scales

    def severity(self) -> Floats:
        pipes = guess_severity(self.damage.network, self.damage.openings)[self.damage.sections.pipe]
        others = np.zeros((len(self.failures) + self._digits, pipes.shape[1]))
        # Before any pipe: the hour, and then the facilities.
        others[: len(self.failures), FAILED] = pipes.max() + 1
        others[len(self.failures) :, 1:] = pipes.max() + 2 + np.arange(self._digits)[::-1, None]
        return np.vstack([pipes, others])
