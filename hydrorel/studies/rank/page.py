"""The page of a ranking."""

import numpy as np

from hydrorel.report.content import estimates
from hydrorel.report.content import pipes as about_pipes
from hydrorel.report.content.layers import only
from hydrorel.report.content.parts import Axis, Content, Fact, Table
from hydrorel.report.content.records import estimate_text, falling
from hydrorel.report.subject import Subject
from hydrorel.report.text import amount, percent
from hydrorel.studies.pipe_benefits.page import (
    BENEFIT,
    against_intact,
    benefit_layer,
    cost_column,
    description,
    earthquake_table,
    engineers_opening,
    facility_table,
    is_clear,
    mean_text,
)
from hydrorel.studies.rank.brief import rank_brief


def rank_page(subject: Subject) -> Content:
    document, pipes = subject.document, about_pipes.pipes_of(subject)
    order, clear, by = falling(-pipes["rank"]), is_clear(pipes), document["by"]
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
        *([cost_column(document, pipes)] if document["cost_unit"] != "km" else []),
        *description(subject, pipes),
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
    note = f"{BENEFIT} Benefits do not add up, and pipes whose intervals overlap may swap places."
    return Content(
        title="Pipes ranked by the benefit of a retrofit",
        answer=f"{engineers_opening(subject)}, the network is expected to deliver "
        f"{mean_text(document['before'])} of {document['target']}. {best}",
        caveat=estimates.caveat(document["method"] != "full"),
        facts=[
            Fact("Expected delivery", percent(document["before"]["mean"]), against_intact(document)),
            Fact("Pipes with a clear benefit", f"{clear.sum():,}", f"of {len(order):,}"),
            about_pipes.expected_damage(pipes),
        ],
        layers=[benefit_layer(pipes), about_pipes.failure_layer(pipes)],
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
        tables=[
            Table("Ranking", note, [pipes.names("Pipe"), *columns], order, "pipe"),
            facility_table(document),
            earthquake_table(document),
        ],
        brief=rank_brief(subject, pipes, [place for place in order if clear[place]]),
        method=estimates.method(document),
    )
