"""The page of a retrofit plan."""

from hydrorel.report.content import estimates
from hydrorel.report.content import pipes as about_pipes
from hydrorel.report.content.layers import APART, layer, marked
from hydrorel.report.content.parts import Axis, Chart, Content, Fact, Series, Table
from hydrorel.report.content.records import Records, falling, points_text
from hydrorel.report.subject import Subject
from hydrorel.report.text import amount, count, percent
from hydrorel.studies.pipe_benefits.page import (
    BENEFIT,
    against_intact,
    benefit_layer,
    cost_column,
    is_clear,
    mean_text,
)


def retrofit_page(subject: Subject) -> Content:
    document, pipes = subject.document, about_pipes.pipes_of(subject, "candidates")
    before, after, gain = (document[key] for key in ("before", "after", "gain"))
    chosen, curve = pipes["chosen"] == 1, Records(document["curve"])
    cost, budget = (
        amount(document[key]) + " km" * (document["cost_unit"] == "km") for key in ("cost", "budget")
    )
    gained = points_text(gain["mean"], gain["standard_error"])
    names, place = pipes.names("Pipe"), pipes.numbers("Order", "order", amount)
    columns = [
        cost_column(document, pipes),
        pipes.points("Benefit alone", "benefit", "standard_error"),
        *about_pipes.sizes(subject.network),
        about_pipes.failure_chance(pipes),
    ]
    steps = [
        curve.numbers("First pipes of the plan", "pipe_count", amount),
        cost_column(document, curve),
        curve.shares("Expected delivery", "mean", "standard_error", 2),
        curve.points("Gain", "gain", "gain_standard_error"),
    ]
    answer = (
        f"a retrofit of {count(int(chosen.sum()), 'pipe')}, costing {cost}, raises the expected delivery "
        f"from {percent(before['mean'], 2)} to {percent(after['mean'], 2)} of {document['target']}: "
        f"a gain of {gained} percentage points."
    )
    if not chosen.any():
        answer = f"the network is expected to deliver {mean_text(before)} of {document['target']}. "
        answer += "The plan is empty."
    plan, alone = falling(-pipes["order"], chosen), Axis("Benefit of this pipe alone, percentage points")
    in_points = pipes.adding(benefit=100 * pipes["benefit"], error=100 * pipes["standard_error"])
    ends = in_points.interval("benefit", "error")
    fresh = " The gain is from states that did not choose the plan." * (document["method"] != "full")
    return Content(
        title="A retrofit plan",
        answer=f"{about_pipes.after_earthquake(subject)}, {answer}",
        caveat=estimates.caveat(document["method"] != "full") + fresh,
        facts=[
            Fact("Before", mean_text(before), against_intact(document)),
            Fact("After", mean_text(after), "with the plan"),
            Fact("Gain", gained, "percentage points"),
            Fact("Cost", cost, f"of a budget of {budget}"),
        ],
        layers=[
            layer("plan", "Pipes chosen", "pipe", [marked("to retrofit", chosen, APART, 1)]),
            benefit_layer(pipes),
            about_pipes.failure_layer(pipes),
        ],
        details={"pipe": [place, *columns]},
        charts=[
            *([_budget_chart(curve, steps[1].title)] if chosen.any() else []),
            *estimates.bars("plan", "The plan's first pipes", alone, in_points, "benefit", ends, plan),
        ],
        tables=[
            Table("The plan", "", [names, place, *columns], plan, "pipe", whole=True),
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
    )


def _budget_chart(curve: Records, cost: str) -> Chart:
    low, high = curve.interval("gain", "gain_standard_error")
    series = Series("", curve["cost"], 100 * curve["gain"], 100 * low, 100 * high, "joined")
    note = "Each point takes the plan's first pipes. Any bars are 95% intervals."
    return Chart("budget", "Gain against cost", note, Axis(cost), Axis("Gain, percentage points"), [series])
