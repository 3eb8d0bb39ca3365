"""The options of `retrofit`."""

from typing import Annotated

from hydrorel.options.command import Command
from hydrorel.options.hydraulics import MODEL
from hydrorel.options.kinds import File, Ids, Number, Option
from hydrorel.options.types import Names, Table
from hydrorel.studies.pipe_benefits.options import CHANGES, BenefitOptions


class RetrofitOptions(BenefitOptions, total=False):
    """Goal."""

    budget: Annotated[
        float | str | None,
        Number("COST", "In the unit of the pipe table's cost, or else in km. 10% is of all pipes."),
    ]
    plan: Annotated[
        Table | None,
        File("TABLE", "Your own list, in a column pipe, to price and check. It needs no budget."),
    ]
    include: Annotated[Names, Ids("ID", "A pipe or facility that the plan must have. Repeat, or use commas.")]
    exclude: Annotated[Names, Ids("ID", "One that it must not have.")]
    replace_with: Annotated[
        str | None, Option("MATERIAL", "A retrofitted pipe gets the repair rates of this one, as DI or PE.")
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
