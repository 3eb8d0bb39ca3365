"""The arguments and options that commands share. The public API checks their values."""

from typing import Annotated, Any

import typer


def option(panel: str, metavar: str, help: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=help, rich_help_panel=panel)


DAMAGE, METHOD, HYDRAULICS, OUTPUT = "Damage", "Method", "Hydraulics", "Output"

Model = Annotated[str, typer.Argument(metavar="MODEL", help="An EPANET .inp file. It is never changed.")]

Pipes = Annotated[
    str | None,
    option(DAMAGE, "TABLE", "CSV or xlsx with a column pipe, and its material, motion, rate or more."),
]
FailedTanks = Annotated[list[str] | None, option(DAMAGE, "ID", "A tank that has lost its water.")]
FailedPumps = Annotated[list[str] | None, option(DAMAGE, "ID", "A pump that is out of service.")]
Leaks = Annotated[
    list[str] | None, option(DAMAGE, "ID", "A pipe that leaks. Repeat, or use commas.", "--leak")
]
Breaks = Annotated[
    list[str] | None, option(DAMAGE, "ID", "A pipe that is broken. Repeat, or use commas.", "--break")
]
LeakRatio = Annotated[
    float,
    typer.Option(
        metavar="SHARE",
        help="A leak's diameter over its pipe's (default 1/6).",
        show_default=False,
        rich_help_panel=DAMAGE,
    ),
]

Method = Annotated[
    str,
    option(
        METHOD,
        "NAME",
        "hybrid: the likeliest states, and a sample of the rest. full: every state. "
        "bnb: the likeliest states alone. mc: plain Monte Carlo.",
    ),
]
Tolerance = Annotated[
    float,
    option(METHOD, "SHARE", "Sample until mean serviceability has this 95% half-width. 0 uses --max-states."),
]
MaxStates = Annotated[
    int | None, option(METHOD, "N", "The most states to solve (default 100,000, or 2,000,000 under full).")
]
TargetProbability = Annotated[float | None, option(METHOD, "P", "Where bnb stops (default 0.99).")]
Theta = Annotated[float, option(METHOD, "SHARE", "The shortfall at which a node still counts as served.")]
Seed = Annotated[int, option(METHOD, "N", "One seed gives one result.")]
Workers = Annotated[int | None, option(METHOD, "N", "Processes to use (default all cores).")]
Scheduler = Annotated[str | None, option(METHOD, "ADDRESS", "Solve on the workers of this Dask scheduler.")]
Store = Annotated[
    str | None, option(METHOD, "DIR", "Keep the solved states here, to resume this run and to serve others.")
]

RequiredPressure = Annotated[
    float | None,
    option(
        HYDRAULICS, "METRES", "The pressure for full demand (default 20, or a pressure-driven file's own)."
    ),
]
Time = Annotated[str, option(HYDRAULICS, "H:MM", "The moment of the model's run to study.")]
Tanks = Annotated[str, option(HYDRAULICS, "STATE", "model: their levels at that moment. empty: no water.")]
Engine = Annotated[
    str,
    option(
        HYDRAULICS,
        "NAME",
        "native: our own solver, audited by EPANET. auto: that, for all but small jobs. "
        "epanet. wntr: a slow reference.",
    ),
]
Encoding = Annotated[str | None, option(HYDRAULICS, "NAME", "Of the model's IDs, as cp1252 or gbk.")]

Cdf = Annotated[
    list[str] | None,
    option(OUTPUT, "NAME", "Add a CDF to the JSON: flow:PIPE, delivered:NODE, pressure:NODE or water_lost."),
]
Crs = Annotated[str | None, option(OUTPUT, "CODE", "The coordinate system of the model, as EPSG:32610.")]
WriteInp = Annotated[str | None, option(OUTPUT, "FILE", "Save the damaged network as an .inp file.")]
Out = Annotated[
    str | None, option(OUTPUT, "DIR", "Write the report, the tables and the JSON in this folder.")
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON document, in SI.", rich_help_panel=OUTPUT)]
Progress = Annotated[bool, typer.Option(help="Draw a progress bar on a terminal.", rich_help_panel=OUTPUT)]
