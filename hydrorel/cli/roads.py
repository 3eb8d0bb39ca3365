"""The commands for road networks."""

import typer

app = typer.Typer(no_args_is_help=True, help="Degraded road networks.")
