"""A column of years, which a register may keep as dates."""

import math
import re
from dataclasses import dataclass

from hydrorel.tables.kinds import Number

_UNKNOWN = re.compile(r"0+|9999|-9{3,4}|-1|unk|unkn|unknown|n/?a|none|[-?]+", re.IGNORECASE)
_TIME = r"(?:[T ,]+\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[AP]M)? ?(?:Z|UTC|[-+]\d\d(?::?\d\d)?)?)?"
# A day or a month. Which of the two comes first does not matter to the year.
_PART = r"(?:(?:[012]?\d|3[01])(?:st|nd|rd|th)?|[^\W\d_]{3,10})"
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_APART = r"[-/., ]{1,2}"
_DATES = [
    re.compile(pattern + _TIME, re.IGNORECASE)
    for pattern in (
        r"(\d{4})(?:[.,]0+)?",
        r"(\d{4})(?:0\d|1[012])(?:[012]\d|3[01])",
        rf"(\d{{4}}){_APART}{_PART}{_APART}{_PART}\.?",
        r"(\d{4})[-/](?:0?\d|1[012])",
        r"(\d{4})年\d\d?月(?:\d\d?日)?",
        rf"(?:\w+day, )?{_PART}{_APART}{_PART}{_APART}(\d{{4}})",
        rf"(?:0?\d|1[012]|{_MONTH}){_APART}(\d{{4}})",
    )
]
_GROUPED = re.compile(r"[12][,.' \xa0\u202f]\d{3}")
_SHORT_YEAR = re.compile(rf"(?:{_PART}{_APART}){{0,2}}\d\d{_TIME}", re.IGNORECASE)
# Day 0 of Excel, Access and ArcGIS.
_NO_DATE = re.compile(r"1899[-/]?12[-/]?3[01].*|(?:30[-/.]12|12/30)[-/.]1899.*|00:00:00")


@dataclass(frozen=True)
class Year(Number):
    """NaN where a code says that it is not known."""

    low: float = 1500
    high: float = 2200

    def find(self, text: str) -> float | None:
        if _GROUPED.fullmatch(text):
            text = text[0] + text[2:]
        if _UNKNOWN.fullmatch(re.sub(r"[.,]0+$", "", text)) or _NO_DATE.fullmatch(text):
            return math.nan
        for date in _DATES:
            if found := date.fullmatch(text):
                return math.nan if found[1] in ("0000", "9999") else self.within(float(found[1]))
        return super().find(text)

    def fault(self, column: str, text: str, required: bool = False) -> str:
        if _SHORT_YEAR.fullmatch(text):
            return f"the {column} of {text!r} has no century. Export it with four digits."
        if re.fullmatch(r"\d{5}(\.\d+)?|-?\d{10,13}", text):
            return f"the {column} {text!r} looks like a count of days or seconds. Export it as a date."
        return (
            f"{column} must be a year or a date from {self.low:g} to {self.high:g}, or else empty, 0, 9999 "
            f"or UNK, not {text!r}."
        )
