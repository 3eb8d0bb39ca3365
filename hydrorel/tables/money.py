"""A column of money, as in "$12,500.00" or "12.500 €"."""

import re
import unicodedata
from collections.abc import Collection, Mapping
from typing import NamedTuple

from hydrorel.tables.decimal_marks import mixed_marks, two_ways
from hydrorel.tables.kinds import Number
from hydrorel.tables.problems import Problems

# These have three decimals, so that a sign does not show "1,250" to be thousands.
_IN_THOUSANDTHS = ("BHD", "IQD", "JOD", "KWD", "LYD", "OMR", "TND")
_NAMES = (
    "AED ARS AUD BDT BGN BOB BRL CAD CHF CLP CNY COP CRC CZK DKK DOP DZD EGP EUR GBP GTQ HKD HUF IDR ILS INR "
    "IRR ISK JPY KES KRW KZT LKR MAD MXN MYR NGN NOK NPR NZD PEN PHP PKR PLN QAR RMB RON RSD RUB SAR SEK SGD "
    "THB TRY TWD UAH USD UYU VND ZAR Fr Ft Kč R RM Rp Rs S/ TL kr lei zł 円 元"
)
_CURRENCIES = {name.casefold(): name for name in (*_NAMES.split(), *_IN_THOUSANDTHS)}
_PARTS = re.compile(r"([^0-9]*?)\s*(\+?(?<![^\W\d_])[.,][0-9]+|\+?[0-9](?:.*[0-9])?[.,]?)\s*([^0-9]*)")
_SPACES = " '\u2019\xa0\u202f\u2009"


def _number_with(decimal: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}([{other}{_SPACES}])\d{{3}}(?:\1\d{{3}})*"
    lakhs = rf"[1-9]\d?(?:[{other}]\d\d)+[{other}]\d{{3}}"
    return re.compile(rf"\+?(?:\d*|{grouped}|{lakhs})(?:[{decimal}]\d*)?(?:[eE][-+]?\d+)?", re.ASCII)


_BY_DECIMAL_MARK = {".": _number_with(".", ","), ",": _number_with(",", ".")}


class Money(Number):
    """Its cells are read together, by `Amounts`, since one shows what a comma means in another."""


def currency(sign: str) -> str | None:
    """As "€", "NZ$" or "USD"."""
    # "k$" and "M€" are thousands and millions.
    prefix = r"(?:US|U\.S\.|AU?|CA?|CAN|NZ|HK|SG?|MX|R|NT|CL|CN|JP)?"
    if sign and unicodedata.category(sign[-1]) == "Sc" and re.fullmatch(prefix, sign[:-1]):
        return None if sign == "¢" else sign
    return _CURRENCIES.get(sign.casefold().removesuffix("."))


def currency_of_heading(heading: str) -> str:
    """As in "Cost (€)" or "COST_USD". A short word may be anything."""
    last = re.split(r"[\s_(\[]", heading.rstrip(")] "))[-1]
    return (currency(last) or "") if len(last) == 3 or not last.isalpha() else ""


def currency_of_format(number_format: str) -> str:
    """Of a spreadsheet's cell, as in '[$€-407] #,##0' or '"$"#,##0'."""
    signs = re.findall(r'\[\$([^]-]*)[^]]*]|"([^"]*)"|([^\w\s])', number_format)
    return next(filter(None, (currency("".join(sign).strip()) for sign in signs)), "")


class _Amount(NamedTuple):
    sign: str
    by_mark: dict[str, float]  # under each decimal mark that it may have


def _amount(text: str) -> _Amount:
    if text.isascii() and text.isdigit():
        return _Amount("", dict.fromkeys(".,", float(text)))
    parts = _PARTS.fullmatch(text)
    if not parts or (parts[1] and parts[3]):
        return _Amount("", {})
    written, digits = (parts[1] + parts[3]).strip(), parts[2]
    if (sign := currency(written) if written else "") is None:
        return _Amount("", {})
    return _Amount(
        sign,
        {
            mark: float(re.sub(rf"[^-+\deE{mark}]", "", digits).replace(",", "."))
            for mark, number in _BY_DECIMAL_MARK.items()
            if number.fullmatch(digits)
        },
    )


class Amounts:
    """A column's cells, by their row's number."""

    def __init__(self, column: str, cells: Mapping[int, str]) -> None:
        self._column, self._cells = column, cells
        self._signs: dict[str, int] = {}
        self._marks: dict[str, tuple[int, str]] = {}  # the first cell that can only have that decimal mark
        self._ambiguous: list[int] = []
        self.doubts: list[str] = []  # about what `read` took for granted
        for number, text in cells.items():
            sign, by_mark = _amount(text)
            if sign:
                self._signs.setdefault(sign, number)
            if len(by_mark) == 1:
                self._marks.setdefault(next(iter(by_mark)), (number, text))
            elif len(set(by_mark.values())) == 2:
                self._ambiguous.append(number)

    @property
    def decimal_marks(self) -> set[str]:
        return set(self._marks)

    @property
    def currency(self) -> str:
        return next(iter(self._signs), "")

    def read(
        self, kind: Money, required: bool, delimiter: str, others: Collection[str], problems: Problems
    ) -> dict[int, float]:
        """`others` are the decimal marks that the table's other columns show."""
        if len(self._signs) > 1:
            listed = " and ".join(f"{sign} (row {number})" for sign, number in self._signs.items())
            problems.of_table(
                f"has its {self._column} in {listed}. Give it in one currency, written one way."
            )
        if len(self._marks) > 1:
            problems.of_table(mixed_marks(self._marks[","], self._marks["."]))
        mark = next(iter(self._marks), None) or self._mark_by_custom(delimiter, others)
        if not mark:
            for number in self._ambiguous:
                two_ways(problems, number, self._cells[number])
        values = {}
        for number, text in self._cells.items():
            by_mark = _amount(text).by_mark
            value = by_mark.get(mark or ".", next(iter(by_mark.values()), None))
            if value is None or kind.within(value) is None:
                problems.of_cell(number, self._column, kind, text, required)
            else:
                values[number] = value
        if self._ambiguous and not (self._marks or others or self.currency) and self._ambiguous[0] in values:
            number = self._ambiguous[0]
            self.doubts.append(
                f"row {number}: the {self._column} {self._cells[number]!r} is read as {values[number]:g}. If "
                "that mark is for thousands, take it out of the whole column."
            )
        return values

    def _mark_by_custom(self, delimiter: str, others: Collection[str]) -> str | None:
        """Where no cell shows it, as each has three digits after its mark."""
        cells = (self._cells[number] for number in self._ambiguous)
        written = {re.findall(r"\d([.,])\d", text)[0] for text in cells}
        if len(written) != 1:
            return None
        (mark,), usual = written, "," if delimiter == ";" else "."
        shown = next(iter(others)) if len(others) == 1 else None
        if self.currency and self.currency not in _IN_THOUSANDTHS:
            # Money has no three decimals.
            return shown or usual if mark != (shown or usual) else None
        return shown or (usual if mark == usual else None)
