"""Numbers, tables and paragraphs as plain text for a terminal."""

import math
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from statistics import NormalDist
from typing import Any

from rich.cells import cell_len

from hydrorel.errors import some_of
from hydrorel.network.units import Units

# A result as its JSON holds it.
Document = Mapping[str, Any]

Z_95 = NormalDist().inv_cdf(0.975)
_WIDTH = 100


def printable(text: str) -> str:
    """A control character in an ID must not steer the terminal."""
    return "".join(c if c.isprintable() or c == "\xa0" else c.encode("unicode_escape").decode() for c in text)


def number(value: float, digits: int = 3) -> str:
    """To some significant digits, without an exponent, and with no digit dropped before the point."""
    decimals = max(digits - 1 - math.floor(math.log10(abs(value))), 0) if value else 0
    return f"{value:z,.{min(decimals, 6)}f}"


def amount(value: float) -> str:
    """With no zeros at the end of its decimals. Less than a millionth is rounding."""
    written = number(round(value, 6))
    return written.rstrip("0").rstrip(".") if "." in written else written


def flow(value_m3s: float, units: Units, noise_m3s: float = 1e-6) -> str:
    # Less than a thousandth of a litre a second is the solver's noise.
    return number(value_m3s / units.flow_m3s if abs(value_m3s) >= noise_m3s else 0)


def consumption(value_m3s: float, units: Units) -> str:
    """A demand or a delivery. One house can draw less than what `flow` takes for noise."""
    return flow(value_m3s, units, noise_m3s=1e-9)


def percent(share: float, decimals: int = 1) -> str:
    return f"{share:z.{decimals}%}"


def chance(probability: float) -> str:
    """Never rounded to 0% or 100% unless it is that."""
    if 0 < probability < 1e-4:
        return f"{probability:.0e}"
    if 0.9995 <= probability < 1:
        return "over 99.9%"
    return f"{number(100 * probability)}%"


def with_error(share: float, standard_error: float, decimals: int = 1) -> str:
    margin = half_width(standard_error, decimals + 2)
    return percent(share, decimals) + (f" +/- {percent(margin, decimals)}" if margin else "")


def head_count(people: float, standard_error: float, sign: str = "+/-") -> str:
    margin = half_width(standard_error, 0) if standard_error > 1e-9 else 0
    return f"{people:z,.0f}" + (f" {sign} {margin:,.0f}" if margin else "")


def points(difference: float, standard_error: float, decimals: int = 2) -> str:
    """A difference of shares, in percentage points."""
    margin = half_width(standard_error, decimals + 2)
    return f"{100 * difference:+z.{decimals}f}" + (f" +/- {100 * margin:.{decimals}f}" if margin else "")


def half_width(standard_error: float, decimals: int) -> float:
    """At 95%, and rounded up, so that it claims no more than is known."""
    steps: int = 10**decimals
    return math.ceil(Z_95 * standard_error * steps) / steps


def is_biased(document: Document) -> bool:
    """Whether its means leave out the unlikely states, which are the worst."""
    return document.get("method") == "bnb" and document.get("enumerated_probability") != 1


def count(amount: int, noun: str) -> str:
    return f"{amount:,} {noun}{'' if amount == 1 else 's'}"


def damage(state: Document, most: int = 3) -> str:
    """As in "break in 5; leaks in 2, 7"."""
    parts = [
        f"{kind if len(state[kind]) > 1 else kind[:-1]} in {some_of(state[kind], most)}"
        for kind in ("breaks", "leaks")
        if state[kind]
    ]
    parts += [f"failure of {some_of(state['failures'], most)}"] if state["failures"] else []
    words = "; ".join(parts) or "no damage"
    return f"{words} at {state['time']}" if state.get("time") else words


def table(rows: Sequence[Sequence[str]], aligns: str) -> list[str]:
    """`aligns` has < or > for each column. The first row is the heading, whose first cell is the title."""
    cells = [[printable(cell) for cell in row] for row in rows]
    for row in cells[1:]:
        row[0] = f"  {row[0]}"
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]

    def padded(cell: str, width: int, align: str) -> str:
        space = " " * (width - cell_len(cell))
        return cell + space if align == "<" else space + cell

    return ["   ".join(map(padded, row, widths, aligns)).rstrip() for row in cells] if rows[1:] else []


def paragraph(text: str, first: str = "", rest: str = "  ") -> list[str]:
    return textwrap.wrap(
        printable(text),
        _WIDTH,
        initial_indent=first,
        subsequent_indent=rest,
        break_long_words=False,
        break_on_hyphens=False,
    )


def facts(rows: Mapping[str, str]) -> list[str]:
    width = max(map(len, rows)) + 5
    return [
        line for name, text in rows.items() for line in paragraph(text, f"  {name}".ljust(width), " " * width)
    ]


def engine(document: Document) -> dict[str, str]:
    """A fact for a summary, if the native engine did the solving."""
    if "native" not in document.get("engine", ""):
        return {}
    audit, by_epanet = document["audit"], document["states_by_epanet"]
    parts = [document["engine"].replace(",", " and ")]
    if audit["states"]:
        points = math.ceil(1e5 * audit["largest_difference"]) / 1e3
        parts.append(f"within {points:g} points of EPANET on {count(audit['states'], 'state')}")
    return {"Engine": ", ".join(parts) + (f"; {by_epanet:,} by EPANET alone" if by_epanet else "")}


def assumptions(document: Document) -> list[str]:
    return [
        "Assumptions",
        *(line for text in document["assumptions"] for line in paragraph(text, "  - ", "    ")),
    ]


def page(blocks: Iterable[Sequence[str]]) -> str:
    return "\n\n".join("\n".join(block) for block in blocks if block)


def span_of_shares(low: float, high: float) -> str:
    """Rounded outwards, so that it claims no more than is known."""
    return f"{percent(math.floor(low * 1e4) / 1e4, 2)} to {percent(math.ceil(high * 1e4) / 1e4, 2)}"


def method_in_words(document: Document) -> str:
    parts = []
    if enumerated := document["states_enumerated"]:
        held = chance(document["enumerated_probability"])
        parts.append(f"{count(enumerated, 'state')} enumerated (probability {held})")
    if sampled := document["states_sampled"]:
        parts.append(f"{count(sampled, 'state')} sampled (seed {document['seed']})")
    if unsolved := document["states_unsolved"]:
        parts.append(f"{unsolved:,} UNSOLVED")
    return f"{document['method']}: {', '.join(parts)}"
