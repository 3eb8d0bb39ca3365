"""The command line: arguments in, one call to the public API, a result out."""

import functools
import importlib.metadata
import io
import sys
from collections.abc import Callable
from typing import Annotated

import typer

import hydrorel
from hydrorel.cli.commands import as_function
from hydrorel.cli.examples import epilog
from hydrorel.garbage import collect_garbage_less_often
from hydrorel.report.text import printable
from hydrorel.studies.commands import COMMANDS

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


_roads = typer.Typer(no_args_is_help=True, help="Degraded road networks.")
app.add_typer(_roads, name="roads")
for _command in COMMANDS:
    _group, _, _name = _command.name.rpartition(" ")
    _add = (_roads if _group else app).command(_name, help=_command.help, epilog=epilog(_command.name))
    _add(as_function(_command))


@app.command(epilog=epilog("examples"))
def examples(folder: Annotated[str, typer.Argument(metavar="DIR", help="Made if it is missing.")]) -> None:
    """Copy the bundled models to a folder."""
    for path in hydrorel.examples(folder):
        print(printable(str(path)))


@functools.cache
def _command_line() -> Callable[..., object]:
    """Typer would build it anew for every call."""
    return typer.main.get_command(app)


def main() -> None:
    collect_garbage_less_often()
    if isinstance(sys.stdout, io.TextIOWrapper):
        # An ID that the terminal's code page lacks must not cost the result.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        _command_line()(prog_name="hydrorel")
    except (hydrorel.InputError, hydrorel.SolveError) as error:
        # A table's problems take a line each.
        print("\n".join(map(printable, f"Error: {error}".split("\n"))), file=sys.stderr)
        sys.exit(2 if isinstance(error, hydrorel.InputError) else 1)
