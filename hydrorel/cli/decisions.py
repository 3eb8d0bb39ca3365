"""The commands that rank pipes and choose a retrofit."""

from typing import Annotated, Any

import typer

import hydrorel
from hydrorel.cli import options
from hydrorel.cli.damage_options import takes_damage_options
from hydrorel.cli.options import METHOD, option
from hydrorel.cli.run import report

app = typer.Typer()

_GOAL = "Goal"
Node = Annotated[str | None, option(_GOAL, "ID", "One junction whose service is the target.")]
Nodes = Annotated[str | None, option(_GOAL, "TABLE", "CSV or xlsx with a column node, and its weight.")]
Method = Annotated[
    str, option(METHOD, "NAME", "hybrid: evenly spread samples. full: every state. mc: plain Monte Carlo.")
]
Precision = Annotated[
    float, option(METHOD, "SHARE", "The 95% half-width of the benefits that matter, as a share of each.")
]
MaxStates = Annotated[
    int | None, option(METHOD, "N", "The most states to solve (default 100,000, or 32 a pipe if more).")
]


@app.command()
@takes_damage_options
def rank(
    model: options.Model,
    by: Annotated[str, option(_GOAL, "ORDER", "benefit, per-km or per-cost.")] = "benefit",
    node: Node = None,
    nodes: Nodes = None,
    leak_ratio: options.LeakRatio = 1 / 6,
    method: Method = "hybrid",
    precision: Precision = 0.1,
    tolerance: options.Tolerance = 0.002,
    max_states: MaxStates = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    store: options.Store = None,
    required_pressure: options.RequiredPressure = None,
    time: options.Time = "0:00",
    tanks: options.Tanks = "model",
    engine: options.Engine = "auto",
    encoding: options.Encoding = None,
    out: options.Out = None,
    json: options.Json = False,
    progress: options.Progress = True,
    **damage: Any,
) -> None:
    """Rank the pipes by the service that each would add if it could not fail."""
    report(hydrorel.rank, **locals())


@app.command()
@takes_damage_options
def retrofit(
    model: options.Model,
    budget: Annotated[float, option(_GOAL, "COST", "In the unit of the pipe table's cost, or else in km.")],
    rate_factor: Annotated[
        float, option(_GOAL, "SHARE", "A retrofitted pipe's repair rate over its rate now.")
    ] = 0.0,
    node: Node = None,
    nodes: Nodes = None,
    leak_ratio: options.LeakRatio = 1 / 6,
    method: Method = "hybrid",
    precision: Precision = 0.1,
    tolerance: options.Tolerance = 0.002,
    max_states: MaxStates = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    store: options.Store = None,
    required_pressure: options.RequiredPressure = None,
    time: options.Time = "0:00",
    tanks: options.Tanks = "model",
    engine: options.Engine = "auto",
    encoding: options.Encoding = None,
    out: options.Out = None,
    json: options.Json = False,
    progress: options.Progress = True,
    **damage: Any,
) -> None:
    """Choose the pipes that buy most service within a budget."""
    report(hydrorel.retrofit, **locals())
