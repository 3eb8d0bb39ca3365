"""The one-screen summaries of the road studies."""

import math

from hydrorel.report import text
from hydrorel.report.text import (
    Document,
    amount,
    chance,
    count,
    method_in_words,
    number,
    percent,
    span_of_shares,
)

_ROWS = 5
_ROUNDING = 1e-12
_NAME_WIDTH = 44


def assignment_summary(document: Document) -> str:
    closed = sum(link["closed"] for link in document["links"])
    rows = {"Made": _trips(document, "assigned"), **_cancellations(document, bool(closed))}
    if closed:
        rows |= {"Diverted": _trips(document, "diverted"), "Waited": _trips(document, "waited")}
    if document["mean_time"] is not None:
        rows["Mean time"] = number(document["mean_time"], 4) + (_slowing(document) if closed else "")
    if document["count_correlation"] is not None:
        counted, flow = (sum(link[key] for link in document["counts"]) for key in ("count", "flow"))
        rows["Counts"] = (
            f"correlation {document['count_correlation']:.3f} on {count(len(document['counts']), 'link')}, "
            f"whose flows sum to {percent(flow / counted)} of their counts"
        )
    links = f"{closed:,} of {count(len(document['links']), 'link')} closed" if closed else "no link closed"
    return text.page(
        [
            [*_heading(document, len(document["pairs"]), links), *text.facts(rows)],
            _losing_pairs(document),
            _changed_links(document) if closed else _busiest_links(document),
            text.assumptions(document),
        ]
    )


def reliability_summary(document: Document) -> str:
    rows = _cancellations(document, True)
    if document["method"] == "bnb":
        low, high = (
            math.floor(document["cancelled_lower_bound"]),
            math.ceil(document["cancelled_upper_bound"]),
        )
        rows["Bounds"] = f"{low:,} to {high:,} cancelled, whatever the states left out do"
    rows["Method"] = method_in_words(document)
    pairs = len(document["pairs"]) // len(document["thetas"])
    return text.page(
        [
            [*_heading(document, pairs, "on average over the states"), *text.facts(rows)],
            _thetas(document),
            *(_worst_pairs(document, row["theta"]) for row in document["thetas"]),
            _states(document),
            text.assumptions(document),
        ]
    )


def _heading(document: Document, pairs: int, case: str) -> list[str]:
    trips = amount(document["total_trips"])
    return text.paragraph(f"{document['model']}: {trips} trips between {count(pairs, 'pair')}, {case}")


def _with_error(value: float, standard_error: float | None) -> str:
    half_width = amount(text.Z_95 * (standard_error or 0))
    return amount(value) + ("" if half_width == "0" else f" +/- {half_width}")


def _trips(document: Document, kind: str) -> str:
    trips, total = document[f"{kind}_trips"], document["total_trips"]
    share = f"{amount(trips)} ({percent(trips / total, 2)})"
    return f"{share}, {interval}" if (interval := trip_interval(document, kind)) else share


def trip_interval(document: Document, kind: str) -> str:
    """Empty if there is no sampling error, or none is known."""
    trips, half_width = document[f"{kind}_trips"], text.Z_95 * (document.get(f"{kind}_standard_error") or 0)
    low, high = max(trips - half_width, 0), min(trips + half_width, document["total_trips"])
    return f"95% interval {amount(low)} to {amount(high)}" if half_width else ""


def _cancellations(document: Document, degraded: bool) -> dict[str, str]:
    rows = {"Cancelled": _trips(document, "cancelled")}
    if degraded:
        rows["  with no closure"] = _trips(document, "normal_cancelled")
        rows["  through closures"] = _trips(document, "added_cancelled")
    elif document["cancelled_trips"] > document["unroutable_trips"] * (1 + 1e-9):
        rows["Cancelled"] += ": some drivers overestimate every route"
    return rows


def _slowing(document: Document) -> str:
    normal = f" against {number(document['normal_mean_time'], 4)} for the same trips with no closure"
    if document["time_ratio"] is None:
        return normal
    half_width = text.half_width(document["time_ratio_standard_error"] or 0, 3)
    return f"{normal}: x {document['time_ratio']:.3f}" + (f" +/- {half_width:.3f}" if half_width else "")


def _ends(pair: Document) -> str:
    return f"{pair['origin']} to {pair['destination']}"


