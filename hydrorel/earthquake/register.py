"""How a utility's own register is read: its headings, its codes, and what it leaves out."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from hydrorel.earthquake.fragility.materials import MATERIALS
from hydrorel.errors import InputError
from hydrorel.options.earthquake import MATERIAL_CODES
from hydrorel.options.headings import headings_of
from hydrorel.tables.cells import Table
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
        return headings_of(self.columns)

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
