"""What the pages of a ranking and of a plan share."""

from collections.abc import Mapping

from hydrorel.arrays import Flags
from hydrorel.report.content import pipes as about_pipes
from hydrorel.report.content import plain
from hydrorel.report.content.layers import GOOD, graded, layer, marked, only
from hydrorel.report.content.parts import Column, Layer, Table
from hydrorel.report.content.records import NONE, Records, share_text
from hydrorel.report.sketch import PLAIN
from hydrorel.report.subject import Subject
from hydrorel.report.text import Z_95, Document, amount, percent
from hydrorel.studies.common.first_screen import after
from hydrorel.studies.pipe_benefits.summary import cost_heading

BENEFIT = (
    "The rise in the expected share delivered, in percentage points, from a retrofit of this pipe alone."
)
_EARTHQUAKES_NAMED = 6


def mean_text(figure: Document) -> str:
    return share_text(figure["mean"], figure["standard_error"], 2)


def against_intact(document: Document) -> str:
    return f"against {percent(document['intact'])} with no damage"


def cost_column(document: Document, records: Records) -> Column:
    return records.numbers("C" + cost_heading(document)[1:], "cost", amount)


def description(subject: Subject, pipes: Records) -> list[Column]:
    """Material, year, diameter and length. The first two are left out if no pipe has one."""
    columns = (
        [Column("Material", [row.get("material") or NONE for row in pipes.rows])]
        if pipes.has("material")
        else []
    )
    if pipes.has("year"):
        columns.append(pipes.numbers("Year laid", "year", "{:.0f}".format))
    return [*columns, *about_pipes.sizes(subject.network)[::-1]]


def opening(subject: Subject) -> str:
    """Of the first screen's answer."""
    count = len(subject.document["earthquakes"])
    if count > 1:
        return f"Over the {count} earthquakes studied"
    return "After the earthquake studied" if count else after(subject)


def engineers_opening(subject: Subject) -> str:
    return opening(subject) if subject.document["earthquakes"] else about_pipes.after_earthquake(subject)


def what_is_needed(document: Document) -> str:
    target = document["target"]
    if target.startswith("the demand of "):
        return f"the water that {target.removeprefix('the demand of ')} needs"
    return "the water that is needed" + (
        "" if target == "the demand" else ", with each place weighted as listed"
    )


def earthquake_line(document: Document) -> Mapping[str, str]:
    """For the first screen, in place of the usual one."""
    if not (earthquakes := document["earthquakes"]):
        return {}
    each = [
        f"{name} ({', '.join(filter(None, [plain.share(row['weight']), row['options']]))})"
        for name, row in earthquakes.items()
    ]
    listed = "; ".join(each[:_EARTHQUAKES_NAMED]) + ("; and more" if each[_EARTHQUAKES_NAMED:] else "")
    return {"Earthquake": f"One of these, with its chance if one strikes: {listed}."}


def earthquake_table(document: Document) -> Table:
    earthquakes, planned = Records.by_id(document["earthquakes"]), "gain" in document
    columns = [
        earthquakes.names("Earthquake"),
        earthquakes.words("What it is", "options"),
        earthquakes.chances("Weight", "weight"),
        earthquakes.shares("Delivered today", "before", "before_standard_error"),
    ]
    if planned:
        columns.append(earthquakes.shares("With the plan", "after", "after_standard_error"))
        columns.append(earthquakes.points("Gain", "gain", "gain_standard_error"))
    return Table("In each earthquake", "", columns, range(len(earthquakes.rows)), whole=True)


def facility_table(document: Document, chosen: bool = False) -> Table:
    """Those that are in the plan, or the others."""
    facilities = Records.by_id(document["facilities"])
    columns = [
        facilities.names("Facility"),
        cost_column(document, facilities),
        facilities.chances("Fails", "p_fail"),
        facilities.points("Benefit alone", "benefit", "standard_error"),
    ]
    rows = [place for place, row in enumerate(facilities.rows) if row.get("chosen", False) == chosen]
    if not chosen:
        return Table("Tanks and pumps that could be retrofitted", "", columns, rows)
    columns.insert(1, facilities.numbers("Order", "order", amount))
    return Table("The plan's tanks and pumps", "", columns, rows, whole=True)


def is_clear(pipes: Records) -> Flags:
    return pipes["benefit"] > Z_95 * pipes["standard_error"]


def benefit_layer(pipes: Records) -> Layer:
    clear = is_clear(pipes)
    shades = graded(only(100 * pipes["benefit"], clear), scale=GOOD)
    unclear = marked("no clear benefit", ~clear, PLAIN, -0.3)
    return layer("benefit", "Retrofit benefit, points", "pipe", [*shades, unclear], BENEFIT)
