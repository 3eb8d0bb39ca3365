"""The options of `hazard`."""

from typing import Never

from hydrorel.options.command import Command
from hydrorel.options.earthquake import Earthquake
from hydrorel.options.hydraulics import MODEL, Reading
from hydrorel.options.output import Output


class HazardOptions(Earthquake[Never], Reading, Output):
    pass


HAZARD = Command(
    "hazard",
    "Show each pipe's ground motion, repair rate and chance of damage, with no hydraulics.",
    MODEL,
    HazardOptions,
)
