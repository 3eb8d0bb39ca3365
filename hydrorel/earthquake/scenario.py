"""The damage options, checked against each other."""

import os
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

from hydrorel.earthquake.ground_motion import bssa2014, campbell1997
from hydrorel.earthquake.register import Register
from hydrorel.errors import InputError, check_choice, flag
from hydrorel.options.command import usual
from hydrorel.options.earthquake import UNCERTAIN, Earthquake
from hydrorel.options.kinds import as_pair
from hydrorel.tables.cells import Table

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
    "groundwater_depth": ("liquefaction",),
    "skip_unmatched": ("pipes",),
    "out_of_service": ("facilities", "tank_type", "pump_type"),
}
# The options of the site and the fault that each ground-motion model takes.
_SITE_OPTIONS = ("fault", "site", "bedrock_depth", "vs30")
_MODEL_OPTIONS = {
    **dict.fromkeys(("campbell1997", "campbell2000"), ("fault", "site", "bedrock_depth")),
    "bssa2014": ("fault", "vs30"),
}


@dataclass(frozen=True)
class Scenario:
    """The earthquake, and what it can damage. The fields are the options of `Earthquake`."""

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
    liquefaction: str | os.PathLike[str] | None = None
    groundwater_depth: float | None = None
    fragility: str | Callable[..., Any] | None = None
    pipes: "Table | None" = None
    columns: Mapping[str, str] | str | None = None
    materials: Mapping[str, str] | str | None = None
    skip_unmatched: bool = False
    unit_costs: "Table | None" = None
    facilities: "Table | None" = None
    tank_type: str | None = None
    pump_type: str | None = None
    out_of_service: str | None = None
    power_cut: float | None = None
    break_share: float | None = None

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> "Scenario":
        return cls(**{field.name: options[field.name] for field in fields(cls) if field.name in options})

    def __post_init__(self) -> None:
        self._check_combinations()
        if self.given("fault"):
            faults = bssa2014.FAULTS if self.ground_motion == "bssa2014" else campbell1997.FAULTS
            check_choice("--fault", self.value("fault"), faults)
        low, high = self.pair("magnitude_range")
        if not 0 < low < high <= 10:
            raise InputError(
                f"--magnitude-range must rise, from above 0 to 10 at most, not {low:g},{high:g}."
            )

    def value(self, name: str) -> Any:
        """As it was given, or the usual one."""
        return getattr(self, name) if self.given(name) else usual(Earthquake, name)

    def given(self, name: str) -> bool:
        return _is_given(name, getattr(self, name))

    @property
    def is_uncertain(self) -> bool:
        return isinstance(self.magnitude, str) and self.magnitude == UNCERTAIN

    @property
    def register(self) -> Register:
        return Register.of(vars(self))

    def pair(self, name: str) -> tuple[float, float]:
        return as_pair(name, self.value(name))

    def _check_combinations(self) -> None:
        for what, rivals in _RIVALS.items():
            if len(given := [flag(name) for name in rivals if self.given(name)]) > 1:
                raise InputError(f"{' and '.join(given)} each set {what}. Give one of them.")
        for reason in idle_options(vars(self)).values():
            raise InputError(reason)
        if self.given("repair_rate") and self.pipes is None and self.fragility not in (None, "isoyama"):
            raise InputError("--repair-rate takes the place of --fragility. Give one of them.")
        if self.given("liquefaction") and not (self.given("magnitude") or self.given("shakemap")):
            raise InputError(
                "--liquefaction depends on the magnitude and the PGA. Give --magnitude or --shakemap."
            )
        if self.given("liquefaction") and self.fragility in ("isoyama", "isoyama-pga"):
            raise InputError(
                f"--fragility {self.fragility} has no rate from deformation, so it cannot use "
                "--liquefaction. Give hazus or ala, or the pipe table's column liquefaction."
            )


def rivals_of(names: Collection[str]) -> set[str]:
    """The other options that set what one of these does."""
    groups = (set(group) for group in _RIVALS.values() if not set(group).isdisjoint(names))
    return set[str]().union(*groups) - set(names)


def idle_options(options: Mapping[str, Any]) -> dict[str, str]:
    """The options that are given but have no effect beside the others, each with the reason."""
    given = [name for name, value in options.items() if _is_given(name, value)]
    idle = {}
    magnitude, model = (
        options.get("magnitude"),
        options.get("ground_motion") or usual(Earthquake, "ground_motion"),
    )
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
    return bool(value) if name in ("scatter", "skip_unmatched") else value is not None
