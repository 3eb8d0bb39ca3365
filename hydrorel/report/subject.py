"""All that files, plots and the page may know of a result."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from hydrorel.network.drawing import Drawing
from hydrorel.network.geography import Map, read_map
from hydrorel.network.model import Network
from hydrorel.report.content.parts import Content
from hydrorel.report.text import Document

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Subject:
    command: str
    arguments: Mapping[str, Any]
    hashes: Mapping[str, str]  # of the input files, by path
    document: Document
    water: Network | None
    page: "Callable[[Subject], Content]"
    cdf: "Callable[[str], pd.Series[float]] | None" = None  # a whole CDF, where the document's is thinned

    @property
    def network(self) -> Network:
        assert self.water is not None
        return self.water

    @cached_property
    def content(self) -> Content:
        """Empty layers and tables are left out."""
        content = self.page(self)
        return replace(
            content,
            layers=[layer for layer in content.layers if layer.shades],
            tables=[table for table in content.tables if len(table.order)],
        )

    @cached_property
    def drawing(self) -> Drawing:
        return Drawing.of(self.network)

    @cached_property
    def on_map(self) -> Map:
        # A sweep may try several.
        single: dict[str, Any] = {
            n: v for n, v in self.arguments.items() if isinstance(v, str) or not isinstance(v, Iterable)
        }
        return read_map(self.network, self.drawing, single.get("crs"), single.get("map_scale"))
