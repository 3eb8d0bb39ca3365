"""The usual range of each assumption, where that comes from, and the runs to which it does not apply.

docs/sensitivity.md gives the sources in full.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hydrorel.network.inp_text import split_lines
from hydrorel.network.moment import format_time
from hydrorel.options.hydraulics import ANY_HOUR
from hydrorel.studies.sensitivity.options import SENSITIVITY
from hydrorel.studies.sweep.cases import Assessed, Cases

_SCHEDULES = (b"[PATTERNS]", b"[CONTROLS]", b"[RULES]")
_ISOYAMA = ("isoyama", "isoyama-pga")


def _always(*_: object) -> str:
    return ""


@dataclass(frozen=True)
class Range:
    values: Sequence[Any] | Callable[[Assessed, Cases], Sequence[Any]]
    source: str
    # Why the assumption has no part in a baseline, or "".
    why_idle: Callable[[Assessed], str] = _always
    # Why a case, after its baseline, would change more than this one assumption, or "".
    why_unfair: Callable[[Assessed, Assessed], str] = _always


def _words(name: str) -> Sequence[str]:
    return list(getattr(SENSITIVITY.options[name].option, "words"))  # noqa: B009 (only a choice has them)


def _no_magnitude(base: Assessed) -> str:
    return "No motion comes from a --magnitude." if base.point.options["magnitude"] is None else ""


def _other_ground(base: Assessed, case: Assessed) -> str:
    """Campbell's models know the ground by --site, and the others by Vs30. Neither follows from the other."""
    own, other = (str(each.point.options["ground_motion"]) for each in (base, case))
    was_campbell, is_campbell = (name.startswith(("campbell", "None")) for name in (own, other))
    options = case.point.options
    listed_vs30 = (~np.isnan(base.damage.sites.own_values["vs30"])).any()
    if was_campbell and not is_campbell and base.point.options["site"] not in (None, "firm-soil"):
        return (
            "" if options["vs30"] is not None or listed_vs30 else "It knows no --site. Give --vs30 as well."
        )
    if is_campbell and not was_campbell and (base.point.options["vs30"] is not None or listed_vs30):
        return "" if options["site"] is not None else "It knows no Vs30. Give --site as well."
    return ""


def _no_scatter(base: Assessed) -> str:
    given = any(base.point.options[name] is not None for name in ("magnitude", "shakemap"))
    return "" if given else "Only a --magnitude or a --shakemap has a scatter."


def _no_fragility(base: Assessed) -> str:
    return "" if base.damage.pipes.modelled.any() else "No pipe's repair rate comes from a fragility model."


def _other_damage(base: Assessed, case: Assessed) -> str:
    if not np.array_equal(base.damage.pipes.shaken, case.damage.pipes.shaken):
        return "It reads another measure of motion than the pipe table gives."
    if case.point.options["fragility"] in _ISOYAMA and base.damage.mean_rates_per_km[1].any():
        return "It has no repair rate for the ground's deformation."
    return ""


def _no_shaking_repairs(base: Assessed) -> str:
    return "" if np.nansum(base.damage.mean_rates_per_km[0]) else "No pipe has a repair rate from shaking."


def _no_leaks(base: Assessed) -> str:
    return "" if base.damage.expected_leaks_and_breaks[0] else "No pipe can leak."


def _no_leak_ratio(base: Assessed) -> str:
    if base.settings.leak_model == "giraffe":
        return "Under --leak-model giraffe a leak's class sets its size."
    return _no_leaks(base)


def _no_pipe_damage(base: Assessed) -> str:
    return "" if any(base.damage.expected_leaks_and_breaks) else "No pipe can be damaged."


def _no_required_pressure(base: Assessed) -> str:
    return "Under --negative-pressure giraffe any pressure will do." if base.settings.demand_driven else ""


def _no_day(base: Assessed) -> str:
    if any(line.element and line.section in _SCHEDULES for line in split_lines(base.network.text)):
        return ""
    return "The model has no patterns, controls or rules, so it describes no day."


def _hours(base: Assessed, cases: Cases) -> list[str]:
    day = cases.network(replace(base.point, options=base.point.options | {"time": ANY_HOUR}))
    served = [hour for hour in day.hours if hour.total_demand_m3s]
    ends = [end(served, key=lambda hour: hour.total_demand_m3s) for end in (min, max)] if served else []
    return [*dict.fromkeys(format_time(hour.time_s) for hour in ends), ANY_HOUR]


def _no_tanks(base: Assessed) -> str:
    return "" if base.network.tanks else "The model has no tanks."


USUAL = {
    "ground_motion": Range(
        _words("ground_motion"),
        "Every model that hydrorel has: Campbell 1997, with and without its erratum, and BSSA 2014.",
        _no_magnitude,
        _other_ground,
    ),
    "scatter": Range(
        (False, True),
        "The median motion, or the standard deviations of the ground-motion model or the ShakeMap.",
        _no_scatter,
    ),
    "fragility": Range(
        _words("fragility"),
        "Every model that hydrorel has: HAZUS, ALA 2001, and Isoyama 2000 by PGV and by PGA, whose "
        "coefficients are unconfirmed.",
        _no_fragility,
        _other_damage,
    ),
    "break_share": Range(
        (0.1, 0.4),
        "Our own choice: half and twice the 0.2 of Kang, Lee and Zhang (2017).",
        _no_shaking_repairs,
    ),
    "damage_model": Range(
        _words("damage_model"),
        "One damage a pipe at most, as in Kang, Lee and Zhang (2017), or any number.",
        _no_pipe_damage,
    ),
    "leak_ratio": Range(
        (0.1, 0.25), "The minor and the major leak of WNTR's earthquake tutorial.", _no_leak_ratio
    ),
    "leak_model": Range(
        _words("leak_model"), "One size of leak, or GIRAFFE's five classes by material.", _no_leaks
    ),
    "required_pressure": Range(
        ("20psi", "35psi"),
        "20 and 35 psi, the least under any flow and in normal service by the Ten States Standards.",
        _no_required_pressure,
    ),
    "negative_pressure": Range(
        ("siphon", "remove"),
        "Our own choice: all water passes a junction under negative pressure, or none.",
    ),
    "time": Range(
        _hours,
        "Of the first 24 hours from the run's start: those of least and most demand, and the mean of all.",
        _no_day,
    ),
    "tanks": Range(
        _words("tanks"),
        "Our own choice: the model's levels, or empty, as some hours after the earthquake.",
        _no_tanks,
    ),
}
