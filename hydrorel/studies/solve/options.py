"""The options of `solve`."""

from typing import Annotated, Never

from typing_extensions import TypedDict

from hydrorel.options.command import Command
from hydrorel.options.earthquake import CoordinateSystem
from hydrorel.options.hydraulics import MODEL, StateHydraulics
from hydrorel.options.kinds import Ids, Option
from hydrorel.options.output import Output
from hydrorel.options.types import FilePath, Names


class OneState(TypedDict, total=False):
    """Damage."""

    leak: Annotated[Names, Ids("ID", "A pipe that leaks. Repeat, or use commas.")]
    break_: Annotated[Names, Ids("ID", "A pipe that is broken. Repeat, or use commas.")]
    fail_tank: Annotated[Names, Ids("ID", "A tank that has lost its water.")]
    fail_pump: Annotated[Names, Ids("ID", "A pump that passes no water.")]


class SolveOptions(OneState, StateHydraulics[Never], CoordinateSystem[Never], Output, total=False):
    """Output."""

    write_inp: Annotated[FilePath | None, Option("FILE", "Save the damaged network as an .inp file.")]


SOLVE = Command(
    "solve", "Solve one state of leaks and breaks.", MODEL, SolveOptions, {"engine": {"default": "epanet"}}
)
