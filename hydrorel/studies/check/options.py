"""The options of `check`."""

from typing import Never

from hydrorel.options.command import Command
from hydrorel.options.earthquake import PipeTable
from hydrorel.options.hydraulics import MODEL, IntactHydraulics
from hydrorel.options.output import Output


class CheckOptions(PipeTable[Never], IntactHydraulics[Never], Output):
    pass


CHECK = Command("check", "Show what to know about a model before a study.", MODEL, CheckOptions)
