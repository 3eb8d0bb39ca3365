"""What every page about an estimate says of how sure it is."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from hydrorel.arrays import Floats, Ints
from hydrorel.errors import InputError
from hydrorel.report import text
from hydrorel.report.content import plain
from hydrorel.report.content.parts import Axis, Chart, Column, Fact, Series
from hydrorel.report.content.records import Records
from hydrorel.report.subject import Subject
from hydrorel.report.text import Document, is_biased, method_in_words, span_of_shares

DELIVERED = "Share of demand delivered"
AT_MOST = Axis("Chance of this or less", percent=True, limits=(0, 1.02))
INPUTS = (
    "No figure allows for errors in the model, the ground motion or the repair rates, which can be large."
)
_MOST_BARS = 12
# Even steps, and finer ones in the lower tail.
_LEVELS = np.union1d(np.linspace(0, 1, 501), np.geomspace(1e-6, 1e-2, 60))


def expectation(document: Document, subject: str) -> str:
    """The answer, after words such as "After an earthquake, the network". Under bnb it is the bounds."""
    service = document["serviceability"]
    mean, intact = (text.percent(service[figure], 2) for figure in ("mean", "intact"))
    if is_biased(document):
        return (
            f"{subject} is expected to deliver from {bounds(document)} of its demand, against {intact} "
            f"with no damage. The likeliest states alone give {mean}, which flatters it."
        )
    if service["lower_bound"] == service["upper_bound"]:
        certainty = "no sampling error"
    elif document["states_sampled"]:
        certainty = f"95% interval {span_of_shares(service['interval_low'], service['interval_high'])}"
    else:
        certainty = f"certainly {bounds(document)}"
    return (
        f"{subject} is expected to deliver {mean} of its demand ({certainty}), "
        f"against {intact} with no damage."
    )


def bounds(document: Document) -> str:
    return span_of_shares(*(document["serviceability"][f"{end}_bound"] for end in ("lower", "upper")))


def caveat(sampled: bool, biased: bool = False) -> str:
    if biased:
        return f"The most damaged states are left out, so these figures flatter the network. {INPUTS}"
    return f"Intervals and ± are at 95%, and cover the sampling alone. {INPUTS}" if sampled else INPUTS


def negative_pressure(probability: float | None, start: str = "In") -> list[str]:
    if not probability:
        return []
    return [
        f"{start} {plain.share(probability)} of outcomes, some of the water delivered passes a junction "
        "under negative pressure. A real pipe may draw air there, and deliver less. To see by how much, run "
        "again with --negative-pressure remove."
    ]


def method(document: Document) -> str:
    engine = "".join(f". Engine: {words}" for words in text.engine(document).values())
    if "states_enumerated" in document:
        return method_in_words(document) + engine
    if "states_solved" not in document:
        return ""
    name = f"{document['method']}: " if "method" in document else ""
    return f"{name}{text.count(document['states_solved'], 'state')} solved{engine}"


def convergence(document: Document, what: str = "Expected share delivered", percent: bool = True) -> Chart:
    points = Records(document["convergence"])
    states, mean, low, high = (points[key] for key in ("states", "mean", "interval_low", "interval_high"))
    series = [
        Series("Certain bounds", states, None, points["lower_bound"], points["upper_bound"], colour=-1),
        Series("Estimate", states, mean, style="line" if len(states) > 1 else "points"),
    ]
    sampled = states > document["states_enumerated"]
    note = "The likeliest states come first, one by one."
    limits = None
    if sampled.any():
        style = "line" if sampled.sum() > 1 else "points"
        series.insert(1, Series("95% interval", states[sampled], None, low[sampled], high[sampled], style))
        note = f"{note} Sampling then takes in the rest." if document["states_enumerated"] else ""
        # The bounds can span everything, and would flatten the rest.
        late = np.flatnonzero(sampled)[sampled.sum() // 3 :]
        bottom, top = min(low[late].min(), mean.min()), max(high[late].max(), mean.max())
        margin = 0.25 * (top - bottom)
        limits = (max(bottom - margin, 0), min(top + margin, 1 + margin / 8)) if margin else None
    if limits and points["upper_bound"][-1] - points["lower_bound"][-1] > (limits[1] - limits[0]) / 2:
        del series[0]
    x, y = Axis("States solved", log=True), Axis(what, percent=percent, limits=limits)
    return Chart("convergence", "How the estimate settled", note, x, y, series)


def bars(
    kind: str,
    title: str,
    axis: Axis,
    records: Records,
    key: str,
    ends: tuple[Floats, Floats] | None,
    order: Ints,
) -> list[Chart]:
    """Of the first rows, from the top down. None if there are no rows."""
    rows, values = order[:_MOST_BARS][::-1], records[key]
    low, high = (end[rows] for end in ends or (values, values))
    series = Series("", np.arange(len(rows), dtype=float), values[rows], low, high, "bars")
    names = Axis("", words=[records.ids[row] for row in rows], limits=(-0.7, len(rows) - 0.3))
    note = "The lines are 95% intervals." if (high - low > 1e-9).any() else ""
    return [Chart(kind, title, note, axis, names, [series])] if len(rows) else []


def interval_column(records: Records) -> Column:
    ends = zip(records["interval_low"].tolist(), records["interval_high"].tolist(), strict=True)
    texts = [span_of_shares(low, high) if high - low > 1e-9 else "± 0" for low, high in ends]
    return Column("95% interval", texts, records["interval_low"])


def of_likeliest_states(facts: list[Fact]) -> list[Fact]:
    return [replace(fact, note=f"{fact.note}, in the likeliest states alone") for fact in facts]


def distribution(subject: Subject, name: str) -> tuple[Floats, Floats]:
    """Rising values x, and P(X <= x)."""
    if subject.cdf is not None:
        whole = subject.cdf(name)
        return np.array(whole.index), np.array(whole)
    if name not in (kept := subject.document["cdfs"]):
        raise InputError(f"This result has no CDF of {name!r}, only of {', '.join(kept)}.")
    return np.array(kept[name]["value"]), np.array(kept[name]["probability"])


def exceedance(subject: Subject) -> Chart:
    chart = exceedance_of({"After the earthquake": distribution(subject, "serviceability")})
    intact = np.full(2, subject.document["serviceability"]["intact"])
    mark = Series("With no damage", intact, np.array([0.0, 1.0]), style="dashed", colour=-1)
    return replace(chart, note=_about_outcomes(subject.document), series=[*chart.series, mark])


def exceedance_of(cdfs: Mapping[str, tuple[Floats, Floats]]) -> Chart:
    series = []
    for colour, (label, (values, below)) in enumerate(cdfs.items()):
        kept, at_least = _steps(below), 1 - np.concatenate([[0], below[:-1]])
        x, y = np.r_[0, values[kept], values[-1]], np.r_[1, at_least[kept], 0]
        series.append(Series(label, x, y, style="pre", colour=colour))
    # The view starts a little before the outcomes that are not too rare to see.
    least = min(values[np.searchsorted(below, 1e-3)] for values, below in cdfs.values())
    start = max(np.floor(20 * least - 1) / 20, 0)
    return Chart(
        "exceedance",
        "Chance of delivering at least a given share",
        "",
        Axis(DELIVERED, percent=True, limits=(start, 1 + (1 - start) / 50)),
        Axis("Chance of at least this share", percent=True, limits=(0, 1.02)),
        series,
    )


def cdf(subject: Subject, name: str) -> Chart:
    values, below = distribution(subject, name)
    kept, units = _steps(below), subject.network.units
    quantity, _, element = name.partition(":")
    label, unit = {
        "serviceability": (DELIVERED, 1.0),
        "water_lost": (f"Water lost, {units.flow_name}", units.flow_m3s),
        "flow": (f"Flow in pipe {element}, {units.flow_name}", units.flow_m3s),
        "delivered": (f"Delivered at node {element}, {units.flow_name}", units.flow_m3s),
        "pressure": (f"Pressure at node {element}, {units.pressure_name}", units.pressure_m),
    }[quantity]
    series = Series("", np.r_[values[0], values[kept]] / unit, np.r_[0, below[kept]], style="post")
    x = Axis(label, percent=quantity == "serviceability")
    return Chart("cdf", "", _about_outcomes(subject.document), x, AT_MOST, [series])


def _steps(below: Floats) -> list[int]:
    """Few enough to draw. The step before each is kept too, so that no jump moves."""
    reached = np.searchsorted(below, _LEVELS).clip(max=len(below) - 1)
    return sorted({*reached.tolist(), *(reached - 1).clip(min=0).tolist(), len(below) - 1})


def _about_outcomes(document: Document) -> str:
    solved = f"From {text.count(document['states_solved'], 'state')}, each weighed by its probability."
    if is_biased(document):
        return f"{solved} The most damaged states are left out, so the true curve is worse."
    return f"{solved} Rare outcomes may not have been drawn." if document["states_sampled"] else solved
