"""--columns: the user's headings for our columns, in every table and layer of a study."""

from dataclasses import replace
from typing import Any

from hydrorel.errors import InputError, closest
from hydrorel.options.mappings import Pairs
from hydrorel.tables.layout import Layout
from hydrorel.tables.sheet import column_name

# A misspelt name is refused before any file is read. A test holds these to the tables' layouts.
OURS = {
    "--pipes": (
        "pipe material joint year cost distance_km vs30 pgv_cms pga_g pgd_cm p_ground_failure ground "
        "liquefaction cg cp cd repair_rate_per_km p_leak p_break capacity_m3s reverse_capacity_m3s"
    ),
    "--unit-costs": "diameter_mm cost_per_m",
    "--liquefaction": "susceptibility",
    "--nodes": "node region population weight supply_m3s p_fail",
    "--facilities": (
        "facility tanks pumps type out_of_service p_fail pga_g distance_km vs30 repair_hours cost"
    ),
    "--observed": "pipe kind",
    "--plan": "pipe chosen",
    "--valves": "link node",
}
_ALL = " ".join(OURS.values()).split()
# These stand in several kinds of table, so the user's heading for one need not be in each.
SHARED = frozenset(name for name in _ALL if _ALL.count(name) > 1)


class _Columns(Pairs):
    def check(self, name: str, value: Any) -> None:
        pairs = self.pairs(name, value)
        for ours, theirs in pairs.items():
            if column_name(ours) in _ALL:
                continue
            hint = f" Did you mean {match!r}?" if (match := closest(ours, _ALL)) else ""
            if column_name(theirs) in _ALL:
                hint = f" Our name comes first, as in {column_name(theirs)}={ours}."
            known = ", ".join(dict.fromkeys(_ALL))
            raise InputError(f"--columns: {ours!r} is not ours.{hint} Ours are {known}.")
        if len(set(map(column_name, pairs))) < len(pairs):
            raise InputError("--columns has a column twice, in two spellings. Give it once.")


COLUMNS = _Columns("OURS=YOURS", "Your headings for our columns in any table, as pipe=ASSET_ID,material=MAT.")


def headings_of(columns: Any) -> dict[str, str]:
    """By our name for the column. One that is to be left out has ""."""
    COLUMNS.check("columns", columns)
    pairs = COLUMNS.pairs("columns", columns)
    return {column_name(ours): "" if theirs == "none" else theirs for ours, theirs in pairs.items()}


def headed(layout: Layout, columns: Any) -> Layout:
    """With those of --columns that it has."""
    headings = {ours: theirs for ours, theirs in headings_of(columns).items() if ours in layout.names}
    return replace(layout, headings=headings, shared=SHARED)
