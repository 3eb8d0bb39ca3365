"""The ground motion at every site that needs it: from a table, or else from the scenario."""

import os
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hydrorel.arrays import Flags, Floats, States
from hydrorel.earthquake.attenuation import attenuate, distances_km, magnitude_cases
from hydrorel.earthquake.ground_motion.motion import MEASURES, Intensity, Motion
from hydrorel.earthquake.ground_motion.shakemap import FIELDS, BadCellError, Grid, read_grid
from hydrorel.earthquake.notes import Notes, span
from hydrorel.earthquake.scenario import Scenario
from hydrorel.earthquake.sites import Sites
from hydrorel.errors import InputError

_LABELS = {"pgv_cms": ("PGV", "cm/s"), "pga_g": ("PGA", "g")}


@dataclass(frozen=True)
class Shaking:
    weights: Floats  # of the cases: one, or one per magnitude
    motion: Motion  # by case and site; a median is NaN where there is none, and a table's does not scatter
    distance_km: Floats  # per site, or NaN
    magnitudes: Floats  # of the cases, or NaN

    def at(self, cases: States, between: Floats | float, within: Floats | float) -> dict[str, Floats]:
        """A row per case given, at so many standard deviations from the medians."""
        motion = {
            measure: shake.median[cases]
            * np.exp(shake.between_event[cases] * between + shake.within_event[cases] * within)
            for measure, shake in self.motion.items()
        }
        return motion | {"magnitude": self.magnitudes[cases, None]}

    @property
    def medians(self) -> dict[str, Floats]:
        motion = {measure: shake.median for measure, shake in self.motion.items()}
        return motion | {"magnitude": self.magnitudes[:, None]}


def has_motion(scenario: Scenario) -> bool:
    return any(map(scenario.given, ("magnitude", "pgv", "shakemap")))


def shake(scenario: Scenario, sites: Sites, needs: Mapping[str, Flags], notes: Notes) -> Shaking:
    """`needs` has, for each measure, the sites whose damage depends on it."""
    lacking = {measure: needs[measure] & np.isnan(sites.own_values[measure]) for measure in MEASURES}
    wanted = np.logical_or.reduce(list(lacking.values()))
    weights, distance_km = np.ones(1), np.full(len(wanted), np.nan)
    cases: list[Motion] = [{}]
    name = ground = ""
    magnitudes = np.full(1, np.nan)
    if not wanted.any() and sites.may_liquefy.any():
        # The table gives all the motion, but liquefaction depends on the magnitude too.
        if scenario.shakemap is None:
            magnitudes, weights = magnitude_cases(scenario)
        else:
            magnitudes[0] = _stated_magnitude(read_grid(scenario.shakemap))
        cases *= len(weights)
        notes.assumptions.append(
            f"The table gives all the motion, so the magnitude ({span(magnitudes)}) only bears on "
            "liquefaction."
        )
    elif not wanted.any():
        if has_motion(scenario):
            notes.warnings.append(
                "Nothing is left for the earthquake to shake, so its options have no effect."
            )
    elif scenario.given("magnitude"):
        magnitudes, weights = magnitude_cases(scenario)
        distance_km[wanted] = distances_km(scenario, sites, wanted, notes)
        cases, name, ground = attenuate(
            scenario, distance_km[wanted], sites.own_values["vs30"][wanted], notes
        )
    elif scenario.shakemap is not None:
        grid = read_grid(scenario.shakemap)
        needed = [measure for measure in MEASURES if lacking[measure].any()]
        cases = [_mapped(grid, scenario, sites, wanted, needed, notes)]
        name = f"the ShakeMap {grid.event or grid.name}"
        if sites.may_liquefy.any():
            magnitudes[0] = _stated_magnitude(grid)
    elif scenario.pgv is not None:
        cases, name = (
            [{"pgv_cms": Intensity.of(np.full(wanted.sum(), float(scenario.pgv)), 0, 0)}],
            "as given",
        )

    motion = {}
    for measure, own in ((measure, sites.own_values[measure]) for measure in MEASURES):
        arrays = np.zeros((3, len(cases), len(wanted)))
        arrays[0] = own
        if measure in cases[0]:
            found = np.array([list(vars(case[measure]).values()) for case in cases]).transpose(1, 0, 2)
            arrays[:, :, wanted & np.isnan(own)] = found[:, :, np.isnan(own[wanted])]
        elif lacking[measure].any():
            raise InputError(
                f"Nothing gives the {_LABELS[measure][0]} of {sites.named(lacking[measure])}. Give their "
                f"{measure} in a table, or a --magnitude or --shakemap that has it."
            )
        motion[measure] = Intensity(*arrays)
    if wanted.any():
        levels = [
            f"{label} {span(motion[measure].median[:, lacking[measure]])} {unit}"
            for measure, (label, unit) in _LABELS.items()
            if lacking[measure].any()
        ]
        median = (
            ""
            if scenario.scatter or scenario.given("pgv")
            else " Median motion understates damage (see --scatter)."
        )
        notes.assumptions.append(
            f"Ground motion: {name}, {', '.join(levels)}{ground and '; '}{ground}.{median}"
        )
    return Shaking(weights, motion, distance_km, magnitudes)


