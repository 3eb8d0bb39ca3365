"""Each pipe's cost, from a cost per metre by diameter."""

import re
from dataclasses import dataclass

import numpy as np

from hydrorel.arrays import Flags, Floats
from hydrorel.earthquake.notes import count_pipes, named, span
from hydrorel.earthquake.register import Register
from hydrorel.errors import InputError
from hydrorel.network.model import Network
from hydrorel.options.headings import headed
from hydrorel.tables.money import Money
from hydrorel.tables.rows import Layout, Number, gather_rows

_DIAMETER = Number(10, 10_000)
_ABOUT_SIZE = re.compile(r"^DN ?| ?mm$", re.IGNORECASE)
_LAYOUT = Layout(
    key="diameter_mm",
    columns={"cost_per_m": Money()},
    telltales={},
    required=("cost_per_m",),
    hint="Unit costs have the columns diameter_mm and cost_per_m: convert any other units.",
)
# A bore may be this much over its nominal size, as 12 inches are over 300 mm.
_OVERSIZE = 1.05
# No water main is as thin as the widest one is in inches.
_MOST_INCHES = 72


@dataclass(frozen=True)
class UnitCosts:
    name: str
    costs: Floats  # of the pipes that were asked for
    currency: str
    assumption: str
    warnings: list[str]


def unit_costs(register: Register, network: Network, wanted: Flags) -> UnitCosts:
    assert register.unit_costs is not None
    rows = gather_rows(register.unit_costs, headed(_LAYOUT, register.columns), (), network.encoding)
    per_m: dict[float, float] = {}
    for number, row in rows.by_number.items():
        if (size := _DIAMETER.find(_ABOUT_SIZE.sub("", row.key))) is None:
            rows.problems.of_cell(number, "diameter_mm", _DIAMETER, row.key, required=True)
        elif (cost := row.numbers.get("cost_per_m")) is not None and per_m.setdefault(size, cost) != cost:
            rows.problems.of_row("Diameters with two costs", number, f"{size:g} mm has another cost too.")
    rows.problems.raise_any()

    sizes, diameter_mm = np.array(sorted(per_m)), np.round(1000 * network.diameter_m, 6)
    if (too_wide := wanted & (diameter_mm > _OVERSIZE * sizes[-1])).any():
        inches = " If its diameters are in inches, convert them." if sizes[-1] <= _MOST_INCHES else ""
        raise InputError(
            f"{rows.name} ends at {sizes[-1]:g} mm, which leaves out {count_pipes(too_wide)} of "
            f"{span(diameter_mm[too_wide])} mm ({named(network.pipe_ids, too_wide)}). Add a row.{inches}"
        )
    # Of the sizes that are wide enough, the nearest.
    bores = diameter_mm[wanted]
    above = np.minimum(np.searchsorted(sizes, bores), len(sizes) - 1)
    below = np.maximum(above - 1, 0)
    fits_below = (bores <= _OVERSIZE * sizes[below]) & (bores - sizes[below] < sizes[above] - bores)
    chosen = np.where(fits_below, below, above)
    assumption = f"From {rows.name}: the cost of {count_pipes(wanted)}, by length and diameter."
    if (larger := sizes[chosen] > _OVERSIZE * bores).any():
        assumption += f" A diameter that it lacks costs as the next larger: {count_pipes(larger)}."
    costs = np.array([per_m[size] for size in sizes])[chosen] * network.length_m[wanted]
    return UnitCosts(rows.name, costs, rows.currency, assumption, rows.warnings)
