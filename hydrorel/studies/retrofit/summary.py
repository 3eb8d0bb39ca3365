"""The summary of a retrofit plan."""

from hydrorel.network.units import Units
from hydrorel.report import text
from hydrorel.report.text import Document, count, number, percent, points, with_error
from hydrorel.studies.pipe_benefits.summary import (
    PIPES_SHOWN,
    decimals_for,
    heading_lines,
    length_of,
    length_unit,
    mean_in_words,
    solves_in_words,
)


def retrofit_summary(document: Document, units: Units) -> str:
    plan, gain = document["pipes"], document["gain"]
    unit = " km" if document["cost_unit"] == "km" else ""
    cost, decimals = f"cost{unit and ', km'}", decimals_for(gain["mean"])
    loss = document["intact"] - document["before"]["mean"]
    share = (
        f", or {percent(gain['mean'] / loss, 0)} of the earthquake's loss"
        if loss > gain["mean"] / 2 > 0
        else ""
    )
    facts = {
        "Plan": f"{count(len(plan), 'pipe')}, for {number(document['cost'])}{unit} of a budget of "
        f"{number(document['budget'])}{unit}",
        "Intact": percent(document["intact"], 2),
        "Before": mean_in_words(document["before"]),
        "After": mean_in_words(document["after"]),
        "Gain": f"{points(gain['mean'], gain['standard_error'], decimals)} points{share}",
        "Method": solves_in_words(document)
        + ("" if document["method"] == "full" else ". The gain is from states that did not choose the plan."),
        **text.engine(document),
    }
    chosen = [(name, document["candidates"][name]) for name in plan[:PIPES_SHOWN]]
    each = decimals_for(max((pipe["benefit"] for _, pipe in chosen), default=0))
    rows = [
        (
            name,
            number(pipe["cost"]),
            points(pipe["benefit"], pipe["standard_error"], each),
            length_of(pipe, units),
        )
        for name, pipe in chosen
    ]
    listed = text.table(
        [("Pipes, in order", cost, "benefit alone, points", f"length, {length_unit(units)}"), *rows], "<>>>"
    )
    if len(plan) > len(rows):
        listed.append(f"  ... and {len(plan) - len(rows):,} more. --out and --json have them all.")
    curve = [
        (
            f"first {count(step['pipe_count'], 'pipe')}",
            number(step["cost"]),
            with_error(step["mean"], step["standard_error"], 2),
            points(step["gain"], step["gain_standard_error"], decimals),
        )
        for step in document["curve"][1:]
    ]
    return text.page(
        [
            [*heading_lines(document), *text.facts(facts)],
            listed,
            text.table([("With less money", cost, "expected", "gain, points"), *curve], "<>>>"),
            text.assumptions(document),
        ]
    )
