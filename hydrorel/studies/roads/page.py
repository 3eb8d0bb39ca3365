"""The pages of the road studies. A road network has no coordinates, and so no map."""

from dataclasses import replace

import numpy as np

from hydrorel.report.content import estimates
from hydrorel.report.content.parts import Axis, Chart, Column, Content, Fact, Series, Table
from hydrorel.report.content.records import Records, chance, estimate_text, falling
from hydrorel.report.subject import Subject
from hydrorel.report.text import Document, amount, count, is_biased, number, percent
from hydrorel.studies.roads.summary import trip_interval

_CAVEAT = "Intervals and ± are at 95%, and cover the random draws alone. Congestion is left out."
_ROUNDING = 1e-6


def assignment_page(subject: Subject) -> Content:
    document = subject.document
    links, pairs = Records(document["links"]), _pairs(document["pairs"])
    links = replace(links, ids=[f"{k['from']} to {k['to']}{' (closed)' * k['closed']}" for k in links.rows])
    links = links.adding(change=links["flow"] - links["normal_flow"])
    pairs = pairs.adding(added=pairs["cancelled_trips"] - pairs["normal_cancelled_trips"])
    facts = [_trips(document, "cancelled", "Trips cancelled")]
    link_columns = [
        links.names("Road"),
        links.words("Link", "link"),
        links.estimates("Flow", "flow", "flow_standard_error"),
    ]
    if closed := int(links["closed"].sum()):
        case = f"With {closed:,} of {count(len(links.rows), 'link')} closed"
        facts += [_trips(document, kind, f"Trips that {kind}") for kind in ("diverted", "waited")]
        link_columns += [
            links.numbers("With no closure", "normal_flow", amount),
            links.estimates("Change", "change", "change_standard_error"),
        ]
        title, key, error, label = (
            "Flows that change most",
            "change",
            "change_standard_error",
            "Change in flow",
        )
    else:
        case = "With no link closed"
        title, key, error, label = "Busiest links", "flow", "flow_standard_error", "Flow"
    if document["mean_time"] is not None:
        normal = f"against {number(document['normal_mean_time'], 4)} for the same trips with no closure"
        facts.append(Fact("Mean time", number(document["mean_time"], 4), normal if closed else ""))
    order = falling(abs(links[key]), abs(links[key]) > _ROUNDING)
    lost = pairs["added" if closed else "cancelled_trips"]
    pair_columns = [
        *_pair_columns(pairs),
        pairs.numbers("Mean time", "mean_time"),
        pairs.numbers("Normal shortest time", "shortest_time"),
    ]
    return Content(
        title="Traffic on a degraded road network",
        answer=_cancelled(document, case, compared=bool(closed)),
        caveat=_CAVEAT,
        facts=facts,
        charts=[
            *estimates.bars("flows", title, Axis(label), links, key, links.interval(key, error), order),
            *_counts(document),
        ],
        tables=[
            Table("Pairs that lose most", "", pair_columns, falling(lost, lost > _ROUNDING)),
            Table(title, "", link_columns, order),
        ],
    )


