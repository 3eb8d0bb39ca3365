"""The chances of every state of a network's pipes and facilities under one scenario."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hydrorel.arrays import Floats
from hydrorel.earthquake import leak_classes
from hydrorel.earthquake.attenuation import site_columns
from hydrorel.earthquake.facilities import OUTAGE_ASSUMPTION, Facility, list_facilities
from hydrorel.earthquake.fragility import hazus_facilities
from hydrorel.earthquake.fragility.poisson import DEFORMATION_LEAK_SHARE, worst_damage
from hydrorel.earthquake.ground_motion.motion import MEASURES
from hydrorel.earthquake.liquefaction.hazus import CLASSES, LAST_RATIO
from hydrorel.earthquake.notes import Notes, span
from hydrorel.earthquake.pipe_fragility import measures_needed
from hydrorel.earthquake.pipe_rates import PipeRates, pipe_rates
from hydrorel.earthquake.pipe_table import PipeTable, read_pipe_table
from hydrorel.earthquake.scatter import DIMENSIONS, Scatter, scatter_of
from hydrorel.earthquake.scenario import Scenario
from hydrorel.earthquake.shaking import Shaking, shake
from hydrorel.earthquake.sites import Sites, place_sites
from hydrorel.errors import InputError
from hydrorel.network.model import Network
from hydrorel.network.sections import Sections
from hydrorel.options.slips import slip_warnings
from hydrorel.reliability.states.components import Components
from hydrorel.reliability.states.mixture import Mixture
from hydrorel.reliability.states.random_chances import RandomChances

# A study that takes more or less to fail looks for these among the notes.
ONLY_PIPES_FAIL = "Only pipes fail, not tanks or pumps."
ONE_REPAIR_A_PIPE = "a pipe takes one at most"
# The share of the expected repairs that one damage per pipe may leave out without a warning.
_REPAIRS_LEFT_OUT = 0.1


@dataclass(frozen=True, eq=False)
class Damage:
    """Its components are the pipes' sections, and then the facilities.

    A section is intact, has one of the kinds of leak, or is broken. A facility works or has failed.
    """

    table: PipeTable
    sites: Sites
    shaking: Shaking
    pipes: PipeRates
    facilities: Sequence[Facility]
    scatter: Scatter | None
    notes: Notes
    sections: Sections
    poisson: bool
    leak_shares: Floats  # by pipe and kind of leak

    @cached_property
    def chances(self) -> Mixture | RandomChances:
        if self.scatter:
            return RandomChances(Components(self._mean(self._probabilities)), self._sample, DIMENSIONS)
        ((weights, motion),) = self._quadrature()
        return Mixture([Components(case) for case in self._probabilities(motion)], weights)

    @cached_property
    def worst(self) -> Floats:
        """By pipe and then facility: the chances of no damage, a leak at worst or a failure, and a break."""
        return self._mean(lambda motion: self._with_facilities(self._worst(motion), motion))

    @property
    def expected_leaks_and_breaks(self) -> tuple[float, float]:
        chances = self.chances.marginal.probabilities[: len(self.sections)]
        return float(chances[:, 1:-1].sum()), float(chances[:, -1].sum())

    def with_rates_times(self, factor: float) -> "Damage":
        return replace(self, pipes=replace(self.pipes, factor=factor))

    @cached_property
    def mean_rates_per_km(self) -> Floats:
        """A row from shaking and one from deformation. The first is NaN where probabilities are given."""
        return self._mean(lambda motion: np.stack(self.pipes.rates(motion), axis=1))

    @cached_property
    def ground_failure(self) -> tuple[Floats, Floats]:
        """Each pipe's chance of it, and the mean deformation in cm where it fails. NaN if not given."""
        table, inputs = self.table, self.pipes.fragility.inputs
        given = table.given("pgd_cm") & ~table.gives_damage & ("pgd_cm" in inputs)
        probability = np.where(
            given, table.value("p_ground_failure", 1) if "p_ground_failure" in inputs else 1, np.nan
        )
        pgd_cm = np.where(given, table.numbers["pgd_cm"], np.nan)
        if zones := self.sites.zones:
            fails, moved_cm = self._mean(lambda motion: np.stack(self.pipes.ground_failure(motion), axis=1))
            probability[zones.pipes] = fails[zones.pipes]
            pgd_cm[zones.pipes] = (moved_cm / np.where(fails > 0, fails, 1))[zones.pipes]
        return probability, pgd_cm

    def _probabilities(self, motion: Mapping[str, Floats]) -> Floats:
        """By row of the motion, component and state."""
        owners = self.sections.pipe
        if self.poisson:
            counts = self.pipes.expected_counts(motion)
            chances = worst_damage(np.where(np.isinf(counts), 0, counts / self.sections.counts[:, None]))
            # Damage that is certain is one, at the middle.
            middles = worst_damage(counts / self.sections.counts[:, None])
            chances = chances[:, owners]
            chances[:, self.sections.middles] = middles
        else:
            chances = self.pipes.leak_and_break(motion)
        damaged = np.concatenate([chances[..., :1] * self.leak_shares[owners], chances[..., 1:]], axis=2)
        return self._with_facilities(damaged, motion)

    def _worst(self, motion: Mapping[str, Floats]) -> Floats:
        if self.poisson:
            return worst_damage(self.pipes.expected_counts(motion))
        return self.pipes.leak_and_break(motion)

    def _with_facilities(self, damaged: Floats, motion: Mapping[str, Floats]) -> Floats:
        """And with a first column for no damage."""
        damaged = np.pad(damaged, ((0, 0), (0, len(self.facilities)), (0, 0)))
        if count := len(self.facilities):
            given = np.array([facility.p_fail for facility in self.facilities])
            median_g, beta = np.array([facility.curve for facility in self.facilities]).T
            shaken = hazus_facilities.probability(motion["pga_g"][:, -count:], median_g, beta)
            damaged[:, -count:, 0] = np.where(np.isnan(given), shaken, given)
        return np.concatenate([np.maximum(1 - damaged.sum(axis=2, keepdims=True), 0), damaged], axis=2)

    def _sample(self, uniforms: Floats, rng: np.random.Generator) -> Floats:
        assert self.scatter
        return self._probabilities(self.scatter.sample(uniforms, rng))

    def _quadrature(self) -> Iterator[tuple[Floats, dict[str, Floats]]]:
        if self.scatter:
            yield from self.scatter.quadrature()
        else:
            yield self.shaking.weights, self.shaking.medians

    def _mean(self, function: Callable[[Mapping[str, Floats]], Floats]) -> Floats:
        parts = (
            np.einsum("r,r...->...", weights, function(motion)) for weights, motion in self._quadrature()
        )
        return np.asarray(sum(parts))


