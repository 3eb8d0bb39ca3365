"""The summary of a retrofit plan."""

from hydrorel.network.units import Units
from hydrorel.report import text
from hydrorel.report.text import Document, count, number, percent, points, with_error
from hydrorel.studies.pipe_benefits.summary import (
    PIPES_SHOWN,
    benefit_in_words,
    cost_heading,
    cost_in_words,
    decimals_for,
    earthquake_lines,
    facility_lines,
    heading_lines,
    length_of,
    length_unit,
    mean_in_words,
    solves_in_words,
)


def works(pipes: int, facilities: int) -> str:
    more = f"{facilities:,} {'facility' if facilities == 1 else 'facilities'}"
    if not facilities:
        return count(pipes, "pipe")
    return f"{count(pipes, 'pipe')} and {more}" if pipes else more


def chosen_facilities(document: Document) -> list[str]:
    return [name for name, each in document["facilities"].items() if each["chosen"]]


def works_of(document: Document) -> str:
    return works(len(document["pipes"]), len(chosen_facilities(document)))


def retrofit_summary(document: Document, units: Units) -> str:
    gain, chooses = document["gain"], document["budget"] is not None
    decimals, loss = decimals_for(gain["mean"]), document["intact"] - document["before"]["mean"]
    share = ""
    if loss > gain["mean"] / 2 > 0:
        share = f", or {percent(gain['mean'] / loss, 0)} of the earthquake's loss"
    budget = f" of a budget of {cost_in_words(document, document['budget'])}" if chooses else ""
    searched = chooses and document["method"] != "full"
    facts = {
        "Plan" if chooses else "Your plan": f"{works_of(document)}, for "
        f"{cost_in_words(document, document['cost'])}{budget}",
        "Intact": percent(document["intact"], 2),
        "Before": mean_in_words(document["before"]),
        "After": mean_in_words(document["after"]),
        "Gain": f"{points(gain['mean'], gain['standard_error'], decimals)} points{share}",
        **({"Your plan": _given(document, decimals)} if chooses and document["given_plan"] else {}),
        "Method": solves_in_words(document)
        + (". The gain is from states that did not choose the plan." if searched else ""),
        **text.engine(document),
    }
    curve = [
        (
            f"first {works(step['pipe_count'], step['facility_count'])}",
            number(step["cost"]),
            with_error(step["mean"], step["standard_error"], 2),
            points(step["gain"], step["gain_standard_error"], decimals),
        )
        for step in document["curve"][1:]
    ]
    return text.page(
        [
            [*heading_lines(document), *text.facts(facts)],
            _pipe_lines(document, units),
            facility_lines(document),
            earthquake_lines(document),
            text.table(
                [("With less money", cost_heading(document), "expected", "gain, points"), *curve], "<>>>"
            ),
            text.assumptions(document),
        ]
    )


def _given(document: Document, decimals: int) -> str:
    given = document["given_plan"]
    gain, difference = (
        points(given[key]["mean"], given[key]["standard_error"], decimals) for key in ("gain", "difference")
    )
    return (
        f"{works(len(given['pipes']), len(given['facilities']))}, for "
        f"{cost_in_words(document, given['cost'])}, gains {gain} points. Ours less yours is {difference}."
    )


def _pipe_lines(document: Document, units: Units) -> list[str]:
    plan = document["pipes"]
    chosen = {name: document["candidates"][name] for name in plan[:PIPES_SHOWN]}
    decimals = decimals_for(max((pipe["benefit"] for pipe in chosen.values()), default=0))
    known = [key for key in ("material", "year") if any(pipe[key] for pipe in chosen.values())]
    rows = [
        (
            name,
            number(pipe["cost"]),
            benefit_in_words(pipe, decimals),
            length_of(pipe, units),
            f"{pipe['diameter_m'] / units.diameter_m:,.4g}",
            *(str(pipe[key] or "-") for key in known),
        )
        for name, pipe in chosen.items()
    ]
    sizes = f"length, {length_unit(units)}", f"bore, {'mm' if units.metric else 'in'}"
    heading = "Pipes, in order", cost_heading(document), "benefit alone, points", *sizes, *known
    lines = text.table([heading, *rows], "<" + ">" * (len(heading) - 1))
    if len(plan) > len(rows):
        lines.append(f"  ... and {len(plan) - len(rows):,} more. --out and --json have them all.")
    return lines
