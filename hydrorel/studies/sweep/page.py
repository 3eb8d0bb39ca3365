"""The page of a sweep."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from hydrorel.arrays import Floats
from hydrorel.report.content import estimates
from hydrorel.report.content.parts import MOST_SERIES, Axis, Chart, Column, Content, Series, Table
from hydrorel.report.content.records import Records, share_text
from hydrorel.report.subject import Subject
from hydrorel.report.text import Document, count, is_biased, percent, points
from hydrorel.studies.msr.page import reliability_layer
from hydrorel.studies.sweep.brief import sweep_brief
from hydrorel.studies.sweep.summary import is_reference, models
from hydrorel.studies.sweep.words import are_numbers, title, with_unit, word

_MODEL_DIFFERENCE = "model_difference", "model_difference_standard_error"
_MOST_MODELS_NAMED = 3


def sweep_page(subject: Subject, on_map: Sequence[bool]) -> Content:
    """`on_map` marks the cases whose nodes can be drawn on the map, which is the first model's."""
    document, network = subject.document, subject.network
    cases, names, table = document["cases"], document["parameters"], Records(document["table"])
    labels = [_label(case["parameters"], names) for case in cases]
    ends = {"worst": int(table["mean"].argmin()), "best": int(table["mean"].argmax())}
    worst, best = (
        f"{share_text(table['mean'][case], table['standard_error'][case], 2)} ({labels[case]})"
        for case in ends.values()
    )
    layers, of_nodes = [], []
    for name, case in ends.items():
        if not on_map[case]:
            continue
        nodes = Records.by_id(cases[case]["nodes"], network.junction_ids)
        drawn = reliability_layer(cases[case], nodes)
        note = f"{drawn.note} With {labels[case]}."
        if not is_reference(document, case) and models(document):
            note += f" The map is that of {models(document)[0]}."
        layers.append(replace(drawn, name=name, title=f"Node reliability, {name} case", note=note))
        of_nodes.append(
            nodes.shares(f"Reliability, {name} case", "reliability", "reliability_standard_error")
        )
    varied = [_parameter_column(name, [case["parameters"][name] for case in cases]) for name in names]
    key, against = ("model_difference", "model") if models(document) else ("difference", "case")
    figures = [
        table.numbers("With no damage", "intact", lambda share: percent(share, 2)),
        table.shares("Expected", "mean", "standard_error", 2),
        table.points(f"Against the first {against}", key, f"{key}_standard_error"),
        table.numbers("Standard deviation", "std", percent),
    ]
    own = [
        " ".join(line for line in case["assumptions"] if line not in document["assumptions"])
        for case in cases
    ]
    flatters = " Both flatter it, as they are of the likeliest states alone." if is_biased(document) else ""
    return Content(
        title="Water service, case by case",
        answer=f"Over {count(len(cases), 'case')}, the share of its demand that the network is expected to "
        f"deliver runs from {worst} to {best}.{flatters}{_about_models(document, table)}",
        caveat=estimates.caveat(any(case["states_sampled"] for case in cases), is_biased(document)),
        cautions=estimates.negative_pressure(
            max(case["negative_pressure_probability"] for case in cases), "In up to"
        ),
        layers=layers,
        details={"node": of_nodes},
        charts=[_sweep_chart(document, table), *_model_charts(document, table), _outcomes(cases, labels)],
        tables=[
            Table("Cases", "", [*varied, *figures], range(len(cases)), whole=True),
            Table(
                "Assumptions that differ",
                "",
                [Column("Case", labels), Column("Assumes", own)],
                [place for place, words in enumerate(own) if words],
            ),
        ],
        method=estimates.method(document),
        main_plot="sweep",
        brief=sweep_brief(subject),
    )


def _label(parameters: Document, names: list[str]) -> str:
    return ", ".join(
        word(value) if name == "model" else f"{name.replace('_', ' ')} {with_unit(name, value)}"
        for name, value in parameters.items()
        if name in names
    )


def _parameter_column(name: str, values: list[Any]) -> Column:
    numbers = np.array(values, dtype=float) if are_numbers(values) else None
    return Column(title(name, values), list(map(word, values)), numbers)


