"""What a study assumes about damage and negative pressure, in words, and where that flatters the network."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from hydrorel.errors import some_of
from hydrorel.hydraulics.settings import HydraulicSettings
from hydrorel.hydraulics.solver import spared_junctions
from hydrorel.network.model import Network
from hydrorel.network.sections import SECTION_M

# The share of outcomes from which reliance on negative pressure is worth a warning.
_OFTEN = 0.2


def damage_assumptions(settings: HydraulicSettings, mean_leak: bool = False, until: str = "") -> list[str]:
    if settings.leak_model == "giraffe":
        size = "has the mean area" if mean_leak else "is of one"
        leak = f"A leak {size} of GIRAFFE's five classes, by its pipe's material."
    else:
        fraction = Fraction(float(settings.leak_ratio)).limit_denominator(12)
        ratio = str(fraction) if float(fraction) == settings.leak_ratio else f"{settings.leak_ratio:g}"
        leak = f"A leak is a hole of {ratio} of the diameter."
    broken = f"A break drains both ends {until}." if until else "A break drains both ends; no valve is shut."
    along = f"A pipe takes any number of leaks and breaks, each placed to within about {SECTION_M / 2:g} m."
    return [along] * (settings.damage_model == "poisson") + [f"{leak} {broken}"]


def removal_assumptions(network: Network, settings: HydraulicSettings) -> list[str]:
    if not settings.removes:
        return []
    lines = ["Junctions under negative pressure are taken out with their links, the lowest first."]
    if names := [network.junction_ids[node] for node in np.flatnonzero(spared_junctions(network, settings))]:
        lines.append(f"These stay, as their pressure is negative with no damage too: {some_of(names, 8)}.")
    return lines


def idle_option_warnings(options: Mapping[str, Any]) -> list[str]:
    warnings = []
    if options["leak_model"] == "giraffe" and options["leak_ratio"] != HydraulicSettings.leak_ratio:
        warnings.append("Under --leak-model giraffe, --leak-ratio has no effect.")
    if options["negative_pressure"] == "giraffe" and options["required_pressure"] is not None:
        warnings.append("Under --negative-pressure giraffe, --required-pressure has no effect.")
    return warnings


def siphon_warnings(settings: HydraulicSettings, probability: float) -> list[str]:
    if settings.removes or not probability >= _OFTEN:
        return []
    return [
        f"In about {probability:.0%} of outcomes some delivery relies on negative pressure, where a damaged "
        "pipe would draw air. So the figures may be too good. --negative-pressure remove lets no water pass "
        "there."
    ]
