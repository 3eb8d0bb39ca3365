"""What the pages of a ranking and of a plan share."""

from hydrorel.arrays import Flags
from hydrorel.report.content.layers import GOOD, graded, layer, marked, only
from hydrorel.report.content.parts import Column, Layer
from hydrorel.report.content.records import Records, share_text
from hydrorel.report.sketch import PLAIN
from hydrorel.report.text import Z_95, Document, amount, percent

BENEFIT = (
    "The rise in the expected share delivered, in percentage points, from a retrofit of this pipe alone."
)


def mean_text(figure: Document) -> str:
    return share_text(figure["mean"], figure["standard_error"], 2)


def against_intact(document: Document) -> str:
    return f"against {percent(document['intact'])} with no damage"


def cost_column(document: Document, records: Records) -> Column:
    return records.numbers("Cost, km" if document["cost_unit"] == "km" else "Cost", "cost", amount)


def is_clear(pipes: Records) -> Flags:
    return pipes["benefit"] > Z_95 * pipes["standard_error"]


def benefit_layer(pipes: Records) -> Layer:
    clear = is_clear(pipes)
    shades = graded(only(100 * pipes["benefit"], clear), scale=GOOD)
    unclear = marked("no clear benefit", ~clear, PLAIN, -0.3)
    return layer("benefit", "Retrofit benefit, points", "pipe", [*shades, unclear], BENEFIT)
