"""The options of `rank`."""

from typing import Annotated

from hydrorel.options.command import Command
from hydrorel.options.hydraulics import MODEL
from hydrorel.options.kinds import Choice
from hydrorel.studies.pipe_benefits.options import CHANGES, BenefitOptions


class RankOptions(BenefitOptions, total=False):
    """Goal."""

    by: Annotated[
        str,
        Choice("ORDER", "What orders the pipes.", words=("benefit", "per-km", "per-cost"), default="benefit"),
    ]


RANK = Command(
    "rank",
    "Rank the pipes by the service that each would add if it could not fail.",
    MODEL,
    RankOptions,
    CHANGES,
)
