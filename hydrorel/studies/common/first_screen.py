"""What the first screen of any report on an earthquake says: which one, when, how sure, and what is left out.

The options say what was asked. The assumptions say what came of it, as when a table overrides the distance.
"""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import PurePath
from typing import Any

import pandas as pd

from hydrorel.earthquake.damage import ONLY_PIPES_FAIL
from hydrorel.epanet import codes
from hydrorel.network.moment import format_time, is_any_hour, seconds_of
from hydrorel.network.opening import open_project
from hydrorel.report.content import plain
from hydrorel.report.content.parts import Brief, Fact, Table
from hydrorel.report.subject import Subject
from hydrorel.report.text import amount, is_biased

_EVENT = re.compile(r"Earthquake: magnitude ([\d.]+(?: to [\d.]+)?)[^,]*, (.* km .*)\.")
_UNSET = re.compile(r" \(set --[^)]*\)")
_DAY_S = 86_400
_VARIES = object()


def first_screen(
    subject: Subject,
    answer: str,
    facts: Sequence[Fact],
    sure: str,
    *,
    tables: Sequence[Table] = (),
    lines: Mapping[str, str] | None = None,
) -> Brief:
    """`sure` comes from `how_sure`. `lines` adds to the usual ones, or replaces them by their labels."""
    usual_lines = {
        "Earthquake": which_earthquake(subject),
        "When": f"{which_hour(subject)} {_which_moment(subject)}",
        **(lines or {}),
    }
    last = {"How sure": sure, "Left out": usual_lines.pop("Left out", left_out(subject))}
    return Brief(
        answer, facts, {label: words for label, words in (usual_lines | last).items() if words}, tables
    )


def after(subject: Subject) -> str:
    """The start of an answer, as in "After a magnitude 7 earthquake 10 km away"."""
    sizes, places = _events(subject)
    if not _lines(subject, "Ground motion: "):
        return "With the damage assumed"
    if sizes[1:] or _source_varies(subject):
        return "Over the earthquakes studied"
    if not sizes:
        return "After the mapped earthquake" if _given(subject, "shakemap") else "After the shaking assumed"
    one = None if places[1:] or " and " in places[0] else re.match(r"[\d.]+( to [\d.]+)? km", places[0])
    return f"After a magnitude {sizes[0]} earthquake" + (f" {one[0]} away" if one else "")


def which_earthquake(subject: Subject) -> str:
    if _source_varies(subject):
        return "It differs from case to case."
    shakemap, pgv, rate, pipes = (_given(subject, n) for n in ("shakemap", "pgv", "repair_rate", "pipes"))
    (sizes, places), shaken = _events(subject), bool(_lines(subject, "Ground motion: "))
    own = (
        ""
        if pipes is None
        else f" Details of single pipes, with any shaking of their own, are from {_name(pipes)}."
    )
    if sizes:
        size = f"Any magnitude from {sizes[0]}" if " to " in sizes[0] else f"Magnitude {sizes[0]}"
        return f"{'Of several magnitudes' if sizes[1:] else size}, {_distance(places)}{own}"
    if shaken and shakemap is not None:
        return f"The one whose shaking is mapped in {_name(shakemap)}.{own}"
    if shaken and pgv is not None:
        return f"None in particular: all the ground shakes at up to {amount(float(pgv))} cm a second.{own}"
    if rate is not None:
        return f"None in particular: pipes are taken to need {amount(float(rate))} repairs a km.{own}"
    source = "as given" if pipes is None else f"from {_name(pipes)}"
    return f"None in particular: the chances of damage are {source}."


def which_hour(subject: Subject, time: Any = None) -> str:
    """By the model's clock, which need not start at midnight. `time` stands in for the option."""
    time = _given(subject, "time") if time is None else time
    if time is _VARIES:
        return "The hour differs from case to case."
    if is_any_hour(time):
        return "At any hour of the day, each as likely as the next."
    network, seconds = subject.network, seconds_of(time or 0)
    project = open_project(network.text)
    if not (project.count(codes.PATCOUNT) or seconds):
        return "At no hour in particular, as the model's demand is the same all day."
    clock = format_time((project.time(codes.STARTTIME) + seconds - network.time_s) % _DAY_S)
    name = {"0:00": "midnight", "12:00": "noon"}.get(clock, clock)
    day = f", on day {seconds // _DAY_S + 1} of its run" if seconds >= _DAY_S else ""
    return f"At {name} by the model's clock{day}. Another hour can give another answer."


