"""The options that say which states are solved, and where."""

from typing import Annotated, Generic

from typing_extensions import TypedDict

from hydrorel.options.kinds import Choice, Count, Number, Option, Switch
from hydrorel.options.types import FilePath, Scheduler, Several


class Seed(TypedDict, total=False):
    """Method."""

    seed: Annotated[int, Count("N", "One seed gives one result, whatever the workers.", default=0, low=0)]


class Sampling(Seed, total=False):
    """Method."""

    method: Annotated[
        str,
        Choice(
            "NAME",
            "hybrid: the likeliest states, and a sample of the rest. full: every state. "
            "bnb: the likeliest states alone. mc: plain Monte Carlo.",
            words=("hybrid", "full", "bnb", "mc"),
            default="hybrid",
        ),
    ]
    tolerance: Annotated[
        float | str,
        Number(
            "SHARE",
            "Sample until mean serviceability has this 95% half-width. 0 spends all of --max-states.",
            default=0.002,
            high=1,
        ),
    ]
    max_states: Annotated[
        int | None,
        Count("N", "The most states to solve.", otherwise="100,000, or 2,000,000 under full", low=1),
    ]


class Method(Sampling, total=False):
    """Method."""

    target_probability: Annotated[
        float | str | None, Number("P", "Where bnb stops.", otherwise=0.99, high=1, above_low=True)
    ]


class Shortfall(TypedDict, Generic[Several], total=False):
    """Method."""

    theta: Annotated[
        float | str | Several,
        Number("SHARE", "The shortfall at which a node still counts as served.", default=0.05, high=1),
    ]


class Workers(TypedDict, total=False):
    """Computing."""

    workers: Annotated[int | None, Count("N", "Processes to use.", otherwise="all cores", low=1)]
    scheduler: Annotated[
        Scheduler | None,
        Option("ADDRESS", "Solve on the workers of this Dask scheduler. In Python also a Client."),
    ]
    progress: Annotated[bool, Switch("Draw a progress bar on a terminal.", default=True)]


class Computing(Workers, total=False):
    """Computing."""

    store: Annotated[
        FilePath | None,
        Option("DIR", "Keep the solved states here, to resume this run and to serve later ones."),
    ]