def _losing_pairs(document: Document) -> list[str]:
    def added(pair: Document) -> float:
        return float(pair["cancelled_trips"] - pair["normal_cancelled_trips"])

    losing = sorted(filter(added, document["pairs"]), key=added, reverse=True)
    rows = [
        (
            _ends(pair),
            amount(pair["trips"]),
            _with_error(pair["cancelled_trips"], pair["cancelled_standard_error"]),
            *("-" if pair[key] is None else number(pair[key]) for key in ("mean_time", "shortest_time")),
        )
        for pair in losing[:_ROWS]
    ]
    heading = "Pairs that lose most", "trips", "cancelled", "mean time", "normal shortest"
    lines = text.table([heading, *rows], "<>>>>")
    if losing:
        whole = sum(pair["mean_time"] is None for pair in losing)
        lines.append(
            f"  Closures cancel trips of {count(len(losing), 'pair')}. {whole:,} of them can make no trip."
        )
    return lines


def _link_name(link: Document) -> str:
    return f"{link['from']} to {link['to']} (link {link['link']}{', closed' if link['closed'] else ''})"


def _changed_links(document: Document) -> list[str]:
    def change(link: Document) -> float:
        return float(round(link["flow"] - link["normal_flow"], 6))

    links = sorted(filter(change, document["links"]), key=change)
    # Closed links always lose most. Where the traffic goes instead matters as much.
    shown = [link for link in links[::-1][:3] if change(link) > 0] + [k for k in links[:3] if change(k) < 0]
    rows = [
        (
            _link_name(link),
            amount(link["normal_flow"]),
            amount(link["flow"]),
            "+" * (change(link) > 0) + _with_error(change(link), link["change_standard_error"]),
        )
        for link in shown
    ]
    return text.table([("Flows that change most", "normal", "degraded", "change"), *rows], "<>>>")


def _busiest_links(document: Document) -> list[str]:
    links = sorted(document["links"], key=lambda link: -link["flow"])[:_ROWS]
    rows = [(_link_name(link), _with_error(link["flow"], link["flow_standard_error"])) for link in links]
    return text.table([("Busiest links", "flow"), *rows], "<>")


def _interval(row: Document) -> str:
    low, high = row["interval_low"], row["interval_high"]
    return span_of_shares(low + _ROUNDING, high - _ROUNDING) if high - low > 2 * _ROUNDING else "+/- 0"


def _thetas(document: Document) -> list[str]:
    rows = [
        (
            f"{row['theta']:g}",
            chance(min(round(row["mean_reliability"], 12), 1)),
            _interval(row),
            f"{row['unreliable_pairs']:,}",
            f"{row['pairs_failing_when_normal']:,}",
        )
        for row in document["thetas"]
    ]
    heading = "Theta", "mean reliability", "95% interval", "pairs that closures fail", "fail with no closure"
    if text.is_biased(document):
        rows = [(*row[:3], f"{row[3]} or more", row[4]) for row in rows]
    note = "  Reliability is the chance that a pair loses at most theta of its trips. Its mean is by trips."
    return [*text.table([heading, *rows], "<>>>>"), note]


def _worst_pairs(document: Document, theta: float) -> list[str]:
    pairs = [pair for pair in document["worst_pairs"] if pair["theta"] == theta]
    rows = [
        (_ends(pair), amount(pair["trips"]), chance(pair["reliability"]), _interval(pair))
        for pair in (pairs if len(document["thetas"]) == 1 else pairs[:_ROWS])
    ]
    return text.table(
        [(f"Worst pairs at theta {theta:g}", "trips", "reliability", "95% interval"), *rows], "<>>>"
    )


def _states(document: Document) -> list[str]:
    costly = [state for state in document["states"] if state["expected_added_trips"]]
    rows = [
        (
            state["state"]
            if len(state["state"]) <= _NAME_WIDTH
            else f"{state['state'][: _NAME_WIDTH - 3]}...",
            f"{state['closed_links']:,}",
            chance(state["probability"]),
            amount(state["cancelled_trips"]),
        )
        for state in sorted(costly, key=lambda state: -state["expected_added_trips"])[:3]
    ]
    return text.table(
        [("States that add most loss", "links closed", "probability", "cancelled"), *rows], "<>>>"
    )


def cancelled_in_brief(document: Document) -> str:
    cancelled, total = (text.number(document[f"{kind}_trips"]) for kind in ("cancelled", "total"))
    return f"{cancelled} of {total} trips cancelled"
