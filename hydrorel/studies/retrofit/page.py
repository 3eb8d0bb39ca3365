"""The page of a retrofit plan."""

from hydrorel.report.content import estimates
from hydrorel.report.content import pipes as about_pipes
from hydrorel.report.content.layers import APART, layer, marked
from hydrorel.report.content.parts import Axis, Chart, Content, Fact, Series, Table
from hydrorel.report.content.records import Records, falling, points_text
from hydrorel.report.subject import Subject
from hydrorel.report.text import amount, percent
from hydrorel.studies.pipe_benefits.page import (
    BENEFIT,
    against_intact,
    benefit_layer,
    cost_column,
    description,
    engineers_opening,
    facility_table,
    is_clear,
    mean_text,
)
from hydrorel.studies.pipe_benefits.summary import cost_in_words
from hydrorel.studies.retrofit.brief import plan_brief
from hydrorel.studies.retrofit.summary import works_of

_PLAN = (
    "In the order to do them. A pipe's benefit is how much more of the water needed is delivered if it alone "
    "is done, in percentage points. Benefits do not add up to the plan's gain."
)


def retrofit_page(subject: Subject) -> Content:
    document, pipes = subject.document, about_pipes.pipes_of(subject, "candidates")
    before, after, gain = (document[key] for key in ("before", "after", "gain"))
    chosen, curve = pipes["chosen"] == 1, Records(document["curve"])
    cost, is_empty = cost_in_words(document, document["cost"]), len(curve.rows) == 1
    budget = "as listed"
    if document["budget"] is not None:
        budget = f"of a budget of {cost_in_words(document, document['budget'])}"
    gained = points_text(gain["mean"], gain["standard_error"])
    names, place = pipes.names("Pipe"), pipes.numbers("Order", "order", amount)
    columns = [
        *description(subject, pipes),
        cost_column(document, pipes),
        pipes.points("Benefit alone", "benefit", "standard_error"),
        about_pipes.failure_chance(pipes),
    ]
    steps = [
        curve.numbers("First pipes of the plan", "pipe_count", amount),
        *([curve.numbers("Facilities", "facility_count", amount)] if curve["facility_count"].any() else []),
        cost_column(document, curve),
        curve.shares("Expected delivery", "mean", "standard_error", 2),
        curve.points("Gain", "gain", "gain_standard_error"),
    ]
    answer = (
        f"a retrofit of {works_of(document)}, costing {cost}, raises the expected delivery "
        f"from {percent(before['mean'], 2)} to {percent(after['mean'], 2)} of {document['target']}: "
        f"a gain of {gained} percentage points."
    )
    if is_empty:
        answer = f"the network is expected to deliver {mean_text(before)} of {document['target']}. "
        answer += "The plan is empty."
    plan, alone = falling(-pipes["order"], chosen), Axis("Benefit of this pipe alone, percentage points")
    in_points = pipes.adding(benefit=100 * pipes["benefit"], error=100 * pipes["standard_error"])
    ends = in_points.interval("benefit", "error")
    searched = document["method"] != "full" and document["budget"] is not None
    fresh = " The gain is from states that did not choose the plan." if searched else ""
    return Content(
        title="A retrofit plan",
        answer=f"{engineers_opening(subject)}, {answer}",
        caveat=estimates.caveat(document["method"] != "full") + fresh,
        facts=[
            Fact("Before", mean_text(before), against_intact(document)),
            Fact("After", mean_text(after), "with the plan"),
            Fact("Gain", gained, "percentage points"),
            Fact("Cost", cost, budget),
        ],
        layers=[
            layer("plan", "Pipes chosen", "pipe", [marked("to retrofit", chosen, APART, 1)]),
            benefit_layer(pipes),
            about_pipes.failure_layer(pipes),
        ],
        details={"pipe": [place, *columns]},
        charts=[
            *([] if is_empty else [_budget_chart(curve, cost_column(document, curve).title)]),
            *estimates.bars("plan", "The plan's first pipes", alone, in_points, "benefit", ends, plan),
        ],
        tables=[
            facility_table(document),
            Table("With less money", "", steps, range(1, len(curve.rows))),
            Table(
                "Pipes with most benefit that are not in the plan",
                BENEFIT,
                [names, *columns],
                falling(pipes["benefit"], ~chosen & is_clear(pipes)),
                "pipe",
            ),
        ],
        method=estimates.method(document),
        brief=plan_brief(
            subject, Table("The plan's pipes", _PLAN, [names, place, *columns], plan, "pipe", whole=True)
        ),
    )


def _budget_chart(curve: Records, cost: str) -> Chart:
    low, high = curve.interval("gain", "gain_standard_error")
    series = Series("", curve["cost"], 100 * curve["gain"], 100 * low, 100 * high, "joined")
    note = "Each point takes the plan's first pipes. Any bars are 95% intervals."
    return Chart("budget", "Gain against cost", note, Axis(cost), Axis("Gain, percentage points"), [series])
