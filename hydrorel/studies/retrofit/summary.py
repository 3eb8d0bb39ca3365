"""The summaries of a ranking and of a retrofit plan."""

import math

from hydrorel.network.units import Units
from hydrorel.report import text
from hydrorel.report.text import Document, chance, count, number, percent, points, with_error

_PIPES_SHOWN, _SINGLES_SHOWN = 15, 5


def rank_summary(document: Document, units: Units) -> str:
    pipes, per = list(document["pipes"].items()), _per(document)
    decimals = _decimals(max(pipe["benefit"] for _, pipe in pipes[:_PIPES_SHOWN]))
    rows = [
        (
            name,
            points(pipe["benefit"], pipe["standard_error"], decimals),
            "-" if pipe[per[0]] is None else number(100 * pipe[per[0]] * per[2]),
            chance(pipe["p_leak"] + pipe["p_break"]),
            _length(pipe, units),
        )
        for name, pipe in pipes[:_PIPES_SHOWN]
    ]
    title = {"benefit": "Most benefit", "per-km": "Most per km", "per-cost": "Most per cost"}[document["by"]]
    heading = title, "benefit, points", per[1], "chance of damage", f"length, {_length_unit(units)}"
    worst = sorted(pipes, key=lambda item: -(item[1]["loss_if_break"] or 0))[:_SINGLES_SHOWN]
    singles = [
        (name, *(_loss(pipe[f"loss_if_{kind}"]) for kind in ("leak", "break"))) for name, pipe in worst
    ]
    facts = {
        "Intact": percent(document["intact"], 2),
        "Expected": _mean(document["before"]),
        "Benefit": "the points of that share gained if this pipe alone could not fail. Benefits do not add "
        "up: `hydrorel retrofit` chooses a set.",
        "Method": _method(document),
        **text.engine(document),
    }
    return text.page(
        [
            [*_heading(document), *text.facts(facts)],
            text.table([heading, *rows], "<>>>>"),
            text.table([("Worst as the only damage", "loss if it leaks", "if it breaks"), *singles], "<>>"),
            text.assumptions(document),
        ]
    )


def retrofit_summary(document: Document, units: Units) -> str:
    plan, gain = document["pipes"], document["gain"]
    unit = " km" if document["cost_unit"] == "km" else ""
    cost, decimals = f"cost{unit and ', km'}", _decimals(gain["mean"])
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
        "Before": _mean(document["before"]),
        "After": _mean(document["after"]),
        "Gain": f"{points(gain['mean'], gain['standard_error'], decimals)} points{share}",
        "Method": _method(document)
        + ("" if document["method"] == "full" else ". The gain is from states that did not choose the plan."),
        **text.engine(document),
    }
    chosen = [(name, document["candidates"][name]) for name in plan[:_PIPES_SHOWN]]
    each = _decimals(max((pipe["benefit"] for _, pipe in chosen), default=0))
    rows = [
        (
            name,
            number(pipe["cost"]),
            points(pipe["benefit"], pipe["standard_error"], each),
            _length(pipe, units),
        )
        for name, pipe in chosen
    ]
    listed = text.table(
        [("Pipes, in order", cost, "benefit alone, points", f"length, {_length_unit(units)}"), *rows], "<>>>"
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
            [*_heading(document), *text.facts(facts)],
            listed,
            text.table([("With less money", cost, "expected", "gain, points"), *curve], "<>>>"),
            text.assumptions(document),
        ]
    )


def _heading(document: Document) -> list[str]:
    return text.paragraph(f"{document['model']}: share of {document['target']} delivered")


def _mean(figure: Document) -> str:
    return with_error(figure["mean"], figure["standard_error"], 2)


def _method(document: Document) -> str:
    parts = [f"{count(document['states_solved'], 'state')} solved"]
    parts += [f"{document['states_reused']:,} of them stored"] if document["states_reused"] else []
    parts += [f"{document['states_unsolved']:,} UNSOLVED"] if document["states_unsolved"] else []
    margins = (
        "" if document["method"] == "full" else f" (seed {document['seed']}); margins are 95% half-widths"
    )
    return f"{document['method']}: {', '.join(parts)}{margins}"


def _per(document: Document) -> tuple[str, str, float]:
    """The key, heading and scale of the benefit per length, or per a round sum of money."""
    if document["cost_unit"] == "km" or document["by"] == "per-km":
        return "benefit_per_km", "per km", 1
    scale = 10 ** math.floor(math.log10(max(pipe["cost"] for pipe in document["pipes"].values()) or 1))
    return "benefit_per_cost", f"per {scale:,} of cost", scale


def _decimals(share: float) -> int:
    """Enough, in percentage points, for three digits of this share."""
    return min(max(2 - math.floor(math.log10(100 * share)), 2), 6) if share > 0 else 2


def _loss(share: float | None) -> str:
    return "UNSOLVED" if share is None else percent(share, 2)


def _length(pipe: Document, units: Units) -> str:
    return number(pipe["length_m"] / units.length_m)


def _length_unit(units: Units) -> str:
    return "m" if units.metric else "ft"
