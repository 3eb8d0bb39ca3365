"""What the summaries of a ranking and of a plan share."""

import math

from hydrorel.network.units import Units
from hydrorel.report import text
from hydrorel.report.text import Document, chance, count, number, points, with_error

PIPES_SHOWN = 15


def heading_lines(document: Document) -> list[str]:
    return text.paragraph(f"{document['model']}: share of {document['target']} delivered")


def mean_in_words(figure: Document) -> str:
    return with_error(figure["mean"], figure["standard_error"], 2)


def solves_in_words(document: Document) -> str:
    parts = [f"{count(document['states_solved'], 'state')} solved"]
    parts += [f"{document['states_reused']:,} of them stored"] if document["states_reused"] else []
    parts += [f"{document['states_unsolved']:,} UNSOLVED"] if document["states_unsolved"] else []
    margins = (
        "" if document["method"] == "full" else f" (seed {document['seed']}); margins are 95% half-widths"
    )
    return f"{document['method']}: {', '.join(parts)}{margins}"


def cost_in_words(document: Document, cost: float) -> str:
    """As "1.20 km", "$1,200" or "1,200 EUR"."""
    sign = "km" if document["cost_unit"] == "km" else document["currency"]
    return f"{number(cost)} {sign}" if sign[-1:].isalpha() else f"{sign}{number(cost)}"


def cost_heading(document: Document) -> str:
    return ", ".join(filter(None, ["cost", "km" if document["cost_unit"] == "km" else document["currency"]]))


def earthquake_lines(document: Document) -> list[str]:
    """With the plan's figures, if it has one."""
    rows, planned = [], "gain" in document
    for name, each in document["earthquakes"].items():
        row = [name, chance(each["weight"]), with_error(each["before"], each["before_standard_error"], 2)]
        if planned:
            row.append(with_error(each["after"], each["after_standard_error"], 2))
            row.append(points(each["gain"], each["gain_standard_error"], decimals_for(each["gain"])))
        rows.append(row)
    heading = ["By earthquake", "weight", *(["before", "after", "gain, points"] if planned else ["expected"])]
    return text.table([heading, *rows], "<" + ">" * (len(heading) - 1))


def facility_lines(document: Document) -> list[str]:
    rows = [
        (
            name + (" (in the plan)" if each.get("chosen") else ""),
            number(each["cost"]),
            benefit_in_words(each, decimals_for(each["benefit"] or 0)),
            chance(each["p_fail"]),
        )
        for name, each in list(document["facilities"].items())[:PIPES_SHOWN]
    ]
    heading = "Tanks and pumps", cost_heading(document), "benefit alone, points", "chance of failure"
    return text.table([heading, *rows], "<>>>")


def benefit_in_words(candidate: Document, decimals: int) -> str:
    if candidate["benefit"] is None:
        return "not tried"
    return points(candidate["benefit"], candidate["standard_error"], decimals)


def decimals_for(share: float) -> int:
    """Enough, in percentage points, for three digits of this share."""
    return min(max(2 - math.floor(math.log10(100 * share)), 2), 6) if share > 0 else 2


def length_of(pipe: Document, units: Units) -> str:
    return number(pipe["length_m"] / units.length_m)


def length_unit(units: Units) -> str:
    return "m" if units.metric else "ft"
