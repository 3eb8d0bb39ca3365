"""Each pipe's repair rates and chances of damage, given the motion.

The most specific value wins: a pipe's probabilities, its repair rate, its ground motion, the scenario.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from hydrorel.arrays import Flags, Floats, Ints
from hydrorel.earthquake.attenuation import site_columns
from hydrorel.earthquake.fragility.poisson import counts_behind, expected_counts, leak_and_break
from hydrorel.earthquake.ground_motion.motion import MEASURES
from hydrorel.earthquake.liquefaction.zones import Zones
from hydrorel.earthquake.notes import Notes, count_pipes, named, span
from hydrorel.earthquake.pipe_fragility import (
    PipeFragility,
    fit_fragility,
    measures_needed,
    takes_deformation,
)
from hydrorel.earthquake.pipe_table import PipeTable
from hydrorel.earthquake.scenario import Scenario
from hydrorel.earthquake.shaking import has_motion
from hydrorel.earthquake.sites import Sites
from hydrorel.errors import InputError
from hydrorel.network.model import Network
from hydrorel.tables.rows import unused_columns

_BASIC_RATE_FACTORS = ("cg", "cp", "cd")


@dataclass(frozen=True)
class PipeRates:
    fragility: PipeFragility
    sites: Sites
    length_m: Floats
    shaken: Flags  # the fragility model gives the rate from shaking
    modelled: Flags  # it gives that, or the rate from deformation
    fixed_per_km: Floats  # the rate from shaking of the other pipes; NaN where probabilities are given
    given_leak_and_break: Floats
    leak_share: float  # of the damage from shaking
    factor: float = 1.0  # on every rate, in the chances alone

    def rates(self, motion: Mapping[str, Floats]) -> tuple[Floats, Floats]:
        """From a column per site to a column per pipe, for shaking and for deformation."""
        owners, pipes = self.sites.owners, len(self.length_m)
        asked = np.flatnonzero(np.isin(owners, np.flatnonzero(self.modelled)))
        per_site = np.zeros((2, *motion[MEASURES[0]].shape))
        if len(asked):
            known = _at(motion, asked)
            per_site[0][:, asked], per_site[1][:, asked] = self.fragility.rates(known, owners[asked])
        # Zone by zone, since a rate is not linear in the deformation.
        for sites, shares, probability, pgd_cm in self.sites.failures(motion):
            added = self.fragility.added_rates(_at(motion, sites), owners[sites], pgd_cm, probability)
            per_site[:, :, sites] += shares * np.array(added)
        shaking, deformation = self.sites.means(per_site)[..., :pipes]
        return np.where(self.shaken, shaking, self.fixed_per_km), deformation

    def ground_failure(self, motion: Mapping[str, Floats]) -> tuple[Floats, Floats]:
        """From the layer: the share of each pipe's length that fails, and that times its deformation."""
        per_site = np.zeros((2, *motion[MEASURES[0]].shape))
        for sites, shares, probability, pgd_cm in self.sites.failures(motion):
            per_site[:, :, sites] += shares * np.array([probability, probability * pgd_cm])
        probability, moved_cm = self.sites.means(per_site)[..., : len(self.length_m)]
        return probability, moved_cm

    def leak_and_break(self, motion: Mapping[str, Floats]) -> Floats:
        shaking, deformation = self.rates(motion)
        length_m = self.factor * self.length_m
        modelled = np.stack(leak_and_break(shaking, length_m, deformation, self.leak_share), axis=-1)
        given = self.given_leak_and_break
        if self.factor != 1:
            # Given probabilities stand for the rate that has their sum.
            total = np.minimum(given.sum(axis=1, keepdims=True), 1)
            given = given * (1 - (1 - total) ** self.factor) / np.where(total > 0, total, 1)
        return np.where(np.isnan(self.fixed_per_km)[:, None], given, modelled)

    def expected_counts(self, motion: Mapping[str, Floats]) -> Floats:
        """Of leaks and breaks, where a pipe can take any number. Infinite for damage that is certain."""
        shaking, deformation = self.rates(motion)
        modelled = expected_counts(shaking, self.length_m, deformation, self.leak_share)
        given = self.given_leak_and_break
        return self.factor * np.where(np.isnan(self.fixed_per_km)[:, None], counts_behind(given), modelled)


def _at(motion: Mapping[str, Floats], sites: Ints) -> dict[str, Floats]:
    return {measure: np.nan_to_num(motion[measure][:, sites]) for measure in MEASURES}