def how_sure(subject: Subject, margins: Sequence[str]) -> str:
    """Each margin is as "0.2 percentage points on the share delivered". There are none if all is exact."""
    document = subject.document
    if is_biased(document):
        words = (
            "Not sure enough to act on: only the likeliest damage was tried, and not the worst, so the "
            "figures flatter the network."
        )
    elif margins:
        words = (
            "The figures come from trying many of the ways in which the damage could fall, not all. That "
            f"leaves a margin of {_listed(margins)}, which holds 19 times in 20."
        )
    else:
        words = "The figures come from trying every way in which the damage could fall."
    if document.get("states_unsolved"):
        words += " Some of the damage tried could not be calculated, and the margins allow for that."
    return f"{words} One real earthquake can be far better or worse than the average."


def share_margins(standard_error: float, of: str = "the share delivered") -> list[str]:
    return [f"{plain.points(standard_error)} on {of}"] if standard_error > 1e-12 else []


def left_out(subject: Subject) -> str:
    missing = not_counted(subject)
    more = f" Not counted at all: {'; '.join(missing)}." if missing else ""
    return (
        "No margin here allows for errors in the network model, in the strength of the shaking or in how "
        f"easily pipes break, which can be far larger.{more}"
    )


def not_counted(subject: Subject) -> list[str]:
    missing = []
    if (
        _lines(subject, "Ground motion: ")
        and _given(subject, "pgv") is None
        and _given(subject, "scatter") in (None, False)
    ):
        missing.append("shaking that is stronger or weaker than expected")
    # A rate or a chance that is given may well include it.
    rates = _lines(subject, "Repair rate: ")
    if rates and _given(subject, "repair_rate") is None and not any("deformation" in line for line in rates):
        missing.append("ground that liquefies or slides")
    if ONLY_PIPES_FAIL in subject.document["assumptions"]:
        missing.append("damage to tanks and pumps")
    return missing


def _which_moment(subject: Subject) -> str:
    tanks = _given(subject, "tanks")
    if tanks == "empty":
        return "The figures are for when the tanks have run dry, before any valve is shut or pipe mended."
    drained = "" if tanks is _VARIES else "tanks drain or "
    return f"The figures are for just after the earthquake, before {drained}crews shut any valve."


def _source_varies(subject: Subject) -> bool:
    return any(_given(subject, name) is _VARIES for name in ("shakemap", "pgv", "repair_rate"))


def _distance(places: Sequence[str]) -> str:
    if places[1:]:
        return "at several distances."
    words = places[0].replace(", as if the fault had no length", "").replace("by the table", "as listed")
    words = words.replace("from its epicentre", "from epicentre to pipe")
    if _UNSET.search(words):
        return f"{_UNSET.sub('', words)}. No distance was given, so that one is assumed."
    return f"{words}."


def _events(subject: Subject) -> tuple[list[str], list[str]]:
    """The magnitudes, and the distances in words."""
    matches = list(filter(None, map(_EVENT.fullmatch, _lines(subject, "Earthquake: "))))
    sizes, places = (list(dict.fromkeys(match[part] for match in matches)) for part in (1, 2))
    return sizes, places


def _lines(subject: Subject, start: str) -> list[str]:
    """Of the assumptions, with those of any cases."""
    document = subject.document
    parts = [document, *(case for case in document.get("cases", ()) if "assumptions" in case)]
    return [line for part in parts for line in part["assumptions"] if line.startswith(start)]


def _given(subject: Subject, name: str) -> Any:
    """A sweep may have several values, or a list of one."""
    if name in subject.document.get("parameters", ()):
        return _VARIES
    value = subject.arguments.get(name)
    if isinstance(value, Iterable) and not isinstance(value, str | pd.DataFrame):
        values = list(value.values() if isinstance(value, Mapping) else value)
        return values[0] if len(values) == 1 else _VARIES
    return value


def _name(table: object) -> str:
    return PurePath(table).name if isinstance(table, str | os.PathLike) else "the table of pipes"


def _listed(parts: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(parts[:-1]), parts[-1])))
