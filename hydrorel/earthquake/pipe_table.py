"""The pipe table: values for single pipes."""

from dataclasses import dataclass

import numpy as np

from hydrorel.arrays import Flags, Floats
from hydrorel.earthquake.fragility import isoyama2000, materials
from hydrorel.earthquake.notes import span
from hydrorel.errors import InputError
from hydrorel.network.model import Network
from hydrorel.options.earthquake import MOST_DISTANCE_KM, MOST_PGV_CMS, MOST_REPAIRS_PER_KM, VS30_RANGE
from hydrorel.options.slips import LEAST_LIKELY_PGV_CMS, MOST_LIKELY_DISTANCE_KM
from hydrorel.tables.cells import Table
from hydrorel.tables.rows import Layout, Number, Word, read_rows

MATERIAL = Word(materials.MATERIALS, optional_ending="pipe")
PGV_CMS, PGA_G, VS30 = Number(high=MOST_PGV_CMS), Number(high=5), Number(*VS30_RANGE)
DISTANCE_KM, RATE_PER_KM, _FACTOR = (
    Number(high=MOST_DISTANCE_KM),
    Number(high=MOST_REPAIRS_PER_KM),
    Number(high=100),
)
PROBABILITY = Number(high=1)

_ROUNDING = 1e-6  # as of single precision
_NOT_ABOUT_DAMAGE = ("capacity_m3s", "reverse_capacity_m3s", "cost")
_OTHER_UNITS = {
    "pgv_cms": (0, LEAST_LIKELY_PGV_CMS, "m/s"),
    "distance_km": (MOST_LIKELY_DISTANCE_KM, np.inf, "metres"),
    "pgd_cm": (0, 1, "metres"),
}

_LAYOUT = Layout(
    key="pipe",
    columns={
        "distance_km": DISTANCE_KM,
        "vs30": VS30,
        "pgv_cms": PGV_CMS,
        "pga_g": PGA_G,
        "pgd_cm": Number(high=10_000),
        "p_ground_failure": PROBABILITY,
        "material": MATERIAL,
        "joint": Word(materials.JOINTS),
        "year": Number(1500, 2200),
        "ground": Word(tuple(isoyama2000.CG)),
        "liquefaction": Word({"none": "none", "no": "none", "partial": "partial", "total": "total"}),
        "cg": _FACTOR,
        "cp": _FACTOR,
        "cd": _FACTOR,
        "repair_rate_per_km": RATE_PER_KM,
        "p_leak": PROBABILITY,
        "p_break": PROBABILITY,
        "capacity_m3s": Number(),
        "reverse_capacity_m3s": Number(),
        "cost": Number(),
    },
    telltales={
        "distance": "distance_km",
        "vs30": "vs30",
        "pgv": "pgv_cms",
        "pga": "pga_g",
        "pgd": "pgd_cm",
        "material": "material",
        "repair": "repair_rate_per_km",
        "leak": "p_leak",
        "break": "p_break",
        "capacity": "capacity_m3s",
        "cost": "cost",
    },
    large=("cost",),
)


@dataclass(frozen=True)
class PipeTable:
    """Every known column, with one value per pipe of the model: NaN or "" where none is given."""

    name: str
    numbers: dict[str, Floats]
    words: dict[str, list[str]]
    warnings: list[str]

    def given(self, column: str) -> Flags:
        if column in self.words:
            return np.array([bool(word) for word in self.words[column]])
        return ~np.isnan(self.numbers[column])

    def value(self, column: str, otherwise: Floats | float) -> Floats:
        return np.where(self.given(column), self.numbers[column], otherwise)

    @property
    def filled_damage_columns(self) -> list[str]:
        return [c for c in _LAYOUT.columns if c not in _NOT_ABOUT_DAMAGE and self.given(c).any()]


def read_pipe_table(table: "Table | None", network: Network) -> PipeTable:
    size, kinds = len(network.pipe_ids), _LAYOUT.columns
    numbers = {column: np.full(size, np.nan) for column in kinds if isinstance(kinds[column], Number)}
    words = {column: [""] * size for column in kinds if column not in numbers}
    if table is None:
        return PipeTable("", numbers, words, [])
    name, rows, warnings = read_rows(table, _LAYOUT, network.pipe_ids, network.encoding)
    for row in rows:
        pipe = row.resolve(network.pipe_index, row.key)
        if row.numbers.get("p_leak", 0) + row.numbers.get("p_break", 0) > 1 + _ROUNDING:
            raise InputError(f"{row.where}: p_leak and p_break add up to more than 1.")
        for column, number in row.numbers.items():
            numbers[column][pipe] = number
        for column, word in row.words.items():
            words[column][pipe] = word
    return PipeTable(name, numbers, words, warnings + _slips(name, numbers))


def _slips(name: str, numbers: dict[str, Floats]) -> list[str]:
    """Whole columns that look to be in another unit."""
    warnings = []
    for column, (above, up_to, unit) in _OTHER_UNITS.items():
        values = numbers[column][numbers[column] > 0]
        if len(values) and above < values.min() and values.max() <= up_to:
            warnings.append(
                f"{name}: {column} is {span(values)}, which is very mild. If that is in {unit}, convert it."
            )
    return warnings