def assess(
    network: Network, scenario: Scenario, damage_model: str = "midpoint", leak_model: str = "ratio"
) -> Damage:
    if not network.pipe_ids:
        raise InputError(f"{network.name} has no pipes, so nothing in it can leak or break.")
    table = read_pipe_table(scenario.pipes, network, scenario.register)
    notes, pipe_notes = Notes(warnings=list(table.warnings)), Notes()
    notes.warnings.extend(slip_warnings(vars(scenario), "pgv", "distance", "bedrock_depth"))
    facilities = list_facilities(network, scenario, notes)
    sites = place_sites(network, scenario, table, facilities, notes)
    pipes = pipe_rates(network, scenario, table, sites, pipe_notes, leak_classes.COLUMNS[leak_model])
    any_given = table.gives_damage.any()
    pipes_can_fail = any_given or pipes.modelled.any() or scenario.given("repair_rate")
    if not (pipes_can_fail or facilities):
        raise InputError(
            "No earthquake is given. Give --magnitude, --pgv, --shakemap or --repair-rate, or a --pipes "
            "table with each pipe's motion, repair rate or probabilities."
        )
    if not pipes_can_fail:
        notes.warnings.append("No earthquake is given, so no pipe can fail: only tanks and pumps.")

    shaken = [facility.is_shaken for facility in facilities]
    needs = {
        measure: np.array(
            [
                *(pipes.shaken & (measure in measures_needed(scenario))),
                *(s and measure == "pga_g" for s in shaken),
            ]
        )[sites.owners]
        for measure in MEASURES
    }
    needs["pga_g"] |= sites.may_liquefy
    shaking = shake(scenario, sites, needs, notes)
    scatter = scatter_of(shaking, sites, needs, notes) if scenario.scatter else None
    sections, shares = (
        Sections.of(network, damage_model),
        leak_classes.leak_shares(network, table, leak_model, pipe_notes),
    )
    damage = Damage(
        table, sites, shaking, pipes, facilities, scatter, notes, sections, damage_model == "poisson", shares
    )
    notes.warnings.extend(pipe_notes.warnings)
    _note_rates(damage, pipe_notes.assumptions)
    _note_end_of_spread(damage)
    notes.assumptions.extend(table.assumptions)
    _note_facilities(damage)
    _warn_of_unused_facility_input(network, scenario, damage)
    return damage


