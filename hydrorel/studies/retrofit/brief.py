"""The first screen of a retrofit plan."""

from hydrorel.report.content import plain
from hydrorel.report.content.parts import Brief, Fact, Table
from hydrorel.report.subject import Subject
from hydrorel.report.text import Z_95, Document, amount
from hydrorel.studies.common.first_screen import first_screen, how_sure, share_margins
from hydrorel.studies.pipe_benefits.page import (
    earthquake_line,
    earthquake_table,
    facility_table,
    opening,
    what_is_needed,
)
from hydrorel.studies.pipe_benefits.summary import cost_in_words
from hydrorel.studies.retrofit.summary import chosen_facilities, works_of


def plan_brief(subject: Subject, pipes: Table) -> Brief:
    document = subject.document
    before, after, gain = (document[key] for key in ("before", "after", "gain"))
    today, then = _told_apart(before["mean"], after["mean"])
    cost = cost_in_words(document, document["cost"])
    answer = f"{opening(subject)}, the network delivers on average {today} of {what_is_needed(document)}. "
    if len(document["curve"]) == 1:
        answer += "Nothing within the budget improves on that."
    else:
        answer += f"Work on {works_of(document)}, for {cost}, makes that {then}."
    budget = document["budget"]
    facts = [
        Fact("Today", today, "of what is needed, on average"),
        Fact("With the plan", then, f"a gain of {plain.about(100 * gain['mean'])} percentage points"),
        Fact(
            "Cost",
            cost,
            "as listed" if budget is None else f"of a budget of {cost_in_words(document, budget)}",
        ),
    ]
    margins = share_margins(gain["standard_error"], "the gain") + share_margins(before["standard_error"])
    lines = {**earthquake_line(document), "The work": _work(document), "Your own list": _given(document)}
    tables = [facility_table(document, chosen=True), pipes, earthquake_table(document)]
    return first_screen(subject, answer, facts, how_sure(subject, margins), tables=tables, lines=lines)


def _told_apart(before: float, after: float) -> tuple[str, str]:
    """Whole percentages could hide a small gain, or double it."""
    if abs(after - before) >= 0.05 or before == after:
        return plain.share(before), plain.share(after)
    return f"{before:.1%}", f"{after:.1%}"


def _work(document: Document) -> str:
    words = "Each pipe in the plan is taken never to fail again, which no real pipe can promise."
    if material := document["replace_with"]:
        words = f"Each pipe in the plan is replaced with {material} of the same size."
    elif factor := document["rate_factor"]:
        words = f"Each pipe in the plan then needs {amount(100 * factor)}% of the repairs that it would now."
    if facilities := chosen_facilities(document):
        words += f" These are made so that they cannot fail: {', '.join(facilities)}."
    if document["cost_unit"] == "km":
        words += " No prices were given, so costs are in km of pipe."
    return words


def _given(document: Document) -> str:
    if (given := document["given_plan"]) is None or document["budget"] is None:
        return ""
    difference, error = given["difference"]["mean"], given["difference"]["standard_error"]
    verdict = "The two cannot be told apart."
    if abs(difference) > max(Z_95 * error, 1e-9):
        size = plain.about(100 * abs(difference))
        verdict = f"The plan here gains {size} points {'more' if difference > 0 else 'less'}."
    gain, cost = plain.about(100 * given["gain"]["mean"]), cost_in_words(document, given["cost"])
    return f"It costs {cost}, and gains {gain} percentage points. {verdict}"
