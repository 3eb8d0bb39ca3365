"""The pages of the graph screens: service after an earthquake, and the coverage curve."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from hydrorel.report.content import estimates
from hydrorel.report.content import pipes as about_pipes
from hydrorel.report.content.layers import as_percent, graded, layer, only
from hydrorel.report.content.parts import MOST_SERIES, Axis, Chart, Content, Fact, Series, Table
from hydrorel.report.content.records import Records, falling, share_text
from hydrorel.report.subject import Subject
from hydrorel.report.text import Document, is_biased, percent
from hydrorel.studies.msr.page import node_columns, node_table, reliability_layer, service_page
from hydrorel.studies.screens.summary import ABOUT_CUTS, SCREEN_NAMES, region_curve


def screen_page(subject: Subject) -> Content:
    document = subject.document
    content = _coverage(subject) if "curve" in document else _after_earthquake(subject)
    hydraulic = percent(document["hydraulic_intact_serviceability"], 2)
    caution = (
        "This is a screen, not a hydraulic solution: damaged pipes lose no water, and pressure is not "
        f"checked. With no damage, the hydraulics deliver {hydraulic}."
    )
    return replace(content, cautions=[caution, *content.cautions])


def _after_earthquake(subject: Subject) -> Content:
    document, units, name = subject.document, subject.network.units, SCREEN_NAMES[subject.command]
    content = service_page(subject)
    regions, cases = (Records.by_id(document[key]) for key in ("regions", "supply_cases"))

    def outcomes(title: str, kind: str, records: Records, amount: str) -> Table:
        columns = [
            records.names(kind),
            records.consumptions(amount.capitalize(), f"{amount}_m3s", units),
            records.numbers("With no damage", "intact", percent),
            records.shares("Expected", "mean", "standard_error"),
        ]
        return Table(title, "The share of the demand delivered.", columns, falling(-records["mean"]))

    tables = [
        outcomes("Regions", "Region", regions, "demand"),
        outcomes("Supply cases", "Case", cases, "supply"),
    ]
    connected = [Fact("Still connected", percent(document["connected_mean"]), "of the demand, on average")]
    if is_biased(document):
        connected = estimates.of_likeliest_states(connected)
    content = replace(
        content,
        title=f"{content.title}, by {name}",
        answer=f"By a quick screen, not by hydraulics: {content.answer[0].lower()}{content.answer[1:]}",
        caveat=f"The hydraulic answer of msr can differ by tens of points. {content.caveat}",
        facts=[*content.facts, *connected],
        tables=[*tables, *content.tables],
    )
    return _with_weak_points(subject, content, "") if subject.command == "maxflow" else content


def _coverage(subject: Subject) -> Content:
    document, network = subject.document, subject.network
    curve, elements = Records(document["curve"]), document["elements"]
    point = next(point for point in curve.rows if point["broken"] == document["detail_broken"])
    when = f"With {point['broken']:,} of the {document['element_count']:,} {elements} out at random"
    nodes = Records.by_id(document["nodes"], network.junction_ids)
    of_nodes, reliability = node_columns(nodes, network.units), reliability_layer(document, nodes)
    table = node_table(nodes, of_nodes)
    spread = {
        "min": "Least",
        "q25": "Lower quartile",
        "median": "Median",
        "q75": "Upper quartile",
        "max": "Most",
    }
    columns = [
        curve.numbers(f"{elements.capitalize()} out", "broken", "{:,.0f}".format),
        curve.numbers("Share of all", "fraction", percent),
        curve.shares("Mean", "mean", "standard_error"),
        *(curve.numbers(title, key, percent) for key, title in spread.items()),
        curve.shares("Connected", "connected_mean", "connected_standard_error"),
    ]
    seen = "" if curve["exact"].all() else "Where states are sampled, the least and most are only those seen."
    regions = {name: region_curve(curve.rows, name) for name in document["regions"]}
    cases = {name: case["curve"] for name, case in document["supply_cases"].items()}
    content = Content(
        title=f"Coverage of demand when {elements} are out",
        answer=f"{when}, the maximum flow covers {share_text(point['mean'], point['standard_error'])} of the "
        f"demand on average, against {percent(document['intact'])} with none out.",
        caveat=f"Any ± is at 95%, and covers the sampling alone. This is no earthquake: all {elements} are "
        "equally likely to be out.",
        layers=[replace(reliability, note=f"{reliability.note} {when}.")],
        details={"node": of_nodes, "pipe": about_pipes.sizes(network)},
        charts=[
            _curve_chart(curve, elements, seen),
            _distributions(curve.rows, elements),
            *_side_by_side("regions", "Mean coverage by region", regions, elements),
            *_side_by_side(
                "supply",
                "Mean coverage by supply",
                {"usual supply": curve.rows} | cases if cases else {},
                elements,
            ),
        ],
        tables=[
            Table("Coverage", seen, columns, range(len(curve.rows)), whole=True),
            replace(table, note=f"{when}. {table.note}"),
        ],
        method=estimates.method(document),
        main_plot="coverage",
    )
    return _with_weak_points(subject, content, f" {when}.")


def _with_weak_points(subject: Subject, content: Content, when: str) -> Content:
    pipes, units = about_pipes.pipes_of(subject), subject.network.units
    in_cut = pipes["cut_probability"]
    columns = [
        pipes.shares("In the minimum cut", "cut_probability", "cut_standard_error"),
        pipes.flows("Mean shortfall behind", "shortfall_behind_mean_m3s", units),
    ]
    note = f"The chance that a pipe is in the minimum cut, which holds the flow back.{when}"
    listed = [pipes.names("Pipe"), *about_pipes.sizes(subject.network), *columns]
    weak = Table("Weak points", f"{note} {ABOUT_CUTS}", listed, falling(in_cut, in_cut > 0), "pipe")
    shades = graded(only(in_cut, in_cut > 0), as_percent)
    return replace(
        content,
        layers=[*content.layers, layer("cut", "Weak points", "pipe", shades, note)],
        details={**content.details, "pipe": [*content.details["pipe"], *columns]},
        tables=[*content.tables[:1], weak, *content.tables[1:]],
    )


def _axes(elements: str) -> tuple[Axis, Axis]:
    x = Axis(f"Share of {elements} out", percent=True)
    return x, Axis("Share of demand covered", percent=True, limits=(0, 1.02))


def _curve_chart(curve: Records, elements: str, note: str) -> Chart:
    x, band = curve["fraction"], "line" if len(curve.rows) > 1 else "points"
    series = [
        Series("Least to most", x, None, curve["min"], curve["max"], band, colour=-1),
        Series("Middle half", x, None, curve["q25"], curve["q75"], band),
        Series("Mean", x, curve["mean"], *curve.interval("mean", "standard_error"), "joined"),
        Series("Still connected", x, curve["connected_mean"], style="dashed", colour=1),
    ]
    return Chart("coverage", "Coverage curve", note, *_axes(elements), series)


def _distributions(points: Sequence[Document], elements: str) -> Chart:
    """Ashida's F_k, at some evenly spaced points."""
    places = np.unique(np.linspace(0, len(points) - 1, MOST_SERIES).round().astype(int))
    series = []
    for colour, point in enumerate(points[place] for place in places):
        values, below = point["cdf"]["value"], point["cdf"]["probability"]
        x, y = np.r_[values[0], values, 1], np.r_[0, below, 1]
        series.append(Series(f"{point['broken']:,}", x, y, style="post", colour=colour))
    axes = Axis("Share of demand covered", percent=True), estimates.AT_MOST
    return Chart("cdf", "Distribution of coverage", "", *axes, series, f"{elements.capitalize()} out")


def _side_by_side(
    kind: str, title: str, curves: Mapping[str, Sequence[Document]], elements: str
) -> list[Chart]:
    records = {name: Records(points) for name, points in curves.items()}
    worst = sorted(records, key=lambda name: float(np.sum(records[name]["mean"])))[:MOST_SERIES]
    series = [
        Series(
            name, each["fraction"], each["mean"], *each.interval("mean", "standard_error"), "joined", place
        )
        for place, (name, each) in enumerate((name, records[name]) for name in records if name in worst)
    ]
    note = f"The worst {len(worst)} of {len(curves):,}." if len(worst) < len(curves) else ""
    return [Chart(kind, title, note, *_axes(elements), series)] if len(series) > 1 else []
