"""The summary of a ranking."""

import math

from hydrorel.network.units import Units
from hydrorel.report import text
from hydrorel.report.text import Document, chance, number, percent, points
from hydrorel.studies.pipe_benefits.summary import (
    PIPES_SHOWN,
    decimals_for,
    earthquake_lines,
    facility_lines,
    heading_lines,
    length_of,
    length_unit,
    mean_in_words,
    solves_in_words,
)

_SINGLES_SHOWN = 5


def rank_summary(document: Document, units: Units) -> str:
    pipes, per = list(document["pipes"].items()), _per(document)
    decimals = decimals_for(max(pipe["benefit"] for _, pipe in pipes[:PIPES_SHOWN]))
    rows = [
        (
            name,
            points(pipe["benefit"], pipe["standard_error"], decimals),
            "-" if pipe[per[0]] is None else number(100 * pipe[per[0]] * per[2]),
            chance(pipe["p_leak"] + pipe["p_break"]),
            length_of(pipe, units),
        )
        for name, pipe in pipes[:PIPES_SHOWN]
    ]
    title = {"benefit": "Most benefit", "per-km": "Most per km", "per-cost": "Most per cost"}[document["by"]]
    heading = title, "benefit, points", per[1], "chance of damage", f"length, {length_unit(units)}"
    worst = sorted(pipes, key=lambda item: -(item[1]["loss_if_break"] or 0))[:_SINGLES_SHOWN]
    singles = [
        (name, *(_loss(pipe[f"loss_if_{kind}"]) for kind in ("leak", "break"))) for name, pipe in worst
    ]
    facts = {
        "Intact": percent(document["intact"], 2),
        "Expected": mean_in_words(document["before"]),
        "Benefit": "the points of that share gained if this pipe alone could not fail. Benefits do not add "
        "up: `hydrorel retrofit` chooses a set.",
        "Method": solves_in_words(document),
        **text.engine(document),
    }
    return text.page(
        [
            [*heading_lines(document), *text.facts(facts)],
            text.table([heading, *rows], "<>>>>"),
            facility_lines(document),
            earthquake_lines(document),
            text.table([("Worst as the only damage", "loss if it leaks", "if it breaks"), *singles], "<>>"),
            text.assumptions(document),
        ]
    )


def _per(document: Document) -> tuple[str, str, float]:
    """The key, heading and scale of the benefit per length, or per a round sum of money."""
    if document["cost_unit"] == "km" or document["by"] == "per-km":
        return "benefit_per_km", "per km", 1
    scale = 10 ** math.floor(math.log10(max(pipe["cost"] for pipe in document["pipes"].values()) or 1))
    return "benefit_per_cost", f"per {scale:,} of cost", scale


def _loss(share: float | None) -> str:
    return "UNSOLVED" if share is None else percent(share, 2)
