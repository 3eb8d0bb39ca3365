"""Figures and warnings for a reader who has never seen the tool: round numbers, and no option or method."""

import math
import re
from collections.abc import Iterable
from pathlib import PurePath

from hydrorel.report.text import Z_95, amount

# What only someone who runs the tool can read: an option, a command, a key, a raw float or a method's word.
TECHNICAL = re.compile(
    r"(?<![\w-])--[a-z]|`|\b[a-z]+_[a-z]+|\d[eE][-+]?\d|\.\d{4}|\b(?:JSON|Vs30|half-width|serviceability|"
    r"hybrid|bnb|native engine|solver|worker|columns?|store|states?(?! no)|"
    r"[Ss]ampl\w+|enumerat\w+|converge\w*)\b"
)
_SENTENCE_END = re.compile(r"(?<=\.) (?=[A-Z`-])")


def share(value: float) -> str:
    """In whole percent, but never rounded to none or to all."""
    if 1e-6 < value < 0.001:
        return "under 0.1%"
    if 0.999 < value < 1 - 1e-6:
        return "over 99.9%"
    return f"{amount(round(100 * value, 0 if 0.02 < value < 0.98 else 1))}%"


def span(low: float, high: float) -> str:
    """Of shares. Rounded outwards, so that it claims no more than is known."""
    steps = 100 if high - low > 0.05 else 1000
    ends = max(math.floor(low * steps + 1e-9), 0), min(math.ceil(high * steps - 1e-9), steps)
    return " to ".join(f"{100 * end / steps:g}%" for end in ends)


def about(value: float) -> str:
    """A count or a time, to two digits."""
    if 1e-6 < value < 0.05:
        return "under 0.1"
    return amount(float(f"{round(value, 1):.2g}"))


def people(value: float, most: float = math.inf) -> str:
    """To two digits, or more where that would reach `most`, which is all that there are."""
    if value < 0.5:
        return "under 1" if value > 1e-6 else "0"
    rounded = float(f"{round(value):.2g}")
    return f"{rounded if rounded < most else value:,.0f}"


def margin(standard_error: float, least: float = 0.1) -> str:
    """The 95% half-width, rounded up to two digits or to a multiple of `least`."""
    half_width = max(Z_95 * standard_error, least)
    step = max(10.0 ** (math.floor(math.log10(half_width)) - 1), least)
    return amount(math.ceil(half_width / step - 1e-9) * step)


def points(standard_error: float) -> str:
    """The margin of a share."""
    size = margin(100 * standard_error)
    return f"{size} percentage point{'' if size == '1' else 's'}"


def duration(hours: float) -> str:
    size, unit = (about(hours / 24), "day") if hours >= 48 else (about(hours), "hour")
    return f"{size} {unit}{'' if size == '1' else 's'}"


def warnings(messages: Iterable[str], paths: Iterable[str]) -> tuple[list[str], int]:
    """Each up to its first technical sentence, and how many start with one. Files go by their names alone."""
    names = {path: PurePath(path).name for path in sorted(paths, key=len, reverse=True)}
    plain, technical = [], 0
    for message in messages:
        kept = []
        for path, name in names.items():
            message = message.replace(path, name)
        for sentence in _SENTENCE_END.split(message):
            words = sentence
            for name in names.values():
                words = words.replace(name, "")
            if TECHNICAL.search(words):
                break
            kept.append(sentence)
        if kept:
            plain.append(" ".join(kept))
        else:
            technical += 1
    return list(dict.fromkeys(plain)), technical
