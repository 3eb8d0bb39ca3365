"""The command line: arguments in, one call to the public API, a result out."""

import functools
import importlib.metadata
import io
import sys
from typing import Annotated, Any

import typer

import hydrorel
from hydrorel.cli import decisions, options, roads, screens
from hydrorel.cli.damage_options import takes_damage_options
from hydrorel.cli.run import report
from hydrorel.cli.sweep_options import split_values, takes_several_values
from hydrorel.report.text import printable

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(asked: bool) -> None:
    if asked:
        print("hydrorel", importlib.metadata.version("hydrorel"))
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", help="Print the version.", callback=_print_version, is_eager=True)
    ] = False,
) -> None:
    """What an earthquake does to a water network, and how sure that answer is."""


@app.command()
@takes_damage_options
def msr(
    model: options.Model,
    leak_ratio: options.LeakRatio = 1 / 6,
    method: options.Method = "hybrid",
    tolerance: options.Tolerance = 0.002,
    max_states: options.MaxStates = None,
    target_probability: options.TargetProbability = None,
    theta: options.Theta = 0.05,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    store: options.Store = None,
    required_pressure: options.RequiredPressure = None,
    time: options.Time = "0:00",
    tanks: options.Tanks = "model",
    engine: options.Engine = "auto",
    encoding: options.Encoding = None,
    cdf: options.Cdf = None,
    out: options.Out = None,
    json: options.Json = False,
    progress: options.Progress = True,
    **damage: Any,
) -> None:
    """Find the share of demand delivered after an earthquake, and which nodes lose water."""
    report(hydrorel.msr, **locals())


@app.command()
@takes_several_values
@functools.wraps(msr, assigned=(), updated=())
def sweep(**arguments: Any) -> None:
    """Run msr over a grid of options, on shared states.

    A damage or hydraulic option takes several values, as 6,7,8 or 6:8:0.5. The value none leaves it out.
    """
    report(hydrorel.sweep, **split_values(arguments))


@app.command()
@takes_damage_options
def hazard(
    model: options.Model,
    encoding: options.Encoding = None,
    out: options.Out = None,
    json: options.Json = False,
    **damage: Any,
) -> None:
    """Show each pipe's ground motion, repair rate and chance of damage, with no hydraulics."""
    report(hydrorel.hazard, **locals())


@app.command()
def solve(
    model: options.Model,
    leak: options.Leaks = None,
    break_: options.Breaks = None,
    fail_tank: options.FailedTanks = None,
    fail_pump: options.FailedPumps = None,
    leak_ratio: options.LeakRatio = 1 / 6,
    required_pressure: options.RequiredPressure = None,
    time: options.Time = "0:00",
    tanks: options.Tanks = "model",
    engine: options.Engine = "epanet",
    encoding: options.Encoding = None,
    crs: options.Crs = None,
    write_inp: options.WriteInp = None,
    out: options.Out = None,
    json: options.Json = False,
) -> None:
    """Solve one state of leaks and breaks."""
    report(hydrorel.solve, **locals())


@app.command()
def check(
    model: options.Model,
    pipes: options.Pipes = None,
    required_pressure: options.RequiredPressure = None,
    time: options.Time = "0:00",
    tanks: options.Tanks = "model",
    encoding: options.Encoding = None,
    out: options.Out = None,
    json: options.Json = False,
) -> None:
    """Show what to know about a model before a study."""
    report(hydrorel.check, **locals())


@app.command()
def examples(folder: Annotated[str, typer.Argument(metavar="DIR", help="Made if it is missing.")]) -> None:
    """Copy the bundled models to a folder."""
    for path in hydrorel.examples(folder):
        print(printable(str(path)))


app.add_typer(decisions.app)
app.add_typer(screens.app)
app.add_typer(roads.app, name="roads")


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # An ID that the terminal's code page lacks must not cost the result.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="hydrorel")
    except (hydrorel.InputError, hydrorel.SolveError) as error:
        print(f"Error: {printable(str(error))}", file=sys.stderr)
        sys.exit(2 if isinstance(error, hydrorel.InputError) else 1)
