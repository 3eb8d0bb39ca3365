"""What the reports of msr and recover say alike of people."""

import math
from collections.abc import Sequence

from hydrorel.arrays import Floats
from hydrorel.report.content import plain
from hydrorel.report.content.parts import Column, Fact, Table
from hydrorel.report.content.records import Records, falling
from hydrorel.report.text import Z_95, Document, head_count

_REGIONS_A_PAGE = 40


def region_table(note: str, columns: Sequence[Column], worst: Floats) -> Table:
    """Up to a page of them are all shown, and so printed."""
    return Table("Region by region", note, columns, falling(worst), whole=len(worst) <= _REGIONS_A_PAGE)


def people_lines(document: Document, share: float = 0.5) -> dict[str, str]:
    if not document["people"]:
        return {"People": "Not counted, as no population was given."}
    part = "half" if share == 0.5 else plain.share(share)
    return {"People": f"They count as without water while they get {part} of what they need, or less."}


def how_many(people: Document, key: str = "without_water") -> str:
    """As it stands before "of its 32,670 people"."""
    if round(people[key]) >= round(people["population"]):
        return "all"
    words = plain.people(people[key], people["population"])
    return {"0": "none", "under 1": "fewer than one"}.get(words, f"about {words}")


def people_fact(people: Document, note: str) -> Fact:
    return Fact(
        "Without water", plain.people(people["without_water"], people["population"]), f"people, {note}"
    )


def people_margins(standard_error: float) -> list[str]:
    margin = plain.margin(standard_error, 1)
    return [f"{margin} {'person' if margin == '1' else 'people'}"] if standard_error > 1e-9 else []


def under_half_fact(document: Document, when: str = "") -> Fact:
    chance, error = document["under_half_probability"], document["under_half_standard_error"]
    note = f"chance of losing over half the supply{when}"
    if chance < Z_95 * error:
        # It was seldom or never seen, which does not make it impossible.
        highest = min(math.ceil(1000 * (chance + Z_95 * error)) / 1000, 1)
        return Fact("A major loss", f"up to {plain.span(0, highest).partition(' to ')[2]}", note)
    margin = f", give or take {plain.margin(100 * error)} points" if error > 1e-12 else ""
    return Fact("A major loss", plain.share(chance), note + margin)


def people_column(records: Records, title: str, key: str) -> Column:
    return records.estimates(title, key, f"{key}_standard_error", lambda n, error: head_count(n, error, "±"))


def home_columns(nodes: Records) -> list[Column]:
    columns = [nodes.words("Region", "region")] if nodes.has("region") else []
    if nodes.has("population"):
        columns.append(nodes.numbers("People", "population", "{:,.0f}".format))
    return columns
