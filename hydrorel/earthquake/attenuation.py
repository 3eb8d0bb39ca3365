"""Ground motion from a magnitude and a distance."""

import functools
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from hydrorel.arrays import Flags, Floats
from hydrorel.earthquake import functions
from hydrorel.earthquake.ground_motion import bssa2014, campbell1997, campbell2000, magnitudes
from hydrorel.earthquake.ground_motion.motion import MEASURES, Intensity, Motion
from hydrorel.earthquake.notes import Notes, span
from hydrorel.earthquake.pipe_table import PGA_G, PGV_CMS
from hydrorel.earthquake.scenario import Scenario
from hydrorel.earthquake.sites import Sites
from hydrorel.errors import InputError

# An epicentre farther than this from every pipe is a mistake of order or of units.
_FARTHEST_KM = 1000
_RANGE_NAMES = {
    "magnitude": ("magnitudes", ""),
    "distance_km": ("distances", " km"),
    "vs30": ("Vs30", " m/s"),
}
_CAMPBELL = {
    "campbell1997": ("Campbell 1997", campbell1997.motion),
    "campbell2000": ("Campbell 1997 with the erratum of 2000", campbell2000.motion),
}


def magnitude_cases(scenario: Scenario) -> tuple[Floats, Floats]:
    """Rising magnitudes, and their probabilities."""
    if not scenario.is_uncertain:
        return np.array([scenario.magnitude], dtype=float), np.ones(1)
    kinks = bssa2014.HINGE_MAGNITUDES if scenario.ground_motion == "bssa2014" else ()
    return magnitudes.quadrature(*scenario.pair("magnitude_range"), scenario.value("magnitude_slope"), kinks)


def distances_km(scenario: Scenario, sites: Sites, wanted: Flags, notes: Notes) -> Floats:
    """At the wanted sites: from a table, else from the epicentre, else one for all."""
    distance = sites.own_values["distance_km"].copy()
    listed, unlisted = wanted & ~np.isnan(distance), wanted & np.isnan(distance)
    places = [f"{span(distance[listed])} km away by the table"] if listed.any() else []
    if not unlisted.any():
        if scenario.given("distance") or scenario.given("epicenter"):
            option = "--distance" if scenario.given("distance") else "--epicenter"
            notes.warnings.append(f"The table gives every distance, so {option} has no effect.")
    elif scenario.given("epicenter"):
        distance[unlisted] = _from_epicenter(scenario, sites, unlisted)
        places.append(f"{span(distance[unlisted])} km from its epicentre, as if the fault had no length")
    else:
        distance[unlisted] = scenario.value("distance")
        if listed.any() and not scenario.given("distance"):
            notes.warnings.append(
                f"No distance is given for {sites.named(unlisted)}, so it is "
                f"{scenario.value('distance'):g} km, "
                f"against {span(distance[listed])} km in the table. Set --distance."
            )
        hint = "" if scenario.given("distance") else " (set --distance or --epicenter)"
        places.append(f"{span(distance[unlisted])} km from {'the rest' if places else 'every pipe'}{hint}")
    size = (
        "{:g} to {:g}".format(*scenario.pair("magnitude_range"))
        if scenario.is_uncertain
        else f"{scenario.magnitude:g}"
    )
    density = f" with density exp(-{scenario.value('magnitude_slope'):g} m)" if scenario.is_uncertain else ""
    notes.assumptions.append(f"Earthquake: magnitude {size}{density}, {' and '.join(places)}.")
    return distance[wanted]


