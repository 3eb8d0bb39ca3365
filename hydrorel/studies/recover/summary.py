"""A recovery on the terminal."""

import math
from collections.abc import Sequence
from pathlib import PurePath

from hydrorel.network.units import Units
from hydrorel.report import text
from hydrorel.report.text import Z_95, Document, amount, count, percent, with_error
from hydrorel.studies.common.region_summary import region_lines

_MOST_JOBS, _MOST_NODES, _POINTS = 20, 5, 8
_GALLON_M3 = 0.003785411784


def recover_summary(document: Document, units: Units) -> str:
    first, hours = document["cases"][0], amount(document["hours"])
    share, known = document["delivered_share"], document["method"] == "known"
    delivered, intact = (
        with_error(share["mean"], share["standard_error"], 2),
        document["intact_delivered_share"],
    )
    lacking, lost = (" ".join(volume(document[key], units)) for key in ("undelivered_m3", "lost_m3"))
    rows = {
        "Delivered": f"{delivered} of the demand in {hours} h, against {percent(intact, 2)} with no damage",
        "Back to 95%": time_in_words(document, "hours_to_95"),
        **({"All repaired": time_in_words(document, "hours_to_repair")} if first["crews"] else {}),
        "Water": f"{lacking} not delivered; {lost} lost through damage",
        **_people(document),
        "Method": method_in_words(document),
        **engine(document),
    }
    heading = f"{document['model']}: recovery with {case_in_words(first)}" + ("" if known else ", on average")
    regions = region_lines(document, "people_without_water", "most without water")
    blocks = [_curve(document), _cases(document), regions, _nodes(document, units), _jobs(document)]
    return text.page([[*text.paragraph(heading), *text.facts(rows)], *blocks, text.assumptions(document)])


def _people(document: Document) -> dict[str, str]:
    rows = {}
    if document["method"] != "known" and (document["regions"] or document["people"]):
        half = with_error(document["under_half_probability"], document["under_half_standard_error"])
        rows["Under half"] = f"in {half} of outcomes, service falls below half at some time"
    if people := document["people"]:
        most, hours = (
            text.head_count(people[key], people[f"{key}_standard_error"])
            for key in ("without_water", "person_hours")
        )
        rows["People"] = (
            f"of {people['population']:,.0f}, {most} without water at the worst; {hours} person-hours"
        )
    return rows


def case_in_words(case: Document) -> str:
    return (
        f"{count(case['crews'], 'crew')}, {case['priority']}, valves {PurePath(case['valves']).name}"
        if case["crews"]
        else "no crews"
    )


def varied_in_words(case: Document, cases: Sequence[Document]) -> str:
    """What sets it apart from the others."""
    words = {
        "crews": count(case["crews"], "crew"),
        "priority": case["priority"],
        "valves": f"valves {PurePath(case['valves']).name}",
    }
    return ", ".join(words[name] for name in words if len({each[name] for each in cases}) > 1)


def with_margin(value: float, standard_error: float, decimals: int = 1, sign: str = "") -> str:
    margin = text.half_width(standard_error, decimals)
    return f"{value:{sign}z,.{decimals}f}" + (f" +/- {margin:,.{decimals}f}" if margin else "")


def time_in_words(document: Document, key: str) -> str:
    figure = document[key]
    if figure["mean"] == 0:
        return "it never falls below" if key == "hours_to_95" else "there is no damage"
    if (
        document["method"] == "known"
        and document["cut_short_probability"]
        and figure["mean"] >= document["hours"]
    ):
        return f"not within {amount(figure['mean'])} h"
    at_least = "at least " if document["method"] != "known" and document["cut_short_probability"] else ""
    return f"after {at_least}{with_margin(figure['mean'], figure['standard_error'])} h"


def volume(figure: Document, units: Units) -> tuple[str, str]:
    """And its unit."""
    size, unit = (1, "m3") if units.metric else (1e6 * _GALLON_M3, "million gallons")
    mean, error = figure["mean"] / size, figure["standard_error"] / size
    decimals = min(max(2 - math.floor(math.log10(max(mean, Z_95 * error, 1e-3))), 0), 3)
    return with_margin(mean, error, decimals), unit


