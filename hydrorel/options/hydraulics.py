"""The options on which a state's solution depends."""

from typing import Annotated, Generic

from typing_extensions import TypedDict

from hydrorel.options.kinds import Choice, File, Number, Option, Pressure
from hydrorel.options.types import Several

ANY_HOUR = "any"
MODEL = {"model": File("MODEL", "An EPANET .inp file, or in Python also a WNTR model. It is never changed.")}


class Reading(TypedDict, total=False):
    """Hydraulics."""

    encoding: Annotated[
        str | None, Option("NAME", "Of the model's IDs, as cp1252 or gbk.", otherwise="guessed")
    ]


class IntactHydraulics(Reading, Generic[Several], total=False):
    """Hydraulics."""

    time: Annotated[
        float | str | Several,
        Option(
            "H:MM",
            "The moment of the model's run to study. 7.5 is 7:30. Where hydraulic states are sampled, "
            "any is each whole hour of its first day.",
            default=0,
        ),
    ]
    tanks: Annotated[
        str | Several,
        Choice(
            "STATE",
            "model: their levels at that moment. empty: no water, as some hours after the earthquake.",
            words=("model", "empty"),
            default="model",
        ),
    ]
    required_pressure: Annotated[
        float | str | Several | None,
        Pressure("METRES", "The pressure for full demand.", otherwise="20, or a pressure-driven file's own"),
    ]


class StateHydraulics(IntactHydraulics[Several], total=False):
    """Hydraulics."""

    engine: Annotated[
        str | Several,
        Choice(
            "NAME",
            "native: our own solver, which epanet audits. auto: that, for all but small jobs. "
            "wntr: a slow reference.",
            words=("auto", "native", "epanet", "wntr"),
            default="auto",
        ),
    ]
    leak_ratio: Annotated[
        float | str | Several,
        Number("SHARE", "A leak's diameter over its pipe's.", default=1 / 6, high=1, above_low=True),
    ]
    leak_model: Annotated[
        str | Several,
        Choice(
            "NAME",
            "ratio: every leak is as --leak-ratio says. giraffe: five classes of leak, by material.",
            words=("ratio", "giraffe"),
            default="ratio",
        ),
    ]
    negative_pressure: Annotated[
        str | Several,
        Choice(
            "RULE",
            "siphon: water passes a junction under negative pressure. remove: such junctions are taken out, "
            "the lowest first. giraffe: that, and the others get all their demand.",
            words=("siphon", "remove", "giraffe"),
            default="siphon",
        ),
    ]


class Hydraulics(StateHydraulics[Several], total=False):
    """Hydraulics."""

    damage_model: Annotated[
        str | Several,
        Choice(
            "NAME",
            "midpoint: one leak or break a pipe at most, at its middle. poisson: any number, anywhere.",
            words=("midpoint", "poisson"),
            default="midpoint",
        ),
    ]
