"""The first screen of the report on service after an earthquake."""

import numpy as np

from hydrorel.report.content import estimates, plain
from hydrorel.report.content.parts import Brief, Fact, Table
from hydrorel.report.content.records import Records
from hydrorel.report.subject import Subject
from hydrorel.report.text import Document, is_biased
from hydrorel.studies.common.first_screen import after, first_screen, how_sure, share_margins
from hydrorel.studies.common.people_page import (
    how_many,
    people_column,
    people_fact,
    people_lines,
    people_margins,
    region_table,
    under_half_fact,
)


def service_brief(subject: Subject) -> Brief:
    """The likeliest states alone give only a range for the mean, so nothing else of theirs is shown."""
    document, service = subject.document, subject.document["serviceability"]
    biased = is_biased(document)
    people = None if biased else document["people"]
    delivered = plain.share(service["mean"])
    if biased:
        delivered = plain.span(service["lower_bound"], service["upper_bound"])
    answer = f"{after(subject)}, the network delivers on average {delivered} of the water that is needed"
    margins = share_margins(service["standard_error"])
    if people:
        answer += f", and {how_many(people)} of its "
        answer += f"{people['population']:,.0f} people are without water"
        margins += people_margins(people["without_water_standard_error"])
    leaks, breaks = document["expected_leaks"], document["expected_breaks"]
    facts = [
        Fact("Water delivered", delivered, "of what is needed, on average"),
        *([] if biased else _outcomes(subject)),
        Fact(
            "Leaks and breaks",
            plain.about(leaks + breaks),
            "in the pipes, on average",
        ),
    ]
    return first_screen(
        subject,
        f"{answer}.{_without_damage(service['intact'], people)}",
        facts,
        how_sure(subject, margins),
        tables=[_regions(document)],
        lines=people_lines(document),
    )


def _without_damage(intact: float, people: Document | None) -> str:
    parts = [] if plain.share(intact) == "100%" else [f"it delivers {plain.share(intact)}"]
    if people and people["without_water_intact"] >= 0.5:
        parts.append(f"{how_many(people, 'without_water_intact')} are without water")
    return f" With no damage {', and '.join(parts)}." if parts else ""


def _outcomes(subject: Subject) -> list[Fact]:
    document, (values, below) = subject.document, estimates.distribution(subject, "serviceability")
    bad = plain.share(values[np.searchsorted(below, 0.1)])
    facts = [Fact("In a bad case", bad, "or more is delivered, 9 times in 10"), under_half_fact(document)]
    if people := document["people"]:
        mostly = plain.people(people["without_water_p90"], people["population"])
        mostly = "none" if mostly == "0" else f"up to {mostly}"
        everyone = how_many(people, "without_water_p90") == "all"
        spread = "all of them, at least 1 time in 10" if everyone else f"{mostly} in 9 cases of 10"
        facts.insert(0, people_fact(people, f"on average; {spread}"))
    return facts


def _regions(document: Document) -> Table:
    regions = Records.by_id(document["regions"])
    columns, worst = [regions.names("Region")], -np.nan_to_num(regions["mean"], nan=1)
    if regions.has("population"):
        worst = regions["people_without_water"]
        columns += [
            regions.numbers("People", "population", "{:,.0f}".format),
            people_column(regions, "Without water", "people_without_water"),
            people_column(regions, "Short or without", "people_short"),
        ]
    columns += [
        regions.shares("Water delivered", "mean", "standard_error"),
        regions.shares("Chance of losing over half", "under_half_probability", "under_half_standard_error"),
    ]
    if (regions["intact"] < 0.9995).any():
        columns.append(regions.numbers("Delivered with no damage", "intact", plain.share))
    note = "Averages, the worst hit first. ± is the margin that holds 19 times in 20."
    if regions.has("population"):
        note += f" People are short with under {plain.share(1 - document['theta'])} of their water."
    if is_biased(document):
        note += " The worst damage was not tried, so these flatter every region."
    return region_table(note, columns, worst)
