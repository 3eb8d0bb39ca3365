"""A comma is a decimal mark only where it cannot be a thousands separator, and likewise a point."""

import re
from collections.abc import Collection

from hydrorel.tables.problems import Problems

_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


class DecimalMarks:
    """Those in a table's plain numbers."""

    def __init__(self, thousands_likely: bool) -> None:
        self._thousands_likely = thousands_likely
        self._first: dict[str, tuple[int, str]] = {}
        self.shown: set[str] = set()  # those that some number shows to be no separator

    def add(self, number: int, text: str, is_large: bool) -> None:
        for mark in ",.":
            if mark in text:
                self._first.setdefault(mark, (number, text))
                self._thousands_likely |= mark == "." and is_large
                if mark not in self.shown and not _THOUSANDS.fullmatch(text):
                    self.shown.add(mark)

    def check(self, delimiter: str, shown_elsewhere: Collection[str], problems: Problems) -> None:
        comma, point = self._first.get(","), self._first.get(".")
        shown = {*self.shown, *shown_elsewhere}
        if comma and point:
            problems.of_table(mixed_marks(comma, point))
        elif comma and "," not in shown and (delimiter != ";" or shown):
            two_ways(problems, *comma)
        elif point and "." not in shown and ("," in shown or (delimiter == ";" and self._thousands_likely)):
            two_ways(problems, *point)


def mixed_marks(comma: tuple[int, str], point: tuple[int, str]) -> str:
    return (
        f"mixes commas (row {comma[0]}: {comma[1]!r}) and points (row {point[0]}: {point[1]!r}) in its "
        "numbers. Use one decimal mark and no other."
    )


def two_ways(problems: Problems, number: int, text: str) -> None:
    remedy = (
        "Write it with a decimal point, or without the comma."
        if re.search(r"\d,\d", text)
        else "Write it with a decimal comma, or without the point."
    )
    kind = "Numbers whose mark may be for decimals or for thousands"
    problems.of_row(kind, number, f"{text!r} can be read in two ways.", remedy)