def pipe_rates(
    network: Network,
    scenario: Scenario,
    table: PipeTable,
    sites: Sites,
    notes: Notes,
    read_elsewhere: Sequence[str],
) -> PipeRates:
    by_probability = table.given("p_leak") | table.given("p_break")
    by_rate = table.given("repair_rate_per_km") & ~by_probability
    rest = ~by_probability & ~by_rate
    by_motion = rest & np.all([table.given(measure) for measure in measures_needed(scenario)], axis=0)
    by_scenario, deformed = rest & ~by_motion, rest & table.given("pgd_cm") & takes_deformation(scenario)
    sources = {
        "probabilities": by_probability,
        "repair rate": by_rate,
        "motion": by_motion & bool(measures_needed(scenario)),
        "deformation": deformed,
    }
    if listed := [f"the {what} of {count_pipes(pipes)}" for what, pipes in sources.items() if pipes.any()]:
        notes.assumptions.extend([f"From {table.name}: {', '.join(listed)}."] if table.name else [])

    shaken = by_motion | (by_scenario & has_motion(scenario))
    fixed = np.where(by_probability, np.nan, table.value("repair_rate_per_km", 0))
    on_basic_rate = scenario.fragility == "isoyama" and scenario.given("repair_rate")
    # The pipes for which each column is read.
    read = dict.fromkeys(site_columns(scenario), rest)
    if scenario.repair_rate is not None:
        fixed[by_scenario] = _given_rate(scenario, table, by_scenario, notes)
        read |= dict.fromkeys(_BASIC_RATE_FACTORS if on_basic_rate else (), by_scenario)
    elif (safe := by_scenario & ~shaken & ~deformed).any() and not safe.all():
        notes.warnings.append(
            f"{table.name} gives no damage for {count_pipes(safe)} ({named(network.pipe_ids, safe)}), so "
            "they cannot fail. --magnitude, --pgv or --repair-rate would cover them."
        )

    modelled = shaken | deformed
    fragility = fit_fragility(network, scenario, table, modelled, notes)
    read |= {column: modelled | read.get(column, False) for column in fragility.inputs}
    read |= dict.fromkeys(read_elsewhere, rest)
    _note_unused(
        table, {column: rest & ~read.get(column, np.False_) for column in table.filled_damage_columns}, notes
    )
    if (dropped := by_rate & table.given("pgd_cm")).any():
        notes.warnings.append(
            f"{table.name}: a pipe's own repair rate is its whole rate, so the pgd_cm of "
            f"{named(network.pipe_ids, dropped)} is not used."
        )
    if sites.zones:
        _note_beside_layer(network, scenario, table, sites.zones, notes)
    if scenario.given("fragility") and not modelled.any() and not on_basic_rate:
        notes.warnings.append("No pipe's rate comes from --fragility, so it has no effect.")
    p_break = table.value("p_break", 0)
    given = np.column_stack([np.minimum(table.value("p_leak", 0), 1 - p_break), p_break])
    if scenario.given("break_share") and not (shaken | (fixed > 0)).any():
        notes.warnings.append("No pipe has a repair rate from shaking, so --break-share has no effect.")
    leak_share = 1 - scenario.value("break_share")
    return PipeRates(fragility, sites, network.length_m, shaken, modelled, fixed, given, leak_share)


def _note_beside_layer(
    network: Network, scenario: Scenario, table: PipeTable, zones: Zones, notes: Notes
) -> None:
    if not takes_deformation(scenario):
        raise InputError("liquefaction has no effect, as the fragility function has no parameter pgd_cm.")
    if zones.pipes.any() and not zones.pipes.all():
        notes.warnings.append(
            f"{zones.name} is not used for {count_pipes(~zones.pipes)} "
            f"({named(network.pipe_ids, ~zones.pipes)}), whose pgd_cm, repair rate or probabilities "
            f"{table.name} gives."
        )
    if (alone := zones.pipes & table.given("p_ground_failure")).any():
        notes.warnings.append(
            f"{table.name} gives {count_pipes(alone)} a p_ground_failure but no pgd_cm, so both come from "
            f"{zones.name}."
        )


def _note_unused(table: PipeTable, unread: Mapping[str, Flags], notes: Notes) -> None:
    unused = [
        column if np.array_equal(pipes, table.given(column)) else f"{column} (of {count_pipes(pipes)})"
        for column in unread
        if (pipes := unread[column] & table.given(column)).any()
    ]
    notes.warnings.extend(unused_columns(table.name, unused))


def _given_rate(scenario: Scenario, table: PipeTable, pipes: Flags, notes: Notes) -> Floats:
    rates = np.full(pipes.sum(), scenario.repair_rate, dtype=float)
    if not pipes.any():
        notes.warnings.append(f"{table.name} covers every pipe, so --repair-rate has no effect.")
    elif scenario.fragility == "isoyama":
        rates *= np.prod([table.value(factor, 1)[pipes] for factor in _BASIC_RATE_FACTORS], axis=0)
        notes.assumptions.append(
            f"Repair rate: Isoyama's Cg Cp Cd on a basic rate of {scenario.repair_rate:g}, which is "
            f"{span(rates)} per km. A factor that the pipe table does not give is 1."
        )
    else:
        notes.assumptions.append(f"Repair rate: {scenario.repair_rate:g} per km on {count_pipes(pipes)}.")
    return rates