def method_in_words(document: Document) -> str:
    balance = f"water balances to {percent(math.ceil(1e5 * document['water_imbalance']) / 1e5, 3)}"
    if document["method"] == "known":
        return f"known damage; {balance}"
    unsolved = f", {document['states_unsolved']:,} UNSOLVED" if document["states_unsolved"] else ""
    scenarios = f"{count(document['states_solved'], 'scenario')} (seed {document['seed']}){unsolved}"
    return f"{document['method']}: {scenarios}; margins are 95% half-widths; {balance}"


def engine(document: Document) -> dict[str, str]:
    words = (" state", " instant"), ("by EPANET alone", "with a step by EPANET")
    return {name: fact.replace(*words[0]).replace(*words[1]) for name, fact in text.engine(document).items()}


def _curve(document: Document) -> list[str]:
    curve, known = document["curve"], document["method"] == "known"
    points = [*curve[: -1 : max(math.ceil((len(curve) - 1) / _POINTS), 1)], curve[-1]]
    rows = [
        [
            amount(point["hours"]),
            with_error(point["mean"], point["standard_error"]),
            f"{percent(point['p10'])} to {percent(point['p90'])}",
        ]
        for point in points
    ]
    rows.insert(0, ["Hours", "service", "8 outcomes in 10"])
    return text.table([row[:2] for row in rows], "<>") if known else text.table(rows, "<>>")


def _cases(document: Document) -> list[str]:
    cases = document["cases"]
    rows = [
        [
            varied_in_words(case, cases),
            with_error(case["delivered_share"], case["delivered_share_standard_error"], 2),
            text.points(case["delivered_share_difference"], case["delivered_share_difference_standard_error"])
            if place
            else "",
            with_margin(case["hours_to_95"], case["hours_to_95_standard_error"]),
            with_margin(
                case["hours_to_95_difference"], case["hours_to_95_difference_standard_error"], sign="+"
            )
            if place
            else "",
        ]
        for place, case in enumerate(cases)
    ]
    heading = "Cases", "delivered", "difference, points", "hours to 95%", "difference"
    return text.table([heading, *rows], "<>>>>") if cases[1:] else []


def _nodes(document: Document, units: Units) -> list[str]:
    known, nodes = document["method"] == "known", document["nodes"]
    hit = [
        name
        for name, node in nodes.items()
        if node["outage_hours_mean"] > 0 and not node["outage_hours_intact"]
    ]
    rows = [
        (
            name,
            text.consumption(nodes[name]["demand_m3s"], units),
            with_margin(nodes[name]["outage_hours_mean"], nodes[name]["outage_hours_standard_error"]),
            f"{nodes[name]['restored_hours_mean']:,.1f}"
            if known
            else with_error(
                nodes[name]["outage_over_24h_probability"], nodes[name]["outage_over_24h_standard_error"]
            ),
        )
        for name in sorted(hit, key=lambda name: -nodes[name]["outage_hours_mean"])[:_MOST_NODES]
    ]
    heading = (
        "Longest outages",
        f"demand, {units.flow_name}",
        "hours out",
        "back after, h" if known else "out over 24 h",
    )
    lines = text.table([heading, *rows], "<>>>")
    if always := sum(node["outage_hours_intact"] > 0 for node in nodes.values()):
        lines.append(f"  Not listed: {count(always, 'node')} out at times even with no damage.")
    return lines


def _jobs(document: Document) -> list[str]:
    jobs = document["jobs"]
    rows = [
        (
            job["pipe"],
            job["action"],
            str(job["crew"]),
            f"{job['start_hours']:,.2f}",
            f"{job['end_hours']:,.2f}",
        )
        for job in jobs[:_MOST_JOBS]
    ]
    lines = text.table([("Schedule", "job", "crew", "from, h", "to, h"), *rows], "<<>>>")
    return (
        [*lines, f"  And {len(jobs) - _MOST_JOBS:,} more, in --json and --out."]
        if jobs[_MOST_JOBS:]
        else lines
    )
