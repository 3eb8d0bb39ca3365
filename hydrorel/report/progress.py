"""A progress bar on standard error."""

import contextlib
from collections.abc import Callable, Iterator

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn


@contextlib.contextmanager
def progress_bar(wanted: bool) -> Iterator[Callable[[int, int], None]]:
    """Yields a function of the states done and planned. It draws only on a terminal."""
    console = Console(stderr=True, force_jupyter=False)
    if not (wanted and console.is_terminal):
        yield lambda done, planned: None
        return
    columns = "Solving states", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("", total=None)
        # A task that reaches its total stops its clock, and another round may follow.
        yield lambda done, planned: bar.update(task, completed=min(done, planned - 1), total=planned)
