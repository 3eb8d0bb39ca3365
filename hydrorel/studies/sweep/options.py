"""The options of `sweep`: those of `msr`, many of which may hold several values."""

from dataclasses import replace

from hydrorel.options.command import Command
from hydrorel.options.earthquake import Earthquake
from hydrorel.options.hydraulics import MODEL, Hydraulics
from hydrorel.options.method import Computing, Method, Shortfall
from hydrorel.options.output import OutputWithCdfs
from hydrorel.options.types import Values


class SweepOptions(
    Earthquake[Values], Hydraulics[Values], Method, Shortfall[Values], Computing, OutputWithCdfs
):
    pass


SWEEP = Command(
    "sweep",
    "Run msr over a grid of options and models, on shared states.\n\n"
    "A damage or hydraulic option takes several values, as 6,7,8 or 6:8:0.5. The value none leaves it out. "
    "Several models are compared with the first.",
    {
        "model": replace(
            MODEL["model"],
            help="An EPANET .inp file, or in Python also a WNTR model; or several. None is changed.",
            several=True,
        )
    },
    SweepOptions,
    {"max_states": {"help": "The most states to solve for a case."}},
    sweeps=True,
)