def attenuate(
    scenario: Scenario, distance_km: Floats, own_vs30: Floats, notes: Notes
) -> tuple[list[Motion], str, str]:
    """The motion under each of `magnitude_cases`, the model's name, and the ground that it assumes."""
    fault = scenario.value("fault")
    vs30 = np.where(np.isnan(own_vs30), scenario.value("vs30"), own_vs30)
    model: Callable[[float, Floats], Motion]
    fitted: Mapping[str, tuple[float, float]]
    if callable(function := scenario.ground_motion):
        name, fitted, model = "the script's function", {}, functools.partial(_own_motion, function, vs30=vs30)
        ground = f"Vs30 {span(vs30)} m/s" if _uses_vs30(scenario) else ""
        if scenario.given("vs30") and not ground:
            raise InputError("vs30 has no effect, as the ground_motion function has no such parameter.")
    elif scenario.ground_motion == "bssa2014":
        name, fitted = "BSSA 2014", bssa2014.FITTED
        model = functools.partial(bssa2014.motion, fault=fault, vs30=vs30)
        ground = f"{fault} fault, Vs30 {span(vs30)} m/s"
    else:
        name, campbell = _CAMPBELL[scenario.value("ground_motion")]
        fitted, site, depth_km = campbell1997.FITTED, scenario.value("site"), scenario.value("bedrock_depth")
        model = functools.partial(campbell, fault=fault, site=site, bedrock_depth_km=depth_km)
        ground = f"{fault} fault, {site.replace('-', ' ')}, bedrock {depth_km:g} km deep"

    cases = magnitude_cases(scenario)[0]
    bounds = np.array(scenario.pair("magnitude_range")) if scenario.is_uncertain else cases
    inputs = {"magnitude": bounds, "distance_km": distance_km, "vs30": vs30}
    for quantity, (low, high) in fitted.items():
        (words, unit), values = _RANGE_NAMES[quantity], inputs[quantity]
        if (outside := (values < low) | (values > high)).any():
            notes.warnings.append(
                f"{name} was fitted for {words} of {low:g} to {high:g}{unit}, and is used here at "
                f"{span(values[outside])}{unit}."
            )
    return [model(magnitude, distance_km) for magnitude in cases.tolist()], name, ground


def site_columns(scenario: Scenario) -> list[str]:
    """The columns of a table that the scenario's ground motion reads."""
    return ["distance_km", *(["vs30"] if _uses_vs30(scenario) else [])] if scenario.given("magnitude") else []


def _uses_vs30(scenario: Scenario) -> bool:
    if callable(scenario.ground_motion):
        return "vs30" in _own_inputs(scenario.ground_motion)
    return scenario.ground_motion == "bssa2014"


def _from_epicenter(scenario: Scenario, sites: Sites, which: Flags) -> Floats:
    points, (x, y) = sites.located(which, "--epicenter", "distance_km"), scenario.pair("epicenter")
    on_earth = sites.map.crs is not None
    distance = sites.map.distance_km(points, (x, y))
    if not distance.min() <= _FARTHEST_KM:
        middle = points.mean(axis=0, keepdims=True)
        centre = "{:.6g},{:.6g}".format(*(sites.map.lon_lat(middle) if on_earth else middle)[0])
        form = (
            "longitude,latitude" if on_earth else "the model's coordinates, or with --crs longitude,latitude"
        )
        raise InputError(
            f"--epicenter {x:g},{y:g} is not within {_FARTHEST_KM:,} km of the network, which lies around "
            f"{centre}. Give it in {form}."
        )
    return distance


def _own_inputs(function: Callable[..., Any]) -> list[str]:
    return functions.wanted_inputs("ground_motion", function, ("magnitude", "distance_km", "vs30"))


def _own_motion(function: Callable[..., Any], magnitude: float, distance_km: Floats, vs30: Floats) -> Motion:
    inputs = {"magnitude": magnitude, "distance_km": distance_km.copy(), "vs30": vs30.copy()}
    returned = function(**{name: inputs[name] for name in _own_inputs(function)})
    limits = {"pgv_cms": PGV_CMS.high, "pga_g": PGA_G.high, "between_event": 2.0, "within_event": 2.0}
    values = functions.outputs("ground_motion", returned, limits, len(distance_km))
    sigmas = values.get("between_event", 0.0), values.get("within_event", 0.0)
    return {measure: Intensity.of(values[measure], *sigmas) for measure in MEASURES if measure in values}
