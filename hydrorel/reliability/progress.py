"""How a long job tells how far it is."""

from collections.abc import Callable

# Takes the states done and the states planned so far.
Progress = Callable[[int, int], None]


def no_progress(done: int, planned: int) -> None:
    pass