def reliability_page(subject: Subject) -> Content:
    document = subject.document
    theta, mean_reliability = min((row["theta"], row["mean_reliability"]) for row in document["thetas"])
    thetas, states = Records(document["thetas"]), Records(document["states"])
    pairs = _pairs([pair for pair in document["pairs"] if pair["theta"] == theta])
    order = np.lexsort((-pairs["trips"], pairs["reliability"].round(12), pairs["fails_when_normal"]))
    harmed = order[((pairs["reliability"] < 1) & (pairs["fails_when_normal"] == 0))[order]]
    meaning = f"Reliability is the chance that a pair loses at most {100 * theta:g}% of its trips."
    answer = _cancelled(document, "On average over the closures", compared=True)
    facts = [
        _trips(document, "cancelled", "Trips cancelled"),
        _trips(document, "added_cancelled", "Of those, through closures"),
        Fact("Mean reliability", chance(round(mean_reliability, 12)), f"at theta {theta:g}, by trips"),
        Fact("Pairs that closures can fail", f"{len(harmed):,}", f"of {len(pairs.rows):,}"),
    ]
    if is_biased(document):
        low, high = np.floor(document["cancelled_lower_bound"]), np.ceil(document["cancelled_upper_bound"])
        answer = (
            f"On average, from {low:,.0f} to {high:,.0f} of {amount(document['total_trips'])} trips are "
            f"cancelled. The likeliest states alone give {amount(document['cancelled_trips'])}, which "
            "flatters the network."
        )
        facts = estimates.of_likeliest_states(facts)
    ends, axis = (
        (pairs["interval_low"], pairs["interval_high"]),
        Axis("Reliability", percent=True, limits=(0, 1)),
    )
    name, *trips = _pair_columns(pairs)
    return Content(
        title="Reliability of a road network",
        answer=answer,
        caveat=_CAVEAT,
        facts=facts,
        charts=[
            *estimates.bars("pairs", "Least reliable pairs", axis, pairs, "reliability", ends, harmed),
            *(
                [estimates.convergence(document, "Share of trips made")]
                if document["convergence"][1:]
                else []
            ),
        ],
        tables=[
            Table(
                "Reliability by theta",
                "Theta is the share of its trips that a pair may lose. The mean is weighed by trips.",
                [
                    thetas.numbers("Theta", "theta", "{:g}".format),
                    thetas.chances("Mean reliability", "mean_reliability"),
                    estimates.interval_column(thetas),
                    thetas.numbers("Pairs that closures can fail", "unreliable_pairs", amount),
                    thetas.numbers("Pairs that fail with no closure", "pairs_failing_when_normal", amount),
                ],
                range(len(thetas.rows)),
            ),
            Table(
                "Least reliable pairs",
                f"{meaning} Those that fail with no closure are left out.",
                [name, pairs.chances("Reliability", "reliability"), estimates.interval_column(pairs), *trips],
                harmed,
            ),
            Table(
                "States that add most to the expected loss",
                "",
                [
                    states.words("State", "state"),
                    states.numbers("Links closed", "closed_links", amount),
                    states.chances("Probability", "probability"),
                    states.numbers("Trips cancelled", "cancelled_trips", amount),
                    states.numbers("Adds, trips", "expected_added_trips", amount),
                ],
                falling(states["expected_added_trips"], states["expected_added_trips"] > 0),
            ),
        ],
        method=estimates.method(document),
    )


def _cancelled(document: Document, case: str, compared: bool) -> str:
    trips, total, error = (
        document[k] for k in ("cancelled_trips", "total_trips", "cancelled_standard_error")
    )
    certainty = trip_interval(document, "cancelled") or (
        "with an unknown error" if error is None else "no sampling error"
    )
    against = f", against {amount(document['normal_cancelled_trips'])} with no closure" * compared
    return f"{case}, {amount(trips)} of {amount(total)} trips are cancelled ({certainty}){against}."


def _trips(document: Document, kind: str, label: str) -> Fact:
    trips, error = document[f"{kind}_trips"], document[f"{kind}_standard_error"]
    return Fact(
        label, estimate_text(trips, error or 0), f"{percent(trips / document['total_trips'], 2)} of all"
    )


def _pairs(rows: list[Document]) -> Records:
    return Records(rows, [f"{row['origin']} to {row['destination']}" for row in rows])


def _pair_columns(pairs: Records) -> list[Column]:
    return [
        pairs.names("Pair"),
        pairs.numbers("Trips", "trips", amount),
        pairs.estimates("Cancelled", "cancelled_trips", "cancelled_standard_error"),
        pairs.numbers("With no closure", "normal_cancelled_trips", amount),
    ]


def _counts(document: Document) -> list[Chart]:
    if not (counts := Records(document["counts"])).rows:
        return []
    equal, correlation = np.array([0, counts["count"].max()]), document["count_correlation"]
    series = [
        Series("Links", counts["count"], counts["flow"], style="points"),
        Series("Flow equals count", equal, equal, style="dashed", colour=-1),
    ]
    note = "" if correlation is None else f"Their correlation is {correlation:.3f}."
    return [Chart("counts", "Flows against counts", note, Axis("Count"), Axis("Assigned flow"), series)]
