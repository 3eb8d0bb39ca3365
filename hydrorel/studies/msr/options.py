"""The options of `msr`."""

from typing import Never

from hydrorel.options.command import Command
from hydrorel.options.earthquake import Earthquake
from hydrorel.options.hydraulics import MODEL, Hydraulics
from hydrorel.options.method import Computing, Method, Shortfall
from hydrorel.options.output import OutputWithCdfs
from hydrorel.options.people import PeopleAndRegions


class MsrOptions(
    Earthquake[Never],
    PeopleAndRegions,
    Hydraulics[Never],
    Method,
    Shortfall[Never],
    Computing,
    OutputWithCdfs,
):
    pass


MSR = Command(
    "msr",
    "Find the share of demand delivered after an earthquake, and which nodes lose water.",
    MODEL,
    MsrOptions,
)
