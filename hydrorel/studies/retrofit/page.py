"""The pages that say which pipes to strengthen: rank and retrofit."""

import numpy as np

from hydrorel.arrays import Flags
from hydrorel.report.content import estimates
from hydrorel.report.content import pipes as about_pipes
from hydrorel.report.content.layers import APART, GOOD, graded, layer, marked, only
from hydrorel.report.content.parts import Axis, Chart, Column, Content, Fact, Layer, Series, Table
from hydrorel.report.content.records import Records, estimate_text, falling, points_text, share_text
from hydrorel.report.sketch import PLAIN
from hydrorel.report.subject import Subject
from hydrorel.report.text import Z_95, Document, amount, count, percent

_BENEFIT = (
    "The rise in the expected share delivered, in percentage points, from a retrofit of this pipe alone."
)


def rank_content(subject: Subject) -> Content:
    document, pipes = subject.document, about_pipes.pipes_of(subject)
    order, clear, by = falling(-pipes["rank"]), _is_clear(pipes), document["by"]
    # Each measure's name, and what it divides a benefit by.
    measures = {"benefit": ("", np.ones(len(order))), "per-km": (" per km", pipes["length_m"] / 1000)}
    if document["cost_unit"] != "km" or by == "per-cost":
        round_sum = 10 ** np.floor(np.log10(pipes["cost"].max() or 1))
        costs = only(pipes["cost"], pipes["cost"] > 0) / round_sum
        measures["per-cost"] = f" per {amount(round_sum)} of cost", costs
    scores = {
        name: pipes.adding(
            score=100 * pipes["benefit"] / divisor, error=100 * pipes["standard_error"] / divisor
        )
        for name, (_, divisor) in measures.items()
    }
    columns = [
        pipes.numbers("Rank", "rank", amount),
        *(
            scores[name].estimates(f"Benefit, points{per}", "score", "error")
            for name, (per, _) in measures.items()
        ),
        *([_costs(document, pipes)] if document["cost_unit"] != "km" else []),
        *about_pipes.sizes(subject.network),
        about_pipes.failure_chance(pipes),
        pipes.numbers("Loss if it alone breaks", "loss_if_break", percent),
    ]
    first, per, ranked = order[0], measures[by][0], scores[by]
    best = "No pipe's benefit stands clear of its error."
    if clear.any():
        gain = estimate_text(100 * pipes["benefit"][first], 100 * pipes["standard_error"][first])
        best = f"Pipe {pipes.ids[first]} ranks first in benefit{per}: "
        best += f"its retrofit adds {gain} percentage points."
    axis, ends = Axis(f"Benefit, percentage points{per}"), ranked.interval("score", "error")
    losses, lost = pipes["loss_if_break"], Axis("Loss if this pipe alone breaks", percent=True)
    note = f"{_BENEFIT} Benefits do not add up, and pipes whose intervals overlap may swap places."
    return Content(
        title="Pipes ranked by the benefit of a retrofit",
        answer=f"{about_pipes.after_earthquake(subject)}, the network is expected to deliver "
        f"{_mean(document['before'])} of {document['target']}. {best}",
        caveat=estimates.caveat(document["method"] != "full"),
        facts=[
            Fact("Expected delivery", percent(document["before"]["mean"]), _against_intact(document)),
            Fact("Pipes with a clear benefit", f"{clear.sum():,}", f"of {len(order):,}"),
            about_pipes.expected_damage(pipes),
        ],
        layers=[_benefit_layer(pipes), about_pipes.failure_layer(pipes)],
        details={"pipe": columns},
        charts=[
            *estimates.bars("ranking", "The first pipes", axis, ranked, "score", ends, order),
            *estimates.bars(
                "breaks",
                "The worst single breaks",
                lost,
                pipes,
                "loss_if_break",
                None,
                falling(losses, losses > 0),
            ),
        ],
        tables=[Table("Ranking", note, [pipes.names("Pipe"), *columns], order, "pipe")],
        method=estimates.method(document),
    )


def retrofit_content(subject: Subject) -> Content:
    document, pipes = subject.document, about_pipes.pipes_of(subject, "candidates")
    before, after, gain = (document[key] for key in ("before", "after", "gain"))
    chosen, curve = pipes["chosen"] == 1, Records(document["curve"])
    cost, budget = (
        amount(document[key]) + " km" * (document["cost_unit"] == "km") for key in ("cost", "budget")
    )
    gained = points_text(gain["mean"], gain["standard_error"])
    names, place = pipes.names("Pipe"), pipes.numbers("Order", "order", amount)
    columns = [
        _costs(document, pipes),
        pipes.points("Benefit alone", "benefit", "standard_error"),
        *about_pipes.sizes(subject.network),
        about_pipes.failure_chance(pipes),
    ]
    steps = [
        curve.numbers("First pipes of the plan", "pipe_count", amount),
        _costs(document, curve),
        curve.shares("Expected delivery", "mean", "standard_error", 2),
        curve.points("Gain", "gain", "gain_standard_error"),
    ]
    answer = (
        f"a retrofit of {count(int(chosen.sum()), 'pipe')}, costing {cost}, raises the expected delivery "
        f"from {percent(before['mean'], 2)} to {percent(after['mean'], 2)} of {document['target']}: "
        f"a gain of {gained} percentage points."
    )
    if not chosen.any():
        answer = f"the network is expected to deliver {_mean(before)} of {document['target']}. "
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
            Fact("Before", _mean(before), _against_intact(document)),
            Fact("After", _mean(after), "with the plan"),
            Fact("Gain", gained, "percentage points"),
            Fact("Cost", cost, f"of a budget of {budget}"),
        ],
        layers=[
            layer("plan", "Pipes chosen", "pipe", [marked("to retrofit", chosen, APART, 1)]),
            _benefit_layer(pipes),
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
                _BENEFIT,
                [names, *columns],
                falling(pipes["benefit"], ~chosen & _is_clear(pipes)),
                "pipe",
            ),
        ],
        method=estimates.method(document),
    )


def _mean(figure: Document) -> str:
    return share_text(figure["mean"], figure["standard_error"], 2)


def _against_intact(document: Document) -> str:
    return f"against {percent(document['intact'])} with no damage"


def _costs(document: Document, records: Records) -> Column:
    return records.numbers("Cost, km" if document["cost_unit"] == "km" else "Cost", "cost", amount)


def _is_clear(pipes: Records) -> Flags:
    return pipes["benefit"] > Z_95 * pipes["standard_error"]


def _benefit_layer(pipes: Records) -> Layer:
    clear = _is_clear(pipes)
    shades = graded(only(100 * pipes["benefit"], clear), scale=GOOD)
    unclear = marked("no clear benefit", ~clear, PLAIN, -0.3)
    return layer("benefit", "Retrofit benefit, points", "pipe", [*shades, unclear], _BENEFIT)


def _budget_chart(curve: Records, cost: str) -> Chart:
    low, high = curve.interval("gain", "gain_standard_error")
    series = Series("", curve["cost"], 100 * curve["gain"], 100 * low, 100 * high, "joined")
    note = "Each point takes the plan's first pipes. Any bars are 95% intervals."
    return Chart("budget", "Gain against cost", note, Axis(cost), Axis("Gain, percentage points"), [series])
