"""The options of `sensitivity`: those of `msr`, with several values where the user sets a range."""

from typing import Annotated

from typing_extensions import TypedDict

from hydrorel.options.command import Command
from hydrorel.options.earthquake import Earthquake
from hydrorel.options.hydraulics import MODEL, Hydraulics
from hydrorel.options.kinds import Ids
from hydrorel.options.method import Computing, Sampling
from hydrorel.options.output import Output
from hydrorel.options.types import Names, Values
from hydrorel.studies.pipe_benefits.options import CHANGES

ALL = "all"


class Ranges(TypedDict, total=False):
    """Ranges."""

    hold: Annotated[
        Names,
        Ids(
            "OPTION", f"Do not vary this assumption, as tanks. {ALL}: vary only what is given several values."
        ),
    ]


class SensitivityOptions(Ranges, Earthquake[Values], Hydraulics[Values], Sampling, Computing, Output):
    pass


SENSITIVITY = Command(
    "sensitivity",
    "Find which assumptions move the expected share delivered most, by varying one at a time.\n\n"
    "Each assumption that applies is varied over its usual range. For a range of your own, give a damage or "
    "hydraulic option several values, the baseline's first: --magnitude 7,6.5,7.5.",
    MODEL,
    SensitivityOptions,
    {
        # Without bnb, which leaves out the worst states by an amount that differs with the case.
        "method": CHANGES["method"],
        "tolerance": {
            "help": "Sample until each case's mean has this 95% half-width. 0 spends --max-states."
        },
        "max_states": {"help": "The most states to solve for a case."},
    },
    sweeps=True,
)