def _stated_magnitude(grid: Grid) -> float:
    if not 0 < grid.magnitude <= 10:
        raise InputError(
            f"{grid.name} states no magnitude, which --liquefaction needs. Give USGS's own grid.xml."
        )
    return grid.magnitude


def _mapped(
    grid: Grid, scenario: Scenario, sites: Sites, wanted: Flags, needed: Collection[str], notes: Notes
) -> Motion:
    """Recordings have fixed the event's own residual, so all of a map's uncertainty is within the event."""
    if "PGV" not in grid.fields:
        raise InputError(f"{grid.name} has no field PGV. Give the ShakeMap's grid.xml.")
    points = sites.located(wanted, "--shakemap", "pgv_cms")
    lon_lat = sites.map.lon_lat(points)
    spread = _uncertainty(grid, scenario) if scenario.scatter else None
    for each in filter(None, (grid, spread)):
        outside = wanted.copy()
        outside[wanted] = ~each.covers(lon_lat)
        if outside.any():
            lon, lat = lon_lat[outside[wanted]][0]
            raise InputError(
                f"{each.name} does not cover {sites.named(outside)}, first at {lon:.4f},{lat:.4f}. It spans "
                f"longitudes {each.west:g} to {each.east:g} and latitudes {each.south:g} to {each.north:g}. "
                "Check --crs, or give a larger map."
            )
    motion = {}
    for measure, (field, _) in FIELDS.items():
        if field in grid.fields and (spread is None or f"STD{field}" in spread.fields):
            try:
                sigma = spread.sigma(measure, lon_lat) if spread else 0
                motion[measure] = Intensity.of(grid.median(measure, lon_lat), 0, sigma)
            except BadCellError as error:
                if measure in needed:
                    raise
                notes.warnings.append(f"{error} No damage here depends on {field}, so it is left out.")
    return motion


def _uncertainty(grid: Grid, scenario: Scenario) -> Grid:
    path = scenario.shakemap_uncertainty
    if path is None:
        if "STDPGV" in grid.fields:
            return grid
        before, found, after = Path(grid.name).name.rpartition("grid")
        path = Path(grid.name).with_name(f"{before}uncertainty{after}")
        if not (found and path.is_file()):
            raise InputError(
                f"--scatter needs the uncertainty.xml of {grid.name}. Give --shakemap-uncertainty."
            )
    spread = read_grid(path)
    if "STDPGV" not in spread.fields:
        raise InputError(f"{os.fspath(path)} has no field STDPGV. Give the ShakeMap's uncertainty.xml.")
    if spread.event != grid.event:
        raise InputError(f"{spread.name} is not of the same earthquake as {grid.name}. Give its own.")
    return spread
