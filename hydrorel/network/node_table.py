"""The node table: values for single nodes."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from hydrorel.arrays import Floats
from hydrorel.network.model import Network
from hydrorel.options.headings import headed
from hydrorel.tables.cells import Table, column_name, read_sheets
from hydrorel.tables.header import headings_sought
from hydrorel.tables.rows import Layout, Matching, Number, Text, read_rows

_LAYOUT = Layout(
    key="node",
    columns={"region": Text(), "supply_m3s": Number(), "p_fail": Number(high=1), "weight": Number()},
    telltales={"region": "region", "supply": "supply_m3s", "fail": "p_fail", "weight": "weight"},
)
_PEOPLE = Layout(
    key="node",
    columns={"region": Text(), "population": Number()},
    telltales={
        **dict.fromkeys(("region", "district"), "region"),
        **dict.fromkeys(("population", "pop", "people", "residents", "inhabitants"), "population"),
    },
    large=("population",),
)
# As in "supply_m3s_river_lost", or "Supply (m3/s) river lost".
_SUPPLY_CASE = re.compile(r"supply_m[3³]_?s_(.+)")


@dataclass(frozen=True)
class NodeTable:
    """Every known column, with one value per node of the model: NaN or "" where none is given."""

    name: str
    numbers: dict[str, Floats]
    regions: list[str]
    supply_cases: dict[str, Floats]  # in m3/s, by the name that follows supply_m3s in the heading
    warnings: list[str]

    @property
    def filled_columns(self) -> list[str]:
        numbers = [column for column, values in self.numbers.items() if not np.isnan(values).all()]
        return [*["region"] * any(self.regions), *numbers, *(f"supply_m3s_{c}" for c in self.supply_cases)]


def read_node_table(table: "Table | None", network: Network, columns: object = None) -> NodeTable:
    layout = headed(_LAYOUT, columns)
    cases = {} if table is None else _supply_cases(table, network, layout)
    layout = replace(layout, columns={**layout.columns, **dict.fromkeys(cases, Number())})
    return _read(table, network, layout, cases)


def read_people_table(table: Table, network: Network, columns: object) -> NodeTable:
    return _read(table, network, headed(_PEOPLE, columns), {})


def _read(table: "Table | None", network: Network, layout: Layout, cases: Mapping[str, str]) -> NodeTable:
    size, kinds = len(network.node_ids), layout.columns
    numbers = {column: np.full(size, np.nan) for column in kinds if isinstance(kinds[column], Number)}
    regions = [""] * size
    if table is None:
        return NodeTable("", numbers, regions, {}, [])
    matching = Matching(network.node_index)
    name, rows, warnings = read_rows(table, layout, network.node_ids, network.encoding, matching)
    for row in rows:
        node = network.node_index(row.key)
        regions[node] = " ".join(row.words.get("region", "").split())
        for column, number in row.numbers.items():
            numbers[column][node] = number
    supplies = {case: numbers.pop(column) for column, case in cases.items()}
    return NodeTable(name, numbers, regions, supplies, warnings)


def _supply_cases(table: Table, network: Network, layout: Layout) -> dict[str, str]:
    """The name of each column that is a supply case, and the case's own."""
    headings, key = headings_sought(layout), column_name((layout.headings or {}).get(layout.key, layout.key))
    for sheet in read_sheets(table, headings, network.node_ids, network.encoding):
        header = list(map(column_name, sheet.rows[sheet.header_place(headings)][1])) if sheet.rows else []
        if key in header or layout.key in header:
            return {match[0]: match[1] for match in map(_SUPPLY_CASE.fullmatch, header) if match}
    return {}
