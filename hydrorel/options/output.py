"""The options that say what is written."""

from typing import Annotated

from typing_extensions import TypedDict

from hydrorel.options.kinds import Ids, Option
from hydrorel.options.types import FilePath, Names


class Output(TypedDict, total=False):
    """Output."""

    out: Annotated[
        FilePath | None, Option("DIR", "Write the report, the tables and the JSON in this folder.")
    ]


class OutputWithCdfs(Output, total=False):
    """Output."""

    cdf: Annotated[
        Names, Ids("NAME", "Add a CDF to the JSON: flow:PIPE, delivered:NODE, pressure:NODE or water_lost.")
    ]
