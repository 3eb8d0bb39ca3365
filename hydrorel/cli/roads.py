"""The commands for road networks."""

from typing import Annotated

import typer

import hydrorel
from hydrorel.cli import options
from hydrorel.cli.options import DAMAGE, METHOD, OUTPUT, option
from hydrorel.cli.run import report

app = typer.Typer(no_args_is_help=True, help="Degraded road networks.")

_DRIVERS = "Drivers"

Net = Annotated[str, typer.Argument(metavar="NET", help="A TNTP network, or a table with from, to and time.")]
Trips = Annotated[
    str, typer.Argument(metavar="TRIPS", help="TNTP trips, or a table with origin, destination and trips.")
]
Closures = Annotated[
    str | None,
    option(DAMAGE, "TABLE", "Closed links: from, to, and duration in the network's time unit, or for good."),
]
PossibleClosures = Annotated[
    str | None,
    option(
        DAMAGE,
        "TABLE",
        "Links that close independently: from, to, duration, probability, and section for those that close "
        "together. Beside --states: closures in every state.",
    ),
]
States = Annotated[
    str | None,
    option(DAMAGE, "TABLE", "Closure patterns, of which one occurs: state, probability, from, to, duration."),
]
Beta = Annotated[
    float, option(_DRIVERS, "SHARE", "The standard deviation of a link's perceived time, over its true time.")
]
DetourLimit = Annotated[
    float, option(_DRIVERS, "RATIO", "A trip that looks over this many times its normal length is cancelled.")
]
Pairs = Annotated[
    str | None, option(_DRIVERS, "TABLE", "Limits of single pairs: origin, destination, detour_limit.")
]
Centroids = Annotated[
    str | None,
    option(_DRIVERS, "IDS", "More nodes that no route passes through, or zones for every end of a trip."),
]
Increments = Annotated[int, option(METHOD, "N", "Draws of perceived times. More narrow the error bars.")]
Thetas = Annotated[
    str, option(METHOD, "SHARES", "The share of its trips that a pair may lose. Commas part several.")
]
Tolerance = Annotated[
    float,
    option(METHOD, "SHARE", "Sample until the share cancelled has this 95% half-width. 0 uses --max-states."),
]
Counts = Annotated[
    str | None, option(OUTPUT, "TABLE", "Compare the flows with from, to and count, or a TNTP flow file.")
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON document.", rich_help_panel=OUTPUT)]


@app.command()
def assign(
    net: Net,
    trips: Trips,
    closures: Closures = None,
    beta: Beta = 0.2,
    detour_limit: DetourLimit = 1.5,
    pairs: Pairs = None,
    centroids: Centroids = None,
    increments: Increments = 20,
    seed: options.Seed = 0,
    counts: Counts = None,
    out: options.Out = None,
    json: Json = False,
) -> None:
    """Find where traffic goes when roads close, and how many drivers divert, wait or cancel."""
    report(hydrorel.roads.assign, **locals())


@app.command()
def reliability(
    net: Net,
    trips: Trips,
    states: States = None,
    closures: PossibleClosures = None,
    beta: Beta = 0.2,
    detour_limit: DetourLimit = 1.5,
    pairs: Pairs = None,
    centroids: Centroids = None,
    theta: Thetas = "0.3",
    increments: Increments = 20,
    method: options.Method = "hybrid",
    tolerance: Tolerance = 0.002,
    max_states: options.MaxStates = None,
    target_probability: options.TargetProbability = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    out: options.Out = None,
    json: Json = False,
    progress: options.Progress = True,
) -> None:
    """Find each origin-destination pair's chance of keeping its trips, and the worst pairs."""
    report(hydrorel.roads.reliability, **locals())
