"""From an earthquake and a pipe table to each pipe's chance of a leak and of a break.

The most specific value wins: a pipe's probabilities, its repair rate, its ground motion, the scenario.
"""

from dataclasses import dataclass

import numpy as np

from hydrorel.arrays import Flags, Floats
from hydrorel.errors import InputError, check_number, some_of
from hydrorel.fragility import hazus
from hydrorel.fragility.poisson import LEAK_SHARE, leak_and_break
from hydrorel.ground_motion import campbell1997
from hydrorel.network.model import Network
from hydrorel.network.pipe_table import PipeTable
from hydrorel.reliability.components import Components

DEFAULT_DISTANCE_KM = 10.0
# Well above anything recorded. A larger figure is a mistake of units.
_GREATEST_PGV_CMS = 1000
# The share of the expected repairs that one damage per pipe may leave out without a warning.
_REPAIRS_LEFT_OUT = 0.2


@dataclass(frozen=True)
class Scenario:
    magnitude: float | None = None
    distance_km: float | None = None
    pgv_cms: float | None = None
    repair_rate_per_km: float | None = None

    def __post_init__(self) -> None:
        if self.magnitude is not None:
            check_number("--magnitude", self.magnitude, 0, 10, exclude_low=True)
        if self.distance_km is not None:
            check_number("--distance (km)", self.distance_km, 0)
        if self.pgv_cms is not None:
            check_number("--pgv (cm/s)", self.pgv_cms, 0, _GREATEST_PGV_CMS)
        if self.repair_rate_per_km is not None:
            check_number("--repair-rate (per km)", self.repair_rate_per_km, 0)
        options = {
            "--magnitude": self.magnitude,
            "--pgv": self.pgv_cms,
            "--repair-rate": self.repair_rate_per_km,
        }
        given = [name for name, value in options.items() if value is not None]
        if len(given) > 1:
            raise InputError(f"{' and '.join(given)} each set the damage. Give one of them.")
        if self.distance_km is not None and self.magnitude is None:
            raise InputError("--distance is the distance to an earthquake. Give its --magnitude too.")


@dataclass(frozen=True)
class PipeDamage:
    """One value per pipe. Motion and rate are NaN where a more specific value took their place."""

    pgv_cms: Floats
    repair_rate_per_km: Floats
    p_leak: Floats
    p_break: Floats
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def components(self) -> Components:
        intact = np.maximum(1 - self.p_leak - self.p_break, 0)
        return Components(np.column_stack([intact, self.p_leak, self.p_break]))


