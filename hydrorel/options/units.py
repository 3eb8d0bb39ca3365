"""Numbers that carry a unit, as 35psi, 5% or 0.4m/s."""

import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Any, Self

# The size of each unit in the option's own. Decimals, so that 7% is exactly the float 0.07.
Units = Mapping[str, Decimal]

_METRES = {
    name: Decimal(size)
    for name, size in {
        "m": "1",
        "km": "1000",
        "cm": "0.01",
        "mm": "0.001",
        "ft": "0.3048",
        "in": "0.0254",
        "mi": "1609.344",
    }.items()
}
_SECONDS = {"h": 3600, "min": 60, "s": 1, "d": 86_400}
_PERCENT = {"%": Decimal("0.01")}
# With EPANET's factors, so that 35psi is what a model means by 35 psi.
_PSI_M = _METRES["ft"] / Decimal("0.4333")
HEADS_M: Units = {
    "m": _METRES["m"],
    "ft": _METRES["ft"],
    "psi": _PSI_M,
    "kPa": _PSI_M / Decimal("6.895"),
    "bar": _PSI_M / Decimal("0.068948"),
}


def _lengths(own: str, names: str, per: str = "") -> Units:
    return {name + per: _METRES[name] / _METRES[own] for name in names.split()}


# By what stands for an option's value in --help, so that a new option has its units at once.
UNITS: Mapping[str, Units] = {
    "METRES": _lengths("m", "m km cm mm ft in mi"),
    "MM": _lengths("mm", "mm cm m in"),
    "L/S": {"L/s": Decimal(1), "m3/s": Decimal(1000), "gpm": Decimal("0.0630902")},
    "KM": _lengths("km", "km m mi ft"),
    "CM/S": _lengths("cm", "cm m mm in ft", "/s"),
    "M/S": _lengths("m", "m km ft", "/s"),
    "PER_KM": {f"/{name}": 1 / size for name, size in _lengths("km", "km m mi ft").items()}
    | {"/1000ft": 1 / _METRES["ft"]},
    **{hours: {name: Decimal(size) / 3600 for name, size in _SECONDS.items()} for hours in ("H:MM", "HOURS")},
    **dict.fromkeys(("SHARE", "SHARES", "P", "FACTOR", "RATIO"), _PERCENT),
    "COST": {**_lengths("km", "km m mi ft"), **_PERCENT},
}

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d{1,3})?"
_WITH_UNIT = re.compile(rf"\s*({_NUMBER})\s*(.*?)\s*", re.IGNORECASE | re.ASCII)
_FRACTION = re.compile(r"\s*(\d{1,9})/([1-9]\d{0,8})\s*", re.ASCII)


class Given(float):
    """A number in an option's own unit, which remembers how the user wrote it."""

    text: str
    unit: str  # "" for a bare number

    @classmethod
    def of(cls, value: float | Decimal, text: str, unit: str) -> Self:
        given = cls(value)
        given.text, given.unit = text, unit
        return given


def as_given(value: float) -> Given:
    return value if isinstance(value, Given) else Given.of(value, str(value), "")


def unit_of(value: Any) -> str:
    return value.unit if isinstance(value, Given) else ""


def split_unit(text: str) -> tuple[str, str]:
    """The number that a text starts with, or "", and the rest."""
    found = _WITH_UNIT.fullmatch(text)
    return (found[1], found[2]) if found else ("", text)


def read_number(text: str, units: Units) -> float | None:
    """None unless it is a number: bare, in one of the units, or for a share as 1/6."""
    number, unit = split_unit(text)
    if number and not unit:
        return float(number)
    if units is _PERCENT and (parts := _FRACTION.fullmatch(text)):
        return int(parts[1]) / int(parts[2])
    for name, size in units.items():
        if number and unit.replace(" ", "").casefold() == name.casefold():
            return Given.of(Decimal(number) * size, number + name, name)
    return None
