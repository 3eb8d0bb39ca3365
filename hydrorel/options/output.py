"""The options that say what is written, and the file that may hold any option."""

from typing import Annotated

from typing_extensions import TypedDict

from hydrorel.options.kinds import File, Ids, Option
from hydrorel.options.types import FilePath, Names


class OptionsFile(TypedDict, total=False):
    """Options from a file."""

    options: Annotated[
        FilePath | None,
        File(
            "FILE.toml",
            "Take the inputs and options from this file, whose paths start from its own folder. What is "
            "given beside it wins. --out writes one that repeats its run.",
        ),
    ]


class Output(OptionsFile, total=False):
    """Output."""

    out: Annotated[
        FilePath | None, Option("DIR", "Write the report, the tables and the JSON in this folder.")
    ]


class OutputWithCdfs(Output, total=False):
    """Output."""

    cdf: Annotated[
        Names, Ids("NAME", "Add a CDF to the JSON: flow:PIPE, delivered:NODE, pressure:NODE or water_lost.")
    ]
