"""The damage options, checked against each other."""

import math
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

from hydrorel.earthquake.fragility import hazus_facilities
from hydrorel.earthquake.ground_motion import bssa2014, campbell1997
from hydrorel.earthquake.pipe_table import DISTANCE_KM, PGV_CMS, RATE_PER_KM, VS30
from hydrorel.errors import InputError, check_choice, check_number, closest, flag
from hydrorel.tables.cells import Table

GROUND_MOTIONS = ("campbell1997", "bssa2014")
FRAGILITIES = ("hazus", "ala", "isoyama", "isoyama-pga")
UNCERTAIN = "uncertain"

# Of each group, one at most may be given.
_RIVALS = {
    "the damage": ("magnitude", "pgv", "shakemap", "repair_rate"),
    "the distance": ("distance", "epicenter"),
    "the map's scale": ("crs", "map_scale"),
}
# An option means nothing without one of these others.
_NEEDS = {
    **dict.fromkeys(
        ("distance", "epicenter", "ground_motion", "fault", "site", "bedrock_depth", "vs30"), ("magnitude",)
    ),
    "scatter": ("magnitude", "shakemap"),
    "shakemap_uncertainty": ("shakemap",),
    "map_scale": ("epicenter", "scatter"),
    "out_of_service": ("facilities", "tank_type", "pump_type"),
}
# The options of the site and the fault that each ground-motion model takes.
_SITE_OPTIONS = ("fault", "site", "bedrock_depth", "vs30")
_MODEL_OPTIONS = {"campbell1997": ("fault", "site", "bedrock_depth"), "bssa2014": ("fault", "vs30")}


