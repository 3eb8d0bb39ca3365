"""The options of the road studies."""

from collections.abc import Iterable
from typing import Annotated

from hydrorel.options.command import Command
from hydrorel.options.kinds import Count, File, Ids, Number, Quantity
from hydrorel.options.method import Method, Seed, Workers
from hydrorel.options.output import Output
from hydrorel.options.types import Names, Table

_FILES = {
    "net": File("NET", "A TNTP network, or a table with from, to and time."),
    "trips": File("TRIPS", "TNTP trips, or a table with origin, destination and trips."),
}


class RoadOptions(Seed, Output, total=False):
    """Roads and drivers."""

    closures: Annotated[
        Table | None,
        File("TABLE", "Closed links: from, to, and duration in the network's time unit, or for good."),
    ]
    beta: Annotated[
        float | str,
        Number(
            "SHARE",
            "The standard deviation of a link's perceived time, over its true time. 0 is all-or-nothing.",
            default=0.2,
            high=1,
        ),
    ]
    detour_limit: Annotated[
        float | str,
        Number(
            "RATIO",
            "A trip that looks over this many times its normal length is cancelled.",
            default=1.5,
            low=1,
        ),
    ]
    pairs: Annotated[
        Table | None,
        File("TABLE", "Limits of single pairs, which win over any other: origin, destination, detour_limit."),
    ]
    centroids: Annotated[
        Names, Ids("ID", "More nodes that no route passes through, or zones for every end of a trip.")
    ]
    increments: Annotated[
        int,
        Count(
            "N",
            "Draws of perceived times. Four times as many halve the error.",
            default=20,
            low=1,
            high=10**6,
        ),
    ]


class AssignOptions(RoadOptions, total=False):
    """Roads and drivers."""

    counts: Annotated[
        Table | None, File("TABLE", "Compare the flows with from, to and count, or a TNTP flow file.")
    ]


class ReliabilityOptions(RoadOptions, Method, Workers, total=False):
    """Roads and drivers."""

    states: Annotated[
        Table | None,
        File("TABLE", "Closure patterns, of which one occurs: state, probability, from, to, duration."),
    ]
    theta: Annotated[
        float | str | Iterable[float],
        Quantity("SHARES", "The share of its trips that a pair may lose. Commas part several.", default=0.3),
    ]


ASSIGN = Command(
    "roads assign",
    "Find where traffic goes when roads close, and how many drivers divert, wait or cancel.",
    _FILES,
    AssignOptions,
)
RELIABILITY = Command(
    "roads reliability",
    "Find each origin-destination pair's chance of keeping its trips, and the worst pairs.",
    _FILES,
    ReliabilityOptions,
    {
        "closures": {
            "help": "Links that close independently: from, to, duration, probability, and section for those "
            "that close together. Beside --states: closures in every state."
        },
        "tolerance": {
            "help": "Sample until the share of trips cancelled has this 95% half-width, which leaves out the "
            "assignment's own error. 0 spends all of --max-states."
        },
    },
)
