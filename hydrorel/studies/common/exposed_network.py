"""One network under one earthquake, ready to be solved, and its result."""

import functools
import json
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from hydrorel.arrays import Floats, States
from hydrorel.earthquake.damage import Damage
from hydrorel.hydraulics.audit import Audit, audit
from hydrorel.hydraulics.evaluator import HydraulicEvaluator
from hydrorel.hydraulics.hourly import HourlyEvaluator
from hydrorel.hydraulics.settings import HydraulicSettings
from hydrorel.hydraulics.solver import Solver
from hydrorel.network.day import unusual_hour_warnings
from hydrorel.network.inp_text import sharing_sections
from hydrorel.network.model import Network
from hydrorel.network.regions import Regions
from hydrorel.reliability.accumulator import Analysis
from hydrorel.reliability.sampling_plan import SamplingPlan
from hydrorel.reliability.states.any_hour import with_any_hour
from hydrorel.reliability.states.mixture import Mixture
from hydrorel.reliability.states.random_chances import RandomChances
from hydrorel.reliability.store.database import Store
from hydrorel.reliability.store.reuse import Question, Replay
from hydrorel.reliability.store.stored_workers import StoredWorkers
from hydrorel.reliability.witnesses import Witnesses
from hydrorel.reliability.workers.processes import Workers
from hydrorel.report import text
from hydrorel.studies.common.cdfs import Cdfs
from hydrorel.studies.common.corrections import provenance
from hydrorel.studies.common.damage_notes import damage_assumptions, siphon_warnings
from hydrorel.studies.common.hazard_tables import facility_hazard, pipe_hazard
from hydrorel.studies.common.intact_network import (
    Baseline,
    reliability_assumption,
    solve_baseline,
    solve_hourly_baseline,
)
from hydrorel.studies.common.people import people_in_all, service_by_region, with_regions
from hydrorel.studies.common.recording import HydraulicRecording, identity, outage_codes
from hydrorel.studies.common.service_figures import Figures, unsolved_table
from hydrorel.studies.common.totals import RecordingWithTotals, WithTotals
from hydrorel.studies.common.weighed_result import accuracy_warnings, how_weighed, unsolved_warnings


def chances_at(network: Network, chances: Mixture | RandomChances) -> Mixture | RandomChances:
    """With the hour of the earthquake among the components, if that can be any."""
    return with_any_hour(chances) if network.hours else chances


