"""The options of the graph screens."""

from typing import Annotated, Never

from typing_extensions import TypedDict

from hydrorel.options.command import Command, usual
from hydrorel.options.earthquake import Earthquake
from hydrorel.options.hydraulics import MODEL, IntactHydraulics
from hydrorel.options.kinds import Choice, Count, File, Ids, Option, Quantity, Switch
from hydrorel.options.method import Method, Sampling, Shortfall, Workers
from hydrorel.options.output import OutputWithCdfs
from hydrorel.options.types import Names, Numbers, Table


class Supplies(TypedDict, total=False):
    """Screen."""

    supply: Annotated[
        float | str,
        Quantity("FACTOR", "Times the intact outflow of each reservoir and tank, or unlimited.", default=1),
    ]
    lose: Annotated[
        Names, Ids("ID", "Adds a supply case without this source. Several IDs are several cases.")
    ]
    nodes: Annotated[
        Table | None, File("TABLE", "CSV or xlsx with a column node, and its region, supply_m3s or p_fail.")
    ]
    breaks_only: Annotated[
        bool, Switch("A leaking pipe stays in service. Otherwise any damage takes a pipe out.")
    ]


class ScreenOptions(
    Supplies, Earthquake[Never], IntactHydraulics[Never], Method, Shortfall[Never], Workers, OutputWithCdfs
):
    pass


class Capacity(TypedDict, total=False):
    """Screen."""

    capacity: Annotated[
        float | str | None,
        Quantity(
            "FACTOR", "Times each link's intact flow (Ashida's case B), or unlimited (case A).", default=2.0
        ),
    ]


class MaxflowOptions(Capacity, ScreenOptions, total=False):
    """Coverage curve, with no earthquake."""

    broken: Annotated[
        Numbers, Option("K,K,...", "The points of the curve, as numbers of pipes that are out.")
    ]
    fractions: Annotated[
        Numbers,
        Option(
            "F,F,...",
            "The same as shares, rounded to whole pipes. 5% is 0.05.",
            otherwise="0.05 to 0.9 by 0.05, and below those 1, 2, 5, 10, 20, ... pipes",
        ),
    ]
    elements: Annotated[
        str | None, Choice("KIND", "What is taken out.", words=("pipes", "junctions"), otherwise="pipes")
    ]
    samples: Annotated[
        int | None,
        Count(
            "N",
            "States for each point, which is exact if it has no more. With an earthquake, "
            "--max-states N --tolerance 0.",
            otherwise=1000,
            low=4,
        ),
    ]


class SrmOptions(ScreenOptions, total=False):
    """Screen."""

    strategy: Annotated[
        str,
        Choice(
            "NAME",
            "Which demand is served first in a tie.",
            words=("large-first", "small-first"),
            default="large-first",
        ),
    ]


class PfmOptions(Capacity, SrmOptions, total=False):
    """Screen."""

    priority: Annotated[
        Names, Ids("ID", "Nodes to serve before all others, in this order. It may list every node.")
    ]


_CDF = {"cdf": {"help": "Add a CDF to the JSON: delivered:NODE."}}
MAXFLOW = Command(
    "maxflow",
    "Screen by maximum flow: the demand covered as more pipes are out, or after an earthquake.",
    MODEL,
    MaxflowOptions,
    # The curve refuses these two, so it has to know if they were given.
    {
        **_CDF,
        **{name: {"default": None, "otherwise": usual(Sampling, name)} for name in ("method", "tolerance")},
    },
)
PFM = Command(
    "pfm",
    "Screen by possible flows (PFM-I): serve nodes one by one along their widest routes.",
    MODEL,
    PfmOptions,
    {**_CDF, "capacity": {"default": None, "otherwise": "from the intact heads"}},
)
SRM = Command(
    "srm",
    "Screen by shortest routes (SRM): serve nodes in order of least resistance.",
    MODEL,
    SrmOptions,
    _CDF,
)
