"""What every result shares: its JSON document, its files and its warnings."""

import math
import os
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, fields, is_dataclass
from pathlib import Path
from typing import Any, ClassVar, TypeAlias

import numpy as np
import pandas as pd

from hydrorel.errors import HydrorelWarning
from hydrorel.network.model import Network
from hydrorel.report.files import as_csv, as_json, check_writable, write_files
from hydrorel.studies.call import Call

FilePath: TypeAlias = str | os.PathLike[str]

FORMAT = 1
_SUMMARY = "summary.json"


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """Public fields are the keys of the JSON document."""

    model: str
    assumptions: list[str]
    warnings: list[str]
    _call: Call

    _CSV_TABLES: ClassVar[tuple[str, ...]] = ()

    def to_dict(self) -> dict[str, Any]:
        """The JSON document. A value that does not exist is None."""
        return {"format": FORMAT, **_plain(self)}

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {self.model}: print it for a summary>"


@dataclass(frozen=True, eq=False, repr=False)
class NetworkResult(Result):
    """A result about a water network."""

    _network: Network


def check_out(kind: type[Result], out: FilePath | None, *inputs: object) -> None:
    if out is not None:
        names = [_SUMMARY, *(f"{table}.csv" for table in kind._CSV_TABLES)]
        check_writable((Path(out, name) for name in names), inputs)


def deliver(result: Result, out: FilePath | None) -> None:
    """Write the files, then warn: a warning may be set to raise."""
    if out is not None:
        tables = {Path(out, f"{name}.csv"): as_csv(getattr(result, name)) for name in result._CSV_TABLES}
        write_files({**tables, Path(out, _SUMMARY): as_json(result.to_dict()).encode()})
    for message in result.warnings:
        warnings.warn(message, HydrorelWarning, stacklevel=3)


def by_id(kind: str, ids: tuple[str, ...], columns: Mapping[str, Any]) -> pd.DataFrame:
    return pd.DataFrame(dict(columns), index=pd.Index(ids, name=kind, dtype=str))


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return None if math.isnan(value) else float(value)
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, pd.DataFrame):
        return _plain(value.to_dict("index" if value.index.name else "records"))
    if isinstance(value, pd.Series):
        return {"value": value.index.tolist(), "probability": value.tolist()}
    if is_dataclass(value):
        return {f.name: _plain(getattr(value, f.name)) for f in fields(value) if not f.name.startswith("_")}
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value] if isinstance(value, list) else value