def pipe_damage(network: Network, scenario: Scenario, table: PipeTable) -> PipeDamage:
    if not network.pipe_ids:
        raise InputError(f"{network.name} has no pipes, so nothing in it can leak or break.")
    given = {column: ~np.isnan(values) for column, values in table.columns.items()}
    by_probability = given["p_leak"] | given["p_break"]
    by_rate = given["repair_rate_per_km"] & ~by_probability
    by_motion = given["pgv_cms"] & ~by_probability & ~by_rate
    by_scenario = ~(by_probability | by_rate | by_motion)
    pgv = np.where(by_motion, table.columns["pgv_cms"], np.nan)
    rate = np.where(by_rate, table.columns["repair_rate_per_km"], np.nan)
    sources = {"probabilities": by_probability, "repair rate": by_rate, "PGV": by_motion}
    from_table = [f"the {what} of {_count(pipes)}" for what, pipes in sources.items() if pipes.any()]
    assumptions = [f"From {table.name}: {', '.join(from_table)}."] if from_table else []
    warnings = []

    if not by_scenario.any():
        if scenario != Scenario():
            warnings.append(f"{table.name} covers every pipe, so the earthquake's options have no effect.")
    elif scenario.magnitude is not None:
        distance_km = table.columns["distance_km"][by_scenario]
        pgv[by_scenario] = _shake(
            scenario.magnitude, scenario.distance_km, distance_km, assumptions, warnings
        )
    elif scenario.pgv_cms is not None:
        pgv[by_scenario] = scenario.pgv_cms
        assumptions.append(f"Ground motion: PGV {scenario.pgv_cms:g} cm/s at {_count(by_scenario)}.")
    elif scenario.repair_rate_per_km is not None:
        rate[by_scenario] = scenario.repair_rate_per_km
        assumptions.append(f"Repair rate: {scenario.repair_rate_per_km:g} per km on {_count(by_scenario)}.")
    elif by_scenario.all():
        raise InputError(
            "No earthquake is given. Give --magnitude, --pgv or --repair-rate, or a --pipes table with "
            "each pipe's PGV, repair rate or probabilities."
        )
    else:
        rate[by_scenario] = 0
        warnings.append(
            f"{table.name} gives no damage for {_count(by_scenario)} ({_named(network, by_scenario)}), so "
            "they cannot fail. --magnitude, --pgv or --repair-rate would cover them."
        )
    if scenario.magnitude is None and (given["distance_km"] & by_scenario).any():
        warnings.append(f"The distances in {table.name} are not used, as there is no --magnitude.")

    if (shaken := ~np.isnan(pgv)).any():
        rate[shaken] = hazus.repair_rate_per_km(pgv[shaken])
        assumptions.append(f"Repair rate: HAZUS for brittle pipes (cast iron), {_span(rate[shaken])} per km.")
    leak, broken = leak_and_break(rate, network.length_m)
    if not by_probability.all():
        assumptions.append(f"Of the damaged pipes {LEAK_SHARE:.0%} leak and the rest break, independently.")
        repairs = rate * network.length_m / 1000
        if np.nansum(leak + broken) < (1 - _REPAIRS_LEFT_OUT) * np.nansum(repairs):
            warnings.append(
                f"The rates imply {np.nansum(repairs):,.1f} repairs, but a pipe takes one at most, which "
                f"leaves {np.nansum(leak + broken):,.1f}. So the loss is understated. Split long pipes."
            )
    leak[by_probability] = np.nan_to_num(table.columns["p_leak"][by_probability])
    broken[by_probability] = np.nan_to_num(table.columns["p_break"][by_probability])
    return PipeDamage(pgv, rate, leak, broken, tuple(assumptions), tuple(warnings))


def _shake(
    magnitude: float, common_km: float | None, listed_km: Floats, assumptions: list[str], warnings: list[str]
) -> Floats:
    """Each pipe's PGV. What that assumes, and what needs care, is added to the two lists."""
    unlisted = np.isnan(listed_km)
    fallback_km = DEFAULT_DISTANCE_KM if common_km is None else common_km
    distance_km = np.where(unlisted, fallback_km, listed_km)
    pgv = campbell1997.pgv_cms(magnitude, distance_km)

    places = [f"{_span(listed_km[~unlisted])} km from the table's pipes"] if not unlisted.all() else []
    if unlisted.any():
        whom = f"the other {_count(unlisted)}" if places else "every pipe"
        places.append(f"{fallback_km:g} km from {whom}{' (set --distance)' if common_km is None else ''}")
    elif common_km is not None:
        warnings.append("The table gives every pipe's distance, so --distance has no effect.")
    assumptions += [
        f"Earthquake: magnitude {magnitude:g}, {' and '.join(places)}.",
        f"Ground motion: Campbell 1997, PGV {_span(pgv)} cm/s; strike-slip fault, firm soil, bedrock "
        f"{campbell1997.BEDROCK_DEPTH_KM:g} km deep. This median motion understates the expected damage.",
    ]
    for name, values, (low, high), unit in (
        ("magnitudes", np.array([magnitude]), campbell1997.FITTED_MAGNITUDES, ""),
        ("distances", distance_km, campbell1997.FITTED_DISTANCES_KM, " km"),
    ):
        if (outside := (values < low) | (values > high)).any():
            warnings.append(
                f"Campbell 1997 was fitted for {name} of {low:g} to {high:g}{unit}, and is used here at "
                f"{_span(values[outside])}{unit}."
            )
    return pgv


def _count(pipes: Flags) -> str:
    return "1 pipe" if pipes.sum() == 1 else f"{pipes.sum():,} pipes"


def _named(network: Network, pipes: Flags) -> str:
    return some_of([network.pipe_ids[pipe] for pipe in np.flatnonzero(pipes)])


def _span(values: Floats) -> str:
    low, high = (f"{float(f'{value:.3g}'):g}" for value in (values.min(), values.max()))
    return low if low == high else f"{low} to {high}"
