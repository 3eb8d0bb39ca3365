"""The node table: values for single nodes."""

from dataclasses import dataclass

import numpy as np

from hydrorel.arrays import Floats
from hydrorel.network.model import Network
from hydrorel.network.table_cells import Table
from hydrorel.network.tables import Layout, Number, Text, read_rows

_LAYOUT = Layout(
    key="node",
    columns={"region": Text(), "supply_m3s": Number(), "weight": Number()},
    telltales={"region": "region", "supply": "supply_m3s", "weight": "weight"},
)


@dataclass(frozen=True)
class NodeTable:
    """Every known column, with one value per node of the model: NaN or "" where none is given."""

    name: str
    numbers: dict[str, Floats]
    regions: list[str]
    warnings: list[str]


def read_node_table(table: "Table | None", network: Network) -> NodeTable:
    size, kinds = len(network.node_ids), _LAYOUT.columns
    numbers = {column: np.full(size, np.nan) for column in kinds if isinstance(kinds[column], Number)}
    regions = [""] * size
    if table is None:
        return NodeTable("", numbers, regions, [])
    name, rows, warnings = read_rows(table, _LAYOUT, network.node_ids, network.encoding)
    for row in rows:
        node = row.resolve(network.node_index, row.key)
        regions[node] = row.words.get("region", "")
        for column, number in row.numbers.items():
            numbers[column][node] = number
    return NodeTable(name, numbers, regions, warnings)
