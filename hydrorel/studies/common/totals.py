"""Sums over a state's junctions, as further columns of its row, so that each has an error bar of its own.

The junctions' errors cannot give those: one broken main takes many of them out together.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hydrorel.arrays import Floats, States
from hydrorel.hydraulics.evaluator import HydraulicEvaluator, served_share
from hydrorel.hydraulics.quantities import side_by_side
from hydrorel.network.model import Network
from hydrorel.network.regions import HALF, Regions, is_under_half
from hydrorel.reliability.batch import Job
from hydrorel.reliability.evaluator import Evaluation
from hydrorel.studies.common.recording import HydraulicRecording


@dataclass(frozen=True, eq=False)
class WithTotals:
    """An evaluator whose columns start with those of the hydraulics."""

    hydraulics: HydraulicEvaluator
    regions: Regions | None

    @property
    def quick(self) -> bool:
        return self.hydraulics.quick

    @property
    def size(self) -> int:
        return self.hydraulics.size

    @property
    def network(self) -> Network:
        return self.hydraulics.network

    def describe(self, state: States) -> dict[str, object]:
        return self.hydraulics.describe(state)

    @cached_property
    def columns(self) -> dict[str, slice]:
        own = {name: span.stop - span.start for name, span in self.hydraulics.columns.items()}
        return side_by_side(own | {name: len(high) for name, (_, high) in self._limits.items()})

    def evaluate(self, states: States) -> Evaluation:
        whole = self.hydraulics.evaluate(states)
        whole.values[~whole.solved] = 0
        return replace(whole, values=self.added_to(whole.values))

    def added_to(self, values: Floats) -> Floats:
        totals: dict[str, Floats] = {"under_half": is_under_half(values[:, :1]).astype(float)}
        if regions := self.regions:
            columns, network = self.hydraulics.columns, self.network
            hours = values[:, -1].round().astype(int) if network.hours else np.zeros(1, int)
            demand = network.demands_m3s[hours].clip(min=0)
            delivered = values[:, columns["delivered"]].clip(min=0)
            wanted = self._demand_m3s[hours]
            lack = np.where(wanted > 0, 1 - regions.sums(delivered) / np.where(wanted > 0, wanted, 1), 0)
            met = regions.shares_met(
                demand, delivered, values[:, columns["pressure"]], values[:, columns["isolated"]] > 0
            )
            totals |= {
                "region_share": 1 - lack * self._stretch,
                "region_under_half": is_under_half(1 - lack) * self._stretch,
                "without_water": regions.people(met <= HALF),
                "short": regions.people(met < served_share(self.hydraulics.theta)),
            }
        return np.hstack([values, *totals.values()])

    def limits(self) -> tuple[Floats, Floats]:
        low, high = zip(self.hydraulics.limits(), *self._limits.values(), strict=True)
        return np.concatenate(low), np.concatenate(high)

    def scales(self) -> Floats:
        own = self.hydraulics.scales()
        return np.pad(own, (0, len(self.limits()[0]) - len(own)))

    def severity(self) -> Floats:
        return self.hydraulics.severity()

    @cached_property
    def _demand_m3s(self) -> Floats:
        """By hour and region."""
        assert self.regions
        return self.regions.sums(self.network.demands_m3s.clip(min=0))

    @cached_property
    def _stretch(self) -> Floats:
        """A region's figures are means over the hours in which it draws water. Others would flatter it."""
        return np.asarray(len(self._demand_m3s) / np.maximum((self._demand_m3s > 0).sum(axis=0), 1))

    @cached_property
    def _limits(self) -> dict[str, tuple[Floats, Floats]]:
        limits = {"under_half": (np.zeros(1), np.ones(1))}
        if self.regions:
            stretch, people = self._stretch, self.regions.populations
            limits["region_share"] = 1 - stretch, np.ones(len(stretch))
            limits["region_under_half"] = 0 * stretch, stretch
            limits |= dict.fromkeys(("without_water", "short"), (0 * people, people))
        return limits


@dataclass(frozen=True, eq=False)
class RecordingWithTotals:
    """The totals are worked out on reading, so one store serves any regions."""

    hydraulics: HydraulicRecording
    totals: WithTotals

    @property
    def job(self) -> Job:
        return self.hydraulics.job

    def keys(self, states: States) -> list[bytes]:
        return self.hydraulics.keys(states)

    def values(self, rows: Floats) -> Floats:
        return self.totals.added_to(self.hydraulics.values(rows))
