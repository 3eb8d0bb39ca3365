"""The types that options share."""

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

FilePath: TypeAlias = str | os.PathLike[str]
Names: TypeAlias = str | Iterable[str] | None
Numbers: TypeAlias = float | str | Iterable[float] | None

# In the type of each option that a sweep can vary. It is `Values` there, and `Never` elsewhere.
Several = TypeVar("Several")
Values: TypeAlias = Iterable[Any]

if TYPE_CHECKING:
    import pandas as pd
    from wntr.network import WaterNetworkModel

    Table: TypeAlias = FilePath | pd.DataFrame
    Model: TypeAlias = FilePath | WaterNetworkModel
    Scheduler: TypeAlias = Any  # an address, or a dask.distributed Client
else:
    # Names for help() to show, since pandas and WNTR take seconds to import.
    Table, Model, Scheduler = (
        type(name, (), {"__module__": "builtins"}) for name in ("Table", "Model", "Scheduler")
    )