@dataclass(frozen=True)
class Scenario:
    """The earthquake, and what it can damage. docs/hazard.md has the models.

    Args:
        magnitude: the moment magnitude, or "uncertain". Give this, `pgv`, `shakemap` or `repair_rate`.
        magnitude_range: the bounds of an uncertain magnitude. (6, 8.5) if not given.
        magnitude_slope: its density is proportional to exp(-slope * magnitude). 0.76 if not given.
        distance: from the earthquake to every pipe, in km. 10 if not given.
        epicenter: (x, y) in the model's coordinates, or with `crs` (longitude, latitude).
        crs: the coordinate system of the model, as "EPSG:32610". GeoJSON is then in degrees.
        map_scale: metres per unit of the model's coordinates, where its pipes' lengths do not tell.
        ground_motion: campbell1997 (the default), bssa2014, or a function.
        fault: strike-slip (the default) or reverse; under bssa2014 also normal or unspecified.
        site: under campbell1997, firm-soil (the default), soft-rock or hard-rock.
        bedrock_depth: under campbell1997, in km. 0.45 if not given.
        vs30: under bssa2014, in m/s. 400 if not given.
        scatter: whether the motion varies about its median.
        pgv: peak ground velocity at every pipe, in cm/s.
        shakemap: a USGS ShakeMap grid.xml.
        shakemap_uncertainty: its uncertainty.xml, for `scatter`, if that is not beside it.
        repair_rate: repairs per km of every pipe. With fragility="isoyama", the basic rate.
        fragility: hazus (the default), ala, isoyama, isoyama-pga, or a function.
        pipes: a CSV or xlsx file, or a DataFrame, with values for single pipes.
        facilities: likewise, for tanks and pumps that can fail.
        tank_type: lets every tank fail by a HAZUS curve, as "steel-unanchored".
        pump_type: likewise for every pump, as "small-anchored".
        out_of_service: the HAZUS damage state from which they fail. "extensive" if not given.
        power_cut: the probability that all pumps stop together.
    """

    magnitude: float | str | None = None
    magnitude_range: Sequence[float] | str | None = None
    magnitude_slope: float | None = None
    distance: float | None = None
    epicenter: Sequence[float] | str | None = None
    crs: str | None = None
    map_scale: float | None = None
    ground_motion: str | Callable[..., Any] | None = None
    fault: str | None = None
    site: str | None = None
    bedrock_depth: float | None = None
    vs30: float | None = None
    scatter: bool = False
    pgv: float | None = None
    shakemap: str | os.PathLike[str] | None = None
    shakemap_uncertainty: str | os.PathLike[str] | None = None
    repair_rate: float | None = None
    fragility: str | Callable[..., Any] | None = None
    pipes: "Table | None" = None
    facilities: "Table | None" = None
    tank_type: str | None = None
    pump_type: str | None = None
    out_of_service: str | None = None
    power_cut: float | None = None

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> "Scenario":
        known = [field.name for field in fields(cls)]
        for name in options.keys() - known:
            hint = f" Did you mean {match!r}?" if (match := closest(name, known)) else ""
            raise TypeError(f"There is no option {name!r}.{hint}")
        return cls(**options)

    def __post_init__(self) -> None:
        if self.scatter not in (True, False, None):
            raise InputError(f"scatter must be True or False, not {self.scatter!r}.")
        self._check_combinations()
        self._check_values()

    def given(self, name: str) -> bool:
        return _is_given(name, getattr(self, name))

    @property
    def files(self) -> tuple[object, ...]:
        return self.pipes, self.facilities, self.shakemap, self.shakemap_uncertainty

    @property
    def is_uncertain(self) -> bool:
        return isinstance(self.magnitude, str) and self.magnitude == UNCERTAIN

    def pair(self, name: str) -> tuple[float, float]:
        value = getattr(self, name)
        try:
            first, second = map(float, value.split(",") if isinstance(value, str) else value)
        except (TypeError, ValueError):
            first = second = math.nan
        if not math.isfinite(first + second):
            raise InputError(f"{flag(name)} must be two numbers with a comma between them, not {value!r}.")
        return first, second

    def _check_combinations(self) -> None:
        for what, rivals in _RIVALS.items():
            if len(given := [flag(name) for name in rivals if self.given(name)]) > 1:
                raise InputError(f"{' and '.join(given)} each set {what}. Give one of them.")
        if not callable(self.ground_motion):
            check_choice("--ground-motion", self.ground_motion or GROUND_MOTIONS[0], GROUND_MOTIONS)
        for reason in idle_options(vars(self)).values():
            raise InputError(reason)
        if self.given("repair_rate") and self.pipes is None and self.fragility not in (None, "isoyama"):
            raise InputError("--repair-rate takes the place of --fragility. Give one of them.")

    def _check_values(self) -> None:
        ranges = {
            "magnitude_slope": (0, 10),
            "distance": (0, DISTANCE_KM.high),
            "bedrock_depth": (0, 20),
            "vs30": (VS30.low, VS30.high),
            "pgv": (PGV_CMS.low, PGV_CMS.high),
            "repair_rate": (0, RATE_PER_KM.high),
            "power_cut": (0, 1),
        }
        choices = {
            "fault": bssa2014.FAULTS if self.ground_motion == "bssa2014" else campbell1997.FAULTS,
            "site": campbell1997.SITES,
            "tank_type": tuple(hazus_facilities.TANKS),
            "pump_type": tuple(hazus_facilities.PLANTS),
            "out_of_service": hazus_facilities.DAMAGE_STATES,
            **({} if callable(self.fragility) else {"fragility": FRAGILITIES}),
        }
        for name in filter(self.given, ranges):
            check_number(flag(name), getattr(self, name), *ranges[name])
        for name in filter(self.given, choices):
            check_choice(flag(name), getattr(self, name), choices[name])
        if isinstance(self.magnitude, str):
            if not self.is_uncertain:
                raise InputError(f"--magnitude must be a number or 'uncertain', not {self.magnitude!r}.")
        elif self.magnitude is not None:
            check_number("--magnitude", self.magnitude, 0, 10, exclude_low=True)
        if self.map_scale is not None:
            check_number("--map-scale", self.map_scale, 0, exclude_low=True)
        if self.given("epicenter"):
            self.pair("epicenter")
        if self.given("magnitude_range"):
            low, high = self.pair("magnitude_range")
            if not 0 < low < high <= 10:
                raise InputError(
                    f"--magnitude-range must rise, from above 0 to 10 at most, not {low:g},{high:g}."
                )


def idle_options(options: Mapping[str, Any]) -> dict[str, str]:
    """The options that are given but have no effect beside the others, each with the reason."""
    given = [name for name, value in options.items() if _is_given(name, value)]
    idle = {}
    magnitude, model = options.get("magnitude"), options.get("ground_motion") or GROUND_MOTIONS[0]
    if not (isinstance(magnitude, str) and magnitude == UNCERTAIN):
        for name in ("magnitude_range", "magnitude_slope"):
            idle[name] = f"{flag(name)} has no effect without --magnitude uncertain."
    if "scatter" not in given:
        idle["shakemap_uncertainty"] = "--shakemap-uncertainty has no effect without --scatter."
    taken = ("vs30",) if callable(model) else _MODEL_OPTIONS.get(str(model), _SITE_OPTIONS)
    whose = "A ground-motion function" if callable(model) else f"--ground-motion {model}"
    for name in set(_SITE_OPTIONS) - set(taken):
        idle[name] = f"{whose} takes no {flag(name)}, only {', '.join(map(flag, taken))}."
    for name, needs in _NEEDS.items():
        if set(needs).isdisjoint(given):
            idle[name] = f"{flag(name)} has no effect without {' or '.join(map(flag, needs))}."
    return {name: idle[name] for name in given if name in idle}


def _is_given(name: str, value: Any) -> bool:
    return bool(value) if name == "scatter" else value is not None
