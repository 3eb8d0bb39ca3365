"""The commands of the graph screens."""

import typer

app = typer.Typer()
