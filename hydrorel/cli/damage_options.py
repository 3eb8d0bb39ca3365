"""The options that describe the earthquake and what it can damage."""

import contextlib
import inspect
from collections.abc import Callable
from typing import Annotated, Any, TypeVar

import typer

from hydrorel.cli.options import DAMAGE, Pipes, option

_Command = TypeVar("_Command", bound=Callable[..., Any])

_QUAKE, _MOTION, _FACILITIES = "Earthquake", "Ground motion", "Tanks and pumps"


def number_or_word(text: str) -> float | str:
    with contextlib.suppress(ValueError):
        return float(text)
    return text


def _text(panel: str, metavar: str, help: str) -> Any:
    return Annotated[str | None, option(panel, metavar, help)]


def _number(panel: str, metavar: str, help: str) -> Any:
    return Annotated[float | None, option(panel, metavar, help)]


OPTIONS = {
    "magnitude": Annotated[
        str | None,
        typer.Option(
            metavar="M",
            help="Moment magnitude, or uncertain.",
            parser=number_or_word,
            rich_help_panel=_QUAKE,
        ),
    ],
    "magnitude_range": _text(_QUAKE, "LOW,HIGH", "The bounds of an uncertain magnitude (default 6,8.5)."),
    "magnitude_slope": _number(_QUAKE, "B", "Its density goes as exp(-B m) (default 0.76)."),
    "distance": _number(_QUAKE, "KM", "From the earthquake to every pipe (default 10)."),
    "epicenter": _text(_QUAKE, "X,Y", "In the model's coordinates, or with --crs longitude,latitude."),
    "crs": _text(_QUAKE, "CODE", "The coordinate system of the model, as EPSG:32610."),
    "map_scale": _number(_QUAKE, "METRES", "The length of one unit of the model's coordinates."),
    "pgv": _number(_QUAKE, "CM/S", "Peak ground velocity, in place of a magnitude."),
    "shakemap": _text(_QUAKE, "FILE", "A USGS grid.xml, in place of a magnitude."),
    "repair_rate": _number(_QUAKE, "PER_KM", "Repairs per km, in place of a magnitude."),
    "ground_motion": _text(_MOTION, "NAME", "campbell1997 (default) or bssa2014."),
    "fault": _text(
        _MOTION, "KIND", "strike-slip (default) or reverse; for bssa2014 also normal or unspecified."
    ),
    "site": _text(_MOTION, "KIND", "For campbell1997: firm-soil (default), soft-rock or hard-rock."),
    "bedrock_depth": _number(_MOTION, "KM", "For campbell1997 (default 0.45)."),
    "vs30": _number(_MOTION, "M/S", "For bssa2014 (default 400)."),
    "scatter": Annotated[
        bool, typer.Option("--scatter", help="Let the motion vary about its median.", rich_help_panel=_MOTION)
    ],
    "shakemap_uncertainty": _text(_MOTION, "FILE", "The uncertainty.xml, if it is not beside the grid."),
    "fragility": _text(DAMAGE, "NAME", "hazus (default), ala, isoyama or isoyama-pga."),
    "pipes": Pipes,
    "tank_type": _text(
        _FACILITIES, "KIND", "Let tanks fail: concrete- or steel-, then anchored or unanchored."
    ),
    "pump_type": _text(_FACILITIES, "KIND", "Let pumps fail: small- or large-, then anchored or unanchored."),
    "out_of_service": _text(_FACILITIES, "STATE", "slight, moderate, extensive (default) or complete."),
    "power_cut": _number(_FACILITIES, "P", "The probability that all pumps stop together."),
    "facilities": _text(_FACILITIES, "TABLE", "CSV or xlsx with a column facility, and its type or p_fail."),
}


def takes_damage_options(command: _Command) -> _Command:
    """Typer reads a command's options from its signature, so these take the place of its `**damage`."""
    signature = inspect.signature(command)
    model, *others, _ = signature.parameters.values()
    options = [
        model.replace(name=name, annotation=annotation, default=False if name == "scatter" else None)
        for name, annotation in OPTIONS.items()
    ]
    rest = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in (*options, *others)]
    command.__dict__["__signature__"] = signature.replace(parameters=[model, *rest])
    return command
