"""The page of a sweep."""

from dataclasses import replace
from typing import Any

import numpy as np

from hydrorel.report.content import estimates
from hydrorel.report.content.parts import MOST_SERIES, Axis, Chart, Column, Content, Series, Table
from hydrorel.report.content.records import Records, share_text
from hydrorel.report.subject import Subject
from hydrorel.report.text import Document, count, is_biased, percent
from hydrorel.studies.msr.page import reliability_layer

_UNITS = {
    "distance": "km",
    "pgv": "cm/s",
    "repair_rate": "per km",
    "required_pressure": "m",
    "vs30": "m/s",
    "bedrock_depth": "km",
    "map_scale": "m",
    "time": "h",
}


def sweep_page(subject: Subject) -> Content:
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
        nodes = Records.by_id(cases[case]["nodes"], network.junction_ids)
        drawn = reliability_layer(cases[case], nodes)
        note = f"{drawn.note} With {labels[case]}."
        layers.append(replace(drawn, name=name, title=f"Node reliability, {name} case", note=note))
        of_nodes.append(
            nodes.shares(f"Reliability, {name} case", "reliability", "reliability_standard_error")
        )
    varied = [_parameter_column(name, [case["parameters"][name] for case in cases]) for name in names]
    figures = [
        table.numbers("With no damage", "intact", lambda share: percent(share, 2)),
        table.shares("Expected", "mean", "standard_error", 2),
        table.points("Against the first case", "difference", "difference_standard_error"),
        table.numbers("Standard deviation", "std", percent),
    ]
    own = [
        " ".join(line for line in case["assumptions"] if line not in document["assumptions"])
        for case in cases
    ]
    flatters = " Both flatter it, as they are of the likeliest states alone." * is_biased(document)
    return Content(
        title="Water service, case by case",
        answer=f"Over {count(len(cases), 'case')}, the share of its demand that the network is expected to "
        f"deliver runs from {worst} to {best}.{flatters}",
        caveat=estimates.caveat(any(case["states_sampled"] for case in cases), is_biased(document)),
        cautions=estimates.negative_pressure(
            max(case["negative_pressure_probability"] for case in cases), "In up to"
        ),
        layers=layers,
        details={"node": of_nodes},
        charts=[_sweep_chart(document, table), _outcomes(cases, labels)],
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
    )


def _word(value: Any) -> str:
    return "none" if value is None else f"{value:g}" if isinstance(value, float) else str(value)


def _label(parameters: Document, names: list[str]) -> str:
    return ", ".join(
        f"{name.replace('_', ' ')} {_word(value)} {_UNITS.get(name, '') * _are_numbers([value])}".rstrip()
        for name, value in parameters.items()
        if name in names
    )


def _are_numbers(values: list[Any]) -> bool:
    return all(isinstance(value, int | float) and not isinstance(value, bool) for value in values)


def _title(name: str, values: list[Any]) -> str:
    title = {"pgv": "PGV"}.get(name, name.replace("_", " ").capitalize())
    return f"{title}, {_UNITS[name]}" if name in _UNITS and _are_numbers(values) else title


def _parameter_column(name: str, values: list[Any]) -> Column:
    numbers = np.array(values, dtype=float) if _are_numbers(values) else None
    return Column(_title(name, values), list(map(_word, values)), numbers)


def _sweep_chart(document: Document, table: Records) -> Chart:
    """Along the option with most numbers, with a line for each combination of the others."""
    cases = [case["parameters"] for case in document["cases"]]
    taken = {name: list(dict.fromkeys(case[name] for case in cases)) for name in document["parameters"]}
    along = max(taken, key=lambda name: (_are_numbers(taken[name]), len(taken[name])))
    numeric, others = _are_numbers(taken[along]), [name for name in taken if name != along]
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
            table["mean"][rows],
            table["interval_low"][rows],
            table["interval_high"][rows],
            style="joined" if numeric else "points",
            colour=colour,
        )
        for colour, (label, rows) in enumerate(shown)
    ]
    words, limits = (
        ([], None) if numeric else (list(map(_word, taken[along])), (-0.5, len(taken[along]) - 0.5))
    )
    return Chart(
        "sweep",
        "Expected share delivered",
        "The bars are 95% intervals. One may be smaller than its mark.",
        Axis(_title(along, taken[along]), words=words, limits=limits),
        Axis("Expected share delivered", percent=True),
        series,
        legend_title=f"The first {len(shown)} of {len(lines):,}" * (len(shown) < len(lines)),
    )


def _outcomes(cases: list[Document], labels: list[str]) -> Chart:
    """Of cases from the best to the worst."""
    order = np.argsort([-case["serviceability"]["mean"] for case in cases], kind="stable")
    shown = order[np.unique(np.linspace(0, len(cases) - 1, MOST_SERIES).round().astype(int))].tolist()
    curves = {labels[case]: cases[case]["cdfs"]["serviceability"] for case in shown}
    chart = estimates.exceedance_of(
        {label: (np.array(cdf["value"]), np.array(cdf["probability"])) for label, cdf in curves.items()}
    )
    some = f"{len(shown)} of the {len(cases):,} cases" * (len(shown) < len(cases))
    return replace(chart, note="Each curve is drawn to within half a percentage point.", legend_title=some)
