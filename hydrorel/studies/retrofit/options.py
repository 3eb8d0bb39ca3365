"""The options of `retrofit`."""

from typing import Annotated, Required

from hydrorel.options.command import Command
from hydrorel.options.hydraulics import MODEL
from hydrorel.options.kinds import REQUIRED, Number
from hydrorel.studies.pipe_benefits.options import CHANGES, BenefitOptions


class RetrofitOptions(BenefitOptions, total=False):
    """Goal."""

    budget: Required[
        Annotated[
            float | str,
            Number(
                "COST",
                "In the unit of the pipe table's cost, or else in km. 10% is of all pipes.",
                default=REQUIRED,
            ),
        ]
    ]
    rate_factor: Annotated[
        float | str,
        Number(
            "SHARE",
            "A retrofitted pipe's repair rate over its rate now. With 0 it cannot fail.",
            default=0.0,
            high=1,
        ),
    ]


RETROFIT = Command(
    "retrofit", "Choose the pipes that buy most service within a budget.", MODEL, RetrofitOptions, CHANGES
)