def _about_models(document: Document, table: Records) -> str:
    labels, parts = models(document), []
    for place, label in enumerate(labels[1 : 1 + _MOST_MODELS_NAMED], 1):
        changes, errors = (table[key][place :: len(labels)] for key in _MODEL_DIFFERENCE)
        ends = dict.fromkeys((int(changes.argmin()), int(changes.argmax())))
        texts = [points(changes[end], errors[end]).replace("+/-", "±") for end in ends]
        parts.append(f"{label} makes a difference of {' to '.join(texts)} points")
    return f" Against {labels[0]}, {'; '.join(parts)}." if parts else ""


def _sweep_chart(document: Document, table: Records) -> Chart:
    cases, figures = (
        [case["parameters"] for case in document["cases"]],
        ("mean", "interval_low", "interval_high"),
    )
    axis = Axis("Expected share delivered", percent=True)
    return _along_an_option("sweep", axis.label, axis, cases, *(table[figure] for figure in figures))


def _model_charts(document: Document, table: Records) -> list[Chart]:
    if not (labels := models(document)):
        return []
    rows = [place for place in range(len(table.rows)) if not is_reference(document, place)]
    figures = (100 * each[rows] for each in (table["model_difference"], *table.interval(*_MODEL_DIFFERENCE)))
    cases = [document["cases"][row]["parameters"] for row in rows]
    chart = _along_an_option("models", f"Against {labels[0]}", Axis("Difference, points"), cases, *figures)
    x = np.concatenate([series.x for series in chart.series])
    level = Series("", np.array(chart.x.limits or (x.min(), x.max())), np.zeros(2), style="dashed", colour=-1)
    return [replace(chart, series=[*chart.series, level])]


def _along_an_option(
    kind: str, heading: str, axis: Axis, cases: list[Document], y: Floats, low: Floats, high: Floats
) -> Chart:
    """Along the option with most numbers, with a line for each combination of the others."""
    taken = {name: list(dict.fromkeys(case[name] for case in cases)) for name in cases[0]}
    along = max(taken, key=lambda name: (are_numbers(taken[name]), len(taken[name])))
    numeric, others = are_numbers(taken[along]), [name for name in taken if name != along]
    x = np.array([case[along] if numeric else taken[along].index(case[along]) for case in cases], dtype=float)
    lines: dict[str, list[int]] = {}
    for place in np.argsort(x, kind="stable").tolist():
        lines.setdefault(_label(cases[place], others), []).append(place)
    shown = list(lines.items())[:MOST_SERIES]
    series = [
        Series(
            label,
            # Words have no order for a line to follow, so their points stand side by side.
            x[rows] + (0 if numeric else 0.08 * (colour - (len(shown) - 1) / 2)),
            y[rows],
            low[rows],
            high[rows],
            style="joined" if numeric else "points",
            colour=colour,
        )
        for colour, (label, rows) in enumerate(shown)
    ]
    words, limits = (
        ([], None) if numeric else (list(map(word, taken[along])), (-0.5, len(taken[along]) - 0.5))
    )
    return Chart(
        kind,
        heading,
        "The bars are 95% intervals. One may be smaller than its mark.",
        Axis(title(along, taken[along]), words=words, limits=limits),
        axis,
        series,
        legend_title=f"The first {len(shown)} of {len(lines):,}" if len(shown) < len(lines) else "",
    )


def _outcomes(cases: list[Document], labels: list[str]) -> Chart:
    """Of cases from the best to the worst."""
    order = np.argsort([-case["serviceability"]["mean"] for case in cases], kind="stable")
    shown = order[np.unique(np.linspace(0, len(cases) - 1, MOST_SERIES).round().astype(int))].tolist()
    curves = {labels[case]: cases[case]["cdfs"]["serviceability"] for case in shown}
    chart = estimates.exceedance_of(
        {label: (np.array(cdf["value"]), np.array(cdf["probability"])) for label, cdf in curves.items()}
    )
    some = f"{len(shown)} of the {len(cases):,} cases" if len(shown) < len(cases) else ""
    return replace(chart, note="Each curve is drawn to within half a percentage point.", legend_title=some)