@dataclass(frozen=True, eq=False)
class ExposedNetwork:
    damage: Damage
    evaluator: HydraulicEvaluator
    baseline: Baseline
    regions: Regions | None = None

    @classmethod
    @sharing_sections()
    def solved(
        cls, network: Network, damage: Damage, settings: HydraulicSettings, theta: float = 0
    ) -> "ExposedNetwork":
        """The model is closed again after its intact solve, as a sweep holds many cases."""
        if network.hours:
            baseline = solve_hourly_baseline(network, settings)
            evaluator: HydraulicEvaluator = HourlyEvaluator(network, settings, theta)
        else:
            baseline = solve_baseline(network, settings, Solver(network, settings))
            baseline = replace(baseline, warnings=[*baseline.warnings, *unusual_hour_warnings(network)])
            evaluator = HydraulicEvaluator(network, settings, theta)
        exposed = cls(damage, evaluator, baseline).under(damage, theta)
        return exposed.on_native() if settings.engine == "native" else exposed

    def on_native(self) -> "ExposedNetwork":
        # Numba is slow to load, so no other engine pays for it.
        from hydrorel.hydraulics.native.hourly import HourlySolver
        from hydrorel.hydraulics.native.solver import NativeSolver

        network, settings, baseline = self.network, self.evaluator.settings, self.baseline
        if network.hours:
            native: NativeSolver = HourlySolver.of_day(network, settings, baseline.by_hour)
        else:
            native = NativeSolver.of(network, settings, baseline.intact)
        return replace(self, evaluator=replace(self.evaluator, native=native))

    def under(self, damage: Damage, theta: float) -> "ExposedNetwork":
        """The same hydraulics under another earthquake."""
        outages = {facility.name: facility.outage for facility in damage.facilities}
        return replace(self, damage=damage, evaluator=replace(self.evaluator, theta=theta, outages=outages))

    def on_epanet(self) -> "ExposedNetwork":
        if self.evaluator.native is None:
            return self
        settings = replace(self.evaluator.settings, engine="epanet")
        return replace(self, evaluator=replace(self.evaluator, settings=settings, native=None))

    def audit(self, witnesses: Witnesses, workers: Workers) -> Audit:
        return audit(self.evaluator, self.intact, witnesses, workers)

    def how_solved(self, witnesses: Witnesses, states_solved: int, checked: Audit) -> dict[str, Any]:
        """The fields of `SolvedByEngine`."""
        by_epanet = witnesses.referred if self.evaluator.quick else states_solved
        return {"engine": self.evaluator.settings.engine, "states_by_epanet": by_epanet, "audit": checked}

    @property
    def network(self) -> Network:
        return self.evaluator.network

    @cached_property
    def chances(self) -> Mixture | RandomChances:
        return chances_at(self.network, self.damage.chances)

    @cached_property
    def intact_by_hour(self) -> Floats:
        """By the engine that solves the damaged states, so that harmless damage shows no loss."""
        evaluator = self.evaluator
        if evaluator.quick:
            return np.array(evaluator.evaluate(evaluator.no_damage()).values)
        if not self.network.hours:
            return np.array(evaluator.values(self.baseline.intact))
        hours = zip(evaluator.moments, self.baseline.by_hour, strict=True)
        return np.array([[*own.values(intact)[0], hour] for hour, (own, intact) in enumerate(hours)])

    @cached_property
    def intact(self) -> Floats:
        return np.asarray(self.intact_by_hour.mean(axis=0))

    @cached_property
    def totals(self) -> WithTotals:
        """The evaluator whose analysis `msr_fields` takes."""
        return WithTotals(self.evaluator, self.regions)

    @cached_property
    def intact_totals(self) -> Floats:
        return np.asarray(self.totals.added_to(self.intact_by_hour).mean(axis=0))

    @property
    def people_column(self) -> list[int]:
        """That of all who are without water, if people are counted. It has to be watched."""
        counted = self.regions is not None and self.regions.population is not None
        return [self.totals.columns["without_water"].start] if counted else []

    @property
    def assumptions(self) -> list[str]:
        return [
            *self.damage.notes.assumptions,
            *damage_assumptions(self.evaluator.settings),
            *self.baseline.assumptions,
        ]

    @property
    def warnings(self) -> list[str]:
        return [*self.baseline.warnings, *self.damage.notes.warnings]

    @cached_property
    def recording(self) -> HydraulicRecording:
        return HydraulicRecording(self.evaluator, self.intact)

    def open_store(self, folder: Path, durable: bool = True) -> Store:
        return Store.open(
            folder, identity(self.evaluator), self.recording.origin, provenance(self.network), durable
        )

    def question(self, store: Store, workers: Workers) -> Question:
        stored = StoredWorkers(store, RecordingWithTotals(self.recording, self.totals), workers)
        family = json.dumps([outage_codes(facility.outage) for facility in self.damage.facilities])
        settings = self.evaluator.settings
        if settings.damage_model != "midpoint" or settings.leak_model != "ratio":
            family += f" {settings.damage_model} {settings.leak_model}"
        if self.network.hours:
            family += f" any hour from {self.network.peak_hour}"
        return Question(self.chances, self.totals, self.intact_totals, stored, family)

    def in_words(self, state: States) -> str:
        return text.damage(self.evaluator.describe(state), 10)

    def _bounds_from_no_damage(self) -> dict[str, float]:
        """A section stands for every place along it, so no other state's service is known for certain."""
        chances = self.damage.chances
        logs = chances.log_probability(np.zeros((1, len(chances.marginal)), np.uint8))
        chance = float(np.nan_to_num(np.exp(logs[0])))
        lowest = chance * float(self.intact[0])
        return {"lower_bound": lowest, "upper_bound": lowest + (1 - chance)}

    def msr_fields(
        self,
        plan: SamplingPlan,
        analysis: Analysis,
        replay: Replay,
        cdf_names: list[str],
        processes: int,
        checked: Audit,
    ) -> dict[str, Any]:
        evaluator, notable, theta = self.evaluator, analysis.notable, self.evaluator.theta
        figures = Figures(self.totals, self.intact_totals, analysis.statistics)
        cdfs = Cdfs(evaluator, analysis, functools.partial(replay, workers=processes))
        settings, (leaks, breaks) = evaluator.settings, self.damage.expected_leaks_and_breaks
        serviceability, weighed = figures.serviceability(), how_weighed(plan, analysis)
        if self.damage.poisson:
            bounds = self._bounds_from_no_damage()
            serviceability, weighed["convergence"] = (
                figures.serviceability(bounds),
                weighed["convergence"].assign(**bounds),
            )
        people = None
        if self.regions and self.people_column:
            people = people_in_all(figures, self.regions, analysis.cdf(*self.people_column))
        return {
            "model": self.network.name,
            "assumptions": [*self.assumptions, reliability_assumption(theta)],
            "warnings": [
                *self.warnings,
                *siphon_warnings(settings, figures.one("negative_pressure", "mean")),
                *checked.warnings,
                *accuracy_warnings(plan, analysis, float(self.intact[0])),
                *unsolved_warnings(self.in_words, analysis),
            ],
            **weighed,
            **self.how_solved(analysis.witnesses, analysis.statistics.states_solved, checked),
            "theta": theta,
            "damage_model": settings.damage_model,
            "leak_model": settings.leak_model,
            "negative_pressure": settings.negative_pressure,
            "expected_leaks": leaks,
            "expected_breaks": breaks,
            "serviceability": serviceability,
            "under_half_probability": figures.one("under_half", "mean"),
            "under_half_standard_error": figures.one("under_half", "standard_error"),
            "people": people,
            "regions": service_by_region(figures, self.regions),
            "water_lost_mean_m3s": figures.one("water_lost", "mean"),
            "water_lost_std_m3s": figures.one("water_lost", "std"),
            "water_lost_standard_error_m3s": figures.one("water_lost", "standard_error"),
            "negative_pressure_probability": figures.one("negative_pressure", "mean"),
            "negative_pressure_standard_error": figures.one("negative_pressure", "standard_error"),
            "pipes": figures.pipes(pipe_hazard(self.network, self.damage)),
            "nodes": with_regions(figures.nodes(), self.regions),
            "facilities": facility_hazard(self.network, self.damage),
            "likeliest_states": figures.states(notable.likeliest),
            "costliest_states": figures.states(notable.costliest),
            "worst_states": figures.states(notable.worst),
            "unsolved_states": unsolved_table(evaluator, notable),
            "cdfs": {name: cdfs.thinned(name) for name in cdf_names},
            "_network": self.network,
            "_cdfs": cdfs,
        }
