"""The commands of the graph screens."""

from typing import Annotated, Any

import typer

import hydrorel
from hydrorel.cli import options
from hydrorel.cli.damage_options import number_or_word, takes_damage_options
from hydrorel.cli.options import DAMAGE, METHOD, OUTPUT, option
from hydrorel.cli.run import report

app = typer.Typer()

_CURVE, _SCREEN = "Coverage curve, with no earthquake", "Screen"


def _factor(help: str) -> Any:
    return typer.Option(metavar="FACTOR", help=help, parser=number_or_word, rich_help_panel=_SCREEN)


Broken = Annotated[str | None, option(_CURVE, "K,K,...", "The numbers of pipes that are out.")]
Fractions = Annotated[
    str | None, option(_CURVE, "F,F,...", "The same as shares of all pipes (default 0.05,0.1,...,0.9).")
]
Elements = Annotated[str | None, option(_CURVE, "KIND", "What is taken out: pipes (default) or junctions.")]
Samples = Annotated[
    int | None,
    option(_CURVE, "N", "States for each point, which is exact if it has no more (default 1,000)."),
]
Capacity = Annotated[Any, _factor("Times each link's intact flow (case B), or unlimited (case A).")]
BranchFlows = Annotated[Any, _factor("Times each link's intact flow, or unlimited (default from the heads).")]
Supply = Annotated[Any, _factor("Times the intact outflow of each reservoir and tank, or unlimited.")]
Lose = Annotated[
    list[str] | None,
    option(_SCREEN, "ID", "Also show the result without this source. Repeat, or use commas."),
]
Nodes = Annotated[
    str | None,
    option(_SCREEN, "TABLE", "CSV or xlsx with a column node, and its region, supply_m3s or p_fail."),
]
Strategy = Annotated[
    str, option(_SCREEN, "NAME", "large-first or small-first: which demand is served first in a tie.")
]
Priority = Annotated[
    list[str] | None,
    option(_SCREEN, "ID", "Nodes to serve before all others, in order. Repeat, or use commas."),
]
BreaksOnly = Annotated[
    bool, typer.Option("--breaks-only", help="A leaking pipe stays in service.", rich_help_panel=DAMAGE)
]
Method = Annotated[
    str | None, option(METHOD, "NAME", "With an earthquake: hybrid (default), full, bnb or mc.")
]
Tolerance = Annotated[
    float | None,
    option(
        METHOD, "SHARE", "With an earthquake: the 95% half-width at which sampling stops (default 0.002)."
    ),
]
Cdf = Annotated[list[str] | None, option(OUTPUT, "NAME", "Add a CDF to the JSON: delivered:NODE.")]


@app.command()
@takes_damage_options
def maxflow(
    model: options.Model,
    breaks_only: BreaksOnly = False,
    broken: Broken = None,
    fractions: Fractions = None,
    elements: Elements = None,
    samples: Samples = None,
    capacity: Capacity = 2,
    supply: Supply = 1,
    lose: Lose = None,
    nodes: Nodes = None,
    method: Method = None,
    tolerance: Tolerance = None,
    max_states: options.MaxStates = None,
    target_probability: options.TargetProbability = None,
    theta: options.Theta = 0.05,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    required_pressure: options.RequiredPressure = None,
    time: options.Time = "0:00",
    tanks: options.Tanks = "model",
    encoding: options.Encoding = None,
    cdf: Cdf = None,
    out: options.Out = None,
    json: options.Json = False,
    progress: options.Progress = True,
    **damage: Any,
) -> None:
    """Screen by maximum flow: the demand covered as more pipes are out, or after an earthquake."""
    report(hydrorel.maxflow, **locals())


@app.command()
@takes_damage_options
def pfm(
    model: options.Model,
    breaks_only: BreaksOnly = False,
    strategy: Strategy = "large-first",
    priority: Priority = None,
    capacity: BranchFlows = None,
    supply: Supply = 1,
    lose: Lose = None,
    nodes: Nodes = None,
    method: options.Method = "hybrid",
    tolerance: options.Tolerance = 0.002,
    max_states: options.MaxStates = None,
    target_probability: options.TargetProbability = None,
    theta: options.Theta = 0.05,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    required_pressure: options.RequiredPressure = None,
    time: options.Time = "0:00",
    tanks: options.Tanks = "model",
    encoding: options.Encoding = None,
    cdf: Cdf = None,
    out: options.Out = None,
    json: options.Json = False,
    progress: options.Progress = True,
    **damage: Any,
) -> None:
    """Screen by possible flows (PFM-I): serve nodes one by one along their widest routes."""
    report(hydrorel.pfm, **locals())


@app.command()
@takes_damage_options
def srm(
    model: options.Model,
    breaks_only: BreaksOnly = False,
    strategy: Strategy = "large-first",
    supply: Supply = 1,
    lose: Lose = None,
    nodes: Nodes = None,
    method: options.Method = "hybrid",
    tolerance: options.Tolerance = 0.002,
    max_states: options.MaxStates = None,
    target_probability: options.TargetProbability = None,
    theta: options.Theta = 0.05,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    required_pressure: options.RequiredPressure = None,
    time: options.Time = "0:00",
    tanks: options.Tanks = "model",
    encoding: options.Encoding = None,
    cdf: Cdf = None,
    out: options.Out = None,
    json: options.Json = False,
    progress: options.Progress = True,
    **damage: Any,
) -> None:
    """Screen by shortest routes (SRM): serve nodes in order of least resistance."""
    report(hydrorel.srm, **locals())
