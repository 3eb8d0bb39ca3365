"""What every result shares: its JSON document, its files, its plots and its warnings."""

import math
import os
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, fields, is_dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd

from hydrorel.errors import HydrorelWarning
from hydrorel.hydraulics.audit import Audit
from hydrorel.network.model import Network
from hydrorel.options.types import FilePath
from hydrorel.report import outputs
from hydrorel.report.content.parts import Content
from hydrorel.report.subject import Subject
from hydrorel.report.text import Document, count, is_biased, printable
from hydrorel.studies.common.request import Request

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


FORMAT = 1


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """Public fields are the keys of the JSON document."""

    model: str
    assumptions: list[str]
    warnings: list[str]
    _request: Request

    _CSV_TABLES: ClassVar[tuple[str, ...]] = ()
    # Of the tables whose file is not named after them.
    _FILE_STEMS: ClassVar[Mapping[str, str]] = {}
    # Of the tables that have a file only if one of some options is given.
    _ONLY_WITH: ClassVar[Mapping[str, set[str]]] = {"regions": {"nodes"}}

    def to_dict(self) -> dict[str, Any]:
        """The JSON document. A value that does not exist is None."""
        return {"format": FORMAT, **_plain(self)}

    def plot(self, kind: str | None = None, ax: "Axes | None" = None, *, of: str | None = None) -> "Figure":
        """Draw on `ax`, or on a new figure that pyplot does not know of, and return the figure.

        Args:
            kind: as "map", "cdf" or "convergence". The result's main plot if not given.
            of: a layer of the map, or the quantity of a CDF.

        Raises:
            InputError: the result has no such plot. The message lists those that it has.
        """
        from hydrorel.report.plots import plot

        return plot(self._subject(), kind, ax, of)

    def save(self, folder: FilePath) -> None:
        """Write the files that `out=folder` would have written.

        Raises:
            InputError: that would overwrite an input, or a file that is not an earlier result.
        """
        _check_folder(type(self), self._request, Path(folder))
        for message in _write(self, Path(folder)):
            warnings.warn(printable(message), HydrorelWarning, stacklevel=2)

    def __repr__(self) -> str:
        light = {name: _plain(v) if is_dataclass(v) else v for name, v in _public(self).items()}
        words = self._in_brief(light)
        if is_biased(light):
            words += " in the likeliest states alone"
        if self.warnings:
            words += f"; {count(len(self.warnings), 'warning')}"
        return printable(f"<{type(self).__name__} of {self.model}: {words}>")

    def _in_brief(self, document: Document) -> str:
        """The document's tables are still DataFrames, since turning a large one into JSON is slow."""
        raise NotImplementedError

    def _page(self, subject: Subject) -> Content:
        """Each result imports its page here, since a page needs Matplotlib's colours."""
        raise NotImplementedError

    @classmethod
    def _tables_by_stem(cls, request: Request) -> dict[str, str]:
        given = {name for name, value in request.arguments.items() if value is not None}
        names = (n for n in cls._CSV_TABLES if n not in cls._ONLY_WITH or given & cls._ONLY_WITH[n])
        return {cls._FILE_STEMS.get(name, name): name for name in names}

    def _subject(self) -> Subject:
        request, network, cdf = self._request, getattr(self, "_network", None), getattr(self, "cdf", None)
        return Subject(
            request.command, request.arguments, request.hashes, self.to_dict(), network, self._page, cdf
        )


@dataclass(frozen=True, eq=False, repr=False)
class NetworkResult(Result):
    """A result about a water network."""

    _network: Network


@dataclass(frozen=True, eq=False, repr=False)
class SolvedByEngine(NetworkResult):
    """A result of hydraulic solves. `audit` compares the native engine with EPANET, if it was tried."""

    engine: str
    states_by_epanet: int
    audit: Audit


def check_out(kind: type[Result], request: Request, *more_inputs: object) -> None:
    if (out := request.arguments["out"]) is not None:
        _check_folder(kind, request, Path(out), *more_inputs)


def deliver(result: Result) -> None:
    """Write the files, then warn: a warning may be set to raise."""
    if (out := result._request.arguments["out"]) is not None:
        result.warnings.extend(_write(result, Path(out)))
    for message in result.warnings:
        warnings.warn(printable(message), HydrorelWarning, stacklevel=4)


def _check_folder(kind: type[Result], request: Request, folder: Path, *more_inputs: object) -> None:
    paths = (each for each in (*request.files, *more_inputs) if isinstance(each, str | os.PathLike))
    inputs, mapped = [request.ran_in / path for path in paths], issubclass(kind, NetworkResult)
    outputs.check_folder(folder, kind._tables_by_stem(request), mapped, inputs, request.options_file(folder))


def _write(result: Result, folder: Path) -> list[str]:
    """Returns any warnings about the folder."""
    tables = {
        stem: (name, getattr(result, name)) for stem, name in result._tables_by_stem(result._request).items()
    }
    return outputs.write_results(folder, result._subject(), tables, result._request.options_file(folder))


def by_id(kind: str, ids: tuple[str, ...], columns: Mapping[str, Any]) -> pd.DataFrame:
    return pd.DataFrame(dict(columns), index=pd.Index(ids, name=kind, dtype=str))


def _public(instance: Any) -> dict[str, Any]:
    return {f.name: getattr(instance, f.name) for f in fields(instance) if not f.name.startswith("_")}


def _plain_column(column: "pd.Series[Any]") -> list[Any]:
    """A city's tables have 300,000 cells, most of which need no look."""
    if column.dtype.kind in "fib" and not pd.isna(column.array).any():
        return column.tolist()
    return [_plain(cell) for cell in column.tolist()]


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return None if math.isnan(value) else float(value)
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, pd.DataFrame):
        names, columns = value.columns.tolist(), [_plain_column(column) for _, column in value.items()]
        rows = [dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)]
        return dict(zip(value.index.tolist(), rows, strict=True)) if value.index.name else rows
    if isinstance(value, pd.Series):
        return {"value": value.index.tolist(), "probability": value.tolist()}
    if is_dataclass(value):
        return _plain(_public(value))
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value] if isinstance(value, list) else value
