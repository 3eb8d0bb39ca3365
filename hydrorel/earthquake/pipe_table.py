"""The pipe table: values for single pipes."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from hydrorel.arrays import Flags, Floats
from hydrorel.earthquake.fragility import isoyama2000, materials
from hydrorel.earthquake.notes import count_pipes, named, span
from hydrorel.earthquake.register import MATERIAL, Register
from hydrorel.earthquake.unit_costs import unit_costs
from hydrorel.errors import InputError, some_of
from hydrorel.network.model import Network
from hydrorel.options.earthquake import MOST_DISTANCE_KM, MOST_PGV_CMS, MOST_REPAIRS_PER_KM, VS30_RANGE
from hydrorel.options.headings import SHARED, headed
from hydrorel.options.slips import LEAST_LIKELY_PGV_CMS, MOST_LIKELY_DISTANCE_KM
from hydrorel.tables.cells import Table
from hydrorel.tables.money import Money
from hydrorel.tables.rows import Layout, Matching, Number, Word, gather_rows
from hydrorel.tables.years import Year

PGV_CMS, PGA_G, VS30 = Number(high=MOST_PGV_CMS), Number(high=5), Number(*VS30_RANGE)
DISTANCE_KM, RATE_PER_KM, _FACTOR = (
    Number(high=MOST_DISTANCE_KM),
    Number(high=MOST_REPAIRS_PER_KM),
    Number(high=100),
)
PROBABILITY = Number(high=1)

_ROUNDING = 1e-6  # as of single precision
_NOT_ABOUT_DAMAGE = ("capacity_m3s", "reverse_capacity_m3s", "cost")
# In a utility's own register, a heading with one of these words is about a pipe's past or its rating.
_UPKEEP = ("repair", "leak", "break", "capacity")
_AS_OURS = Register()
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
        "year": Year(),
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
        "cost": Money(),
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
)


@dataclass(frozen=True)
class PipeTable:
    """Every known column, with one value per pipe of the model: NaN or "" where none is given."""

    name: str
    numbers: dict[str, Floats]
    words: dict[str, list[str]]
    warnings: list[str]
    assumptions: Sequence[str] = ()
    currency: str = ""  # as the costs are written: "$", "NZ$" or "EUR"
    material_codes: Word = MATERIAL  # for the model's tags too
    listed: Flags = field(default_factory=lambda: np.zeros(0, bool))  # the pipes that have a row
    unmatched: Sequence[str] = ()  # the IDs of the rows that were skipped

    def given(self, column: str) -> Flags:
        if column in self.words:
            return np.array([bool(word) for word in self.words[column]])
        return ~np.isnan(self.numbers[column])

    def value(self, column: str, otherwise: Floats | float) -> Floats:
        return np.where(self.given(column), self.numbers[column], otherwise)

    @property
    def gives_damage(self) -> Flags:
        """The pipes whose whole rate or probabilities it gives."""
        return self.given("p_leak") | self.given("p_break") | self.given("repair_rate_per_km")

    @property
    def filled_damage_columns(self) -> list[str]:
        return [c for c in _LAYOUT.columns if c not in _NOT_ABOUT_DAMAGE and self.given(c).any()]


def read_pipe_table(table: "Table | None", network: Network, register: Register = _AS_OURS) -> PipeTable:
    size, kinds = len(network.pipe_ids), _LAYOUT.columns
    numbers = {column: np.full(size, np.nan) for column in kinds if isinstance(kinds[column], Number)}
    words = {column: [""] * size for column in kinds if column not in numbers}
    read = PipeTable("", numbers, words, [], material_codes=register.material, listed=np.zeros(size, bool))
    if table is not None:
        read = _filled(read, table, network, register)
    elif idle := [ours for ours in register.headings if ours in _LAYOUT.names and ours not in SHARED]:
        read.warnings.append(f"Without --pipes, --columns has no effect on {some_of(idle)}.")
    return read if register.unit_costs is None else _with_unit_costs(read, register, network)


def _filled(empty: PipeTable, table: Table, network: Network, register: Register) -> PipeTable:
    layout = headed(
        replace(_LAYOUT, columns={**_LAYOUT.columns, "material": empty.material_codes}), register.columns
    )
    # A misspelt pga_g=PGA must not pass for another table's, and leave every pipe with other motion.
    layout = replace(layout, shared=("pipe",))
    if layout.headings:
        layout = replace(layout, telltales={w: c for w, c in layout.telltales.items() if w not in _UPKEEP})
    remedy = "If the model is meant to lack it, as an abandoned pipe, give --skip-unmatched."
    matching = Matching(network.pipe_index, register.skip_unmatched, remedy)
    rows = gather_rows(table, layout, network.pipe_ids, network.encoding, matching)
    for number, row in rows.by_number.items():
        if row.numbers.get("p_leak", 0) + row.numbers.get("p_break", 0) > 1 + _ROUNDING:
            rows.problems.of_row("Impossible chances", number, "p_leak and p_break add up to more than 1.")
    rows.problems.raise_any()

    for row in rows.by_number.values():
        pipe = network.pipe_index(row.key)
        empty.listed[pipe] = True
        for column, value in row.numbers.items():
            empty.numbers[column][pipe] = value
        for column, word in row.words.items():
            empty.words[column][pipe] = word
    read = replace(empty, name=rows.name, currency=rows.currency, unmatched=rows.skipped)
    skipped = _skipped(read, network) if register.skip_unmatched and rows.skipped else []
    warnings = [*rows.warnings, *skipped, *_slips(rows.name, read.numbers)]
    # A register's 0 often means that nobody knows, and a plan would take those pipes first.
    if (free := read.numbers["cost"] == 0).any() and (read.currency or "cost" in register.headings):
        warnings.append(
            f"{rows.name}: a cost of 0 makes {count_pipes(free)} free to replace "
            f"({named(network.pipe_ids, free)}). If it means unknown, empty it and give --unit-costs."
        )
    return replace(read, warnings=warnings)


def _with_unit_costs(read: PipeTable, register: Register, network: Network) -> PipeTable:
    lacking = ~read.given("cost")
    unit = unit_costs(register, network, lacking)
    if not lacking.any():
        idle = f"{read.name} gives every pipe a cost, so --unit-costs has no effect."
        return replace(read, warnings=[*read.warnings, idle])
    if read.currency and unit.currency and read.currency != unit.currency:
        raise InputError(
            f"{read.name} has costs in {read.currency}, and {unit.name} in {unit.currency}. Give them in one "
            "currency, written one way."
        )
    read.numbers["cost"][lacking] = unit.costs
    return replace(
        read,
        name=read.name or unit.name,
        currency=read.currency or unit.currency,
        assumptions=[unit.assumption],
        warnings=read.warnings + unit.warnings,
    )


def _skipped(table: PipeTable, network: Network) -> list[str]:
    count, keys = len(table.unmatched), some_of([key or "one with no ID" for key in table.unmatched])
    skipped = (
        f"{table.name}: skipped {count:,} {'row' if count == 1 else 'rows'} that the model lacks ({keys})."
    )
    if (unlisted := ~table.listed).any():
        return [
            f"{skipped} It has no row for {count_pipes(unlisted)} of the model "
            f"({named(network.pipe_ids, unlisted)}): check that these are not the same under other IDs."
        ]
    return [f"{skipped} Every pipe of the model has a row."]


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
