"""The options that `rank` and `retrofit` share."""

from typing import Annotated, Never

from typing_extensions import TypedDict

from hydrorel.options.earthquake import Earthquake
from hydrorel.options.hydraulics import Hydraulics
from hydrorel.options.kinds import File, Number, Option
from hydrorel.options.method import Computing, Sampling
from hydrorel.options.output import Output
from hydrorel.options.types import Table


class Goal(TypedDict, total=False):
    """Goal."""

    node: Annotated[str | None, Option("ID", "One junction whose service is the target.")]
    nodes: Annotated[Table | None, File("TABLE", "CSV or xlsx with a column node, and its weight.")]
    precision: Annotated[
        float | str,
        Number(
            "SHARE",
            "The 95% half-width of the benefits that matter, as a share of each.",
            default=0.1,
            high=1,
        ),
    ]


class SeveralEarthquakes(TypedDict, total=False):
    """Earthquake."""

    earthquakes: Annotated[
        Table | None, File("TABLE", "A row for each, with a weight and a column for each damage option.")
    ]


class BenefitOptions(
    Goal, Earthquake[Never], SeveralEarthquakes, Hydraulics[Never], Sampling, Computing, Output
):
    pass


CHANGES: dict[str, dict[str, object]] = {
    # bnb leaves out the worst states, which hold most of any benefit.
    "method": {
        "help": "hybrid: evenly spread samples. full: every state. mc: plain Monte Carlo.",
        "words": ("hybrid", "full", "mc"),
    },
    "max_states": {"otherwise": "100,000 times the root of the earthquakes, or 32 a pipe tried if more"},
}
