"""How a utility's own register is read: its headings, its codes, and what it leaves out."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, fields
from typing import Any

from hydrorel.earthquake.fragility.materials import MATERIALS
from hydrorel.errors import InputError, closest
from hydrorel.options.earthquake import COLUMNS, MATERIAL_CODES
from hydrorel.tables.cells import Table, column_name
from hydrorel.tables.rows import Word

MATERIAL = Word(MATERIALS, optional_ending="pipe")
# The liquefaction layer's attribute, which --columns names too.
SUSCEPTIBILITY = "susceptibility"


@dataclass(frozen=True)
class Register:
    """The fields are the options of `PipeTable`, but for the table itself."""

    columns: Mapping[str, str] | str | None = None
    materials: Mapping[str, str] | str | None = None
    skip_unmatched: bool = False
    unit_costs: "Table | None" = None

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> "Register":
        return cls(**{field.name: options[field.name] for field in fields(cls) if field.name in options})

    @property
    def headings(self) -> dict[str, str]:
        """By our name for the column. One that is to be left out has ""."""
        pairs = COLUMNS.pairs("columns", self.columns)
        return {column_name(ours): "" if theirs == "none" else theirs for ours, theirs in pairs.items()}

    def check_columns(self, known: Collection[str]) -> None:
        for ours, theirs in COLUMNS.pairs("columns", self.columns).items():
            if column_name(ours) in known:
                continue
            hint = f" Did you mean {match!r}?" if (match := closest(ours, known)) else ""
            if column_name(theirs) in known:
                hint = f" Our name comes first, as in {column_name(theirs)}={ours}."
            raise InputError(f"--columns: {ours!r} is not ours.{hint} The columns are {', '.join(known)}.")

    @property
    def material(self) -> Word:
        codes = {}
        for code, spelling in MATERIAL_CODES.pairs("materials", self.materials).items():
            if (name := MATERIAL.find(spelling)) is None:
                raise InputError(
                    f"--materials {code}={spelling}: {MATERIAL.fault('material', spelling)} Your code comes "
                    f"first, and then one of {', '.join(MATERIAL.names)}, or unknown."
                )
            codes[code] = name
        hint = "--materials says what your own codes are, as in --materials CODE=cast-iron."
        return Word(MATERIALS, optional_ending="pipe", codes=codes, hint=hint)