def _note_rates(damage: Damage, about_pipes: list[str]) -> None:
    notes, pipes, (shaking, deformation) = damage.notes, damage.pipes, damage.mean_rates_per_km
    rates = shaking + deformation
    modelled = [f"{span(shaking[pipes.shaken])} per km"] if pipes.shaken.any() else []
    if deformation.any():
        modelled.append(f"{span(deformation[deformation > 0])} per km from deformation")
    if modelled:
        about_pipes = [f"Repair rate: {pipes.fragility.name}, {', and '.join(modelled)}.", *about_pipes]
    if np.nansum(rates):
        shares = f"{100 * pipes.leak_share:.4g}% of damage is leaks"
        if deformation.any():
            shares += f" from shaking and {DEFORMATION_LEAK_SHARE:.0%} from deformation"
        about_pipes = [*about_pipes, f"{shares}, the rest breaks."]
    notes.assumptions.extend([" ".join(about_pipes)] if about_pipes else [])

    repairs = np.nansum(rates * pipes.length_m / 1000)
    counted = damage.chances.marginal.probabilities[
        np.flatnonzero(~np.isnan(rates)[damage.sections.pipe]), 1:
    ].sum()
    if counted < (1 - _REPAIRS_LEFT_OUT) * repairs:
        limit, remedy = ONE_REPAIR_A_PIPE, "The hydraulic studies count all under --damage-model poisson."
        if damage.poisson:
            limit, remedy = "each section of a pipe takes one at most", "Check the highest rates."
        notes.warnings.append(
            f"The rates imply {repairs:,.1f} repairs, but {limit}, which leaves {counted:,.1f}. So the loss "
            f"is understated. {remedy}"
        )
    if pipes.shaken.any() and not shaking[pipes.shaken].any():
        notes.warnings.append(f"Under {pipes.fragility.name}, this shaking is too weak to damage any pipe.")


def _note_end_of_spread(damage: Damage) -> None:
    if (zones := damage.sites.zones) is None:
        return
    pga_g = damage.shaking.motion["pga_g"].median.max(axis=0)[: zones.shares.shape[1]]
    thresholds_g = np.array([kind.threshold_g for kind in CLASSES.values()])
    if ((zones.shares > 0) & (pga_g > LAST_RATIO * thresholds_g[:, None])).any():
        damage.notes.assumptions.append(
            f"Lateral spread is held where its curve ends, at {LAST_RATIO} times the PGA that starts it. "
            "Some ground is shaken harder than that, and may move further."
        )


def _note_facilities(damage: Damage) -> None:
    if not damage.facilities:
        damage.notes.assumptions.append(ONLY_PIPES_FAIL)
        return
    chances = damage.worst[-len(damage.facilities) :, 1]
    states = dict.fromkeys(facility.out_of_service for facility in damage.facilities if facility.is_shaken)
    curves = f", from {' or '.join(states)} damage on by the HAZUS curves" if states else ""
    damage.notes.assumptions.append(f"Tanks and pumps fail with a probability of {span(chances)}{curves}.")
    damage.notes.assumptions.append(OUTAGE_ASSUMPTION)


def _warn_of_unused_facility_input(network: Network, scenario: Scenario, damage: Damage) -> None:
    warnings, facilities = damage.notes.warnings, damage.facilities
    given = {column for facility in facilities for column in facility.numbers}
    if unused := sorted(given - {"pga_g", *site_columns(scenario)}):
        warnings.append(f"With these options, the facilities' {' and '.join(unused)} is not used.")
    if scenario.given("out_of_service") and not any(facility.is_shaken for facility in facilities):
        warnings.append("No facility fails by a HAZUS curve, so --out-of-service has no effect.")
    if network.drained_tanks.any() and any(facility.outage.tanks for facility in facilities):
        warnings.append("Under --tanks empty, a tank's failure changes nothing.")
