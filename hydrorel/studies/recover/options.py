"""The options of `recover`."""

from collections.abc import Sequence
from typing import Annotated, Never

from typing_extensions import TypedDict

from hydrorel.options.command import Command
from hydrorel.options.earthquake import Earthquake
from hydrorel.options.hydraulics import MODEL, Hydraulics
from hydrorel.options.kinds import Choice, File, Number, Pair
from hydrorel.options.method import Computing, Sampling
from hydrorel.options.output import Output
from hydrorel.options.people import PeopleAndRegions
from hydrorel.options.types import Table, Values
from hydrorel.studies.solve.options import OneState

VALVE_RULES = ("n-1", "n")
KM_PER_CREW = 130
CASES = ("crews", "priority", "valves")


class KnownDamage(OneState, total=False):
    """Damage."""

    observed: Annotated[
        Table | None,
        File("TABLE", "Known damage: a row for each leak or break, with the columns pipe and kind."),
    ]


class Response(TypedDict, total=False):
    """Recovery."""

    hours: Annotated[
        float | str | None,
        Number(
            "HOURS",
            "How long to run.",
            otherwise="until all is repaired and service is back",
            above_low=True,
            high=4800,
        ),
    ]
    crews: Annotated[
        int | Values | None,
        Number(
            "N",
            "Repair crews. With 0 nothing is shut or repaired. A list compares them.",
            otherwise=f"one per {KM_PER_CREW} km of pipe",
            high=10_000,
        ),
    ]
    priority: Annotated[
        str | Values,
        Choice(
            "RULE",
            "isolate-first: shut every break in, replace them, then repair the leaks, each by size. "
            "largest-first: the widest pipe next. best-first: the job that gives back most water for its "
            "hours. A list compares them.",
            words=("isolate-first", "largest-first", "best-first"),
            default="isolate-first",
        ),
    ]
    valves: Annotated[
        Table | Values,
        File(
            "TABLE",
            "Isolation valves. n: at both ends of every pipe. n-1: one fewer at each junction. Or a table "
            "with the columns link and node. A list compares them.",
            default="n-1",
        ),
    ]
    plan: Annotated[
        Table | None,
        File("TABLE", "Pipes to mend first, in order, under the heading pipe. --priority orders the rest."),
    ]
    outage_share: Annotated[
        float | str,
        Number(
            "SHARE", "A node is out while it gets no more than this of its demand.", default=0.5, high=0.999
        ),
    ]


class Durations(TypedDict, total=False):
    """Crews."""

    start_hours: Annotated[float | str, Number("HOURS", "Until the crews set out.", default=0.5)]
    valve_hours: Annotated[float | str, Number("HOURS", "To shut one valve.", default=0.25)]
    repair_hours: Annotated[
        Sequence[float] | str,
        Pair("A,B", "A leak takes A times its pipe's diameter in mm to the power B.", default=(0.223, 0.577)),
    ]
    replace_hours: Annotated[
        Sequence[float] | str, Pair("A,B", "The same for a break.", default=(0.156, 0.719))
    ]
    visible_break: Annotated[
        float | str, Number("MM", "A break is found at once from this diameter.", default=150)
    ]
    visible_leak: Annotated[float | str, Number("MM", "The same for a leak.", default=300)]
    visible_flow: Annotated[
        float | str, Number("L/S", "Any damage is found when it loses more than this.", default=2.5)
    ]
    find_hours: Annotated[float | str, Number("HOURS", "Until all other damage is found.", default=48)]
    power_cut_hours: Annotated[float | str, Number("HOURS", "Until a power cut ends.", default=24)]
    pump_hours: Annotated[
        float | str | None,
        Number("HOURS", "Until a failed pump is back.", otherwise="HAZUS's for --out-of-service"),
    ]
    tank_hours: Annotated[
        float | str | None,
        Number("HOURS", "Until a failed tank is back.", otherwise="HAZUS's for --out-of-service"),
    ]


class RecoverOptions(
    Response,
    KnownDamage,
    Earthquake[Never],
    PeopleAndRegions,
    Durations,
    Hydraulics[Never],
    Sampling,
    Computing,
    Output,
):
    pass


RECOVER = Command(
    "recover",
    "Run the days after an earthquake, as tanks drain and crews isolate and repair.",
    MODEL,
    RecoverOptions,
    {
        "time": {
            "help": "When the earthquake strikes in the model's run. any: each whole hour of its first day.",
            "default": None,
            "otherwise": "any, or 0:00 for known damage",
        },
        "tanks": {
            "help": "model: their levels when the earthquake strikes. empty: they start with no water."
        },
        "engine": {
            "help": "native: our own solver, which epanet audits. "
            "auto: that, unless the damage is known and the network small. wntr is refused.",
        },
        "damage_model": {"default": "poisson"},
        "method": {
            "help": "hybrid: the likeliest scenarios, and a sample of the rest. full: all. "
            "mc: plain Monte Carlo.",
            "words": ("hybrid", "full", "mc"),
        },
        "tolerance": {
            "help": "Sample until the share delivered has this 95% half-width. 0 spends all of --max-states."
        },
        "max_states": {"help": "The most scenarios to run."},
        "store": {"help": "Refused: a store holds steady states, not recoveries."},
    },
    lists=CASES,
)
