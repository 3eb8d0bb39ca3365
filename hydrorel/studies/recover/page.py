"""The page of a recovery."""

import numpy as np

from hydrorel.network.units import Units
from hydrorel.recovery.crews import ACTIONS
from hydrorel.recovery.quantities import LONG_OUTAGES_HOURS
from hydrorel.report.content import estimates
from hydrorel.report.content.layers import as_percent, graded, layer, no_demand, only
from hydrorel.report.content.parts import (
    MOST_SERIES,
    Axis,
    Chart,
    Column,
    Content,
    Fact,
    Layer,
    Series,
    Table,
)
from hydrorel.report.content.pipes import after_earthquake
from hydrorel.report.content.records import Records, falling, share_text
from hydrorel.report.subject import Subject
from hydrorel.report.text import Document, amount, percent
from hydrorel.studies.common.people_page import home_columns
from hydrorel.studies.recover.brief import recovery_brief
from hydrorel.studies.recover.summary import (
    case_in_words,
    engine,
    method_in_words,
    time_in_words,
    varied_in_words,
    volume,
)

_HOURS = Axis("Hours after the earthquake")
_SERVICE = Axis(estimates.DELIVERED, percent=True)
_TWO_DECIMALS = "{:,.2f}".format


def recover_page(subject: Subject) -> Content:
    document, units = subject.document, subject.network.units
    known, share, hours = (
        document["method"] == "known",
        document["delivered_share"],
        amount(document["hours"]),
    )
    nodes, jobs = Records.by_id(document["nodes"], subject.network.junction_ids), Records(document["jobs"])
    delivered = share_text(share["mean"], share["standard_error"])
    back, repaired = (_signs(time_in_words(document, key)) for key in ("hours_to_95", "hours_to_repair"))
    service = (
        f"Service is back to 95% {back}" if back.startswith("after") else "Service never falls below 95%"
    )
    service = f"Service is {back.replace('not', 'not back to 95%')}" if back.startswith("not") else service
    (lacking, unit), (lost, _) = (volume(document[key], units) for key in ("undelivered_m3", "lost_m3"))
    columns = _node_columns(nodes, units, known)
    return Content(
        title="Recovery after an earthquake",
        answer=f"{after_earthquake(subject)}, and with {case_in_words(document['cases'][0])}, the network "
        f"delivers {delivered} of its demand in the first {hours} hours. "
        f"{service}{'' if known else ', on average'}.",
        caveat="The crews' hours and the sizes of the damage are assumed."
        if known
        else estimates.caveat(True),
        facts=[
            Fact(
                "Delivered",
                delivered,
                f"against {percent(document['intact_delivered_share'])} with no damage",
            ),
            Fact("Back to 95%", back.removeprefix("after "), "and staying there"),
            Fact("All repaired", repaired.removeprefix("after "), "pipes, tanks and pumps"),
            Fact("Not delivered", _signs(lacking), f"{_signs(unit)}, in {hours} hours"),
            Fact("Lost", _signs(lost), f"{_signs(unit)}, through damage"),
        ],
        layers=_layers(nodes, known),
        details={"node": columns},
        charts=[
            _curve(document, known),
            *_people_curve(document, known),
            *_case_curves(document),
            *_schedule(jobs),
            *_tank_levels(document, units),
        ],
        tables=[
            _cases(document),
            Table("Schedule", "", _job_columns(jobs), range(len(jobs.rows)), whole=True),
            Table(
                "Longest outages",
                "",
                [nodes.names("Node"), *columns],
                falling(nodes["outage_hours_mean"], nodes["outage_hours_mean"] > 0),
                "node",
            ),
        ],
        method=". Engine: ".join([method_in_words(document), *engine(document).values()]),
        main_plot="curve",
        brief=recovery_brief(subject),
    )


def _signs(words: str) -> str:
    return words.replace("+/-", "±").replace("m3", "m³")


def _layers(nodes: Records, known: bool) -> list[Layer]:
    consumers = nodes["demand_m3s"] > 0

    def of(name: str, title: str, key: str, chance: bool = False) -> Layer:
        values = only(nodes[key], consumers)
        shades = graded(values, as_percent) if chance else graded(values)
        return layer(name, title, "node", [*shades, no_demand(~consumers)])

    outage = of("outage", "Hours without water" + ("" if known else ", on average"), "outage_hours_mean")
    if known:
        return [outage, of("restored", "Hours until water is back for good", "restored_hours_mean")]
    chances = (
        of(
            f"outage_over_{hours}h",
            f"Chance of over {hours} hours out",
            f"outage_over_{hours}h_probability",
            True,
        )
        for hours in LONG_OUTAGES_HOURS
    )
    return [outage, *chances]


def _node_columns(nodes: Records, units: Units, known: bool) -> list[Column]:
    columns = [
        *home_columns(nodes),
        nodes.consumptions("Mean demand", "demand_m3s", units),
        nodes.estimates("Hours out", "outage_hours_mean", "outage_hours_standard_error"),
    ]
    if known:
        columns.append(nodes.numbers("Back after, hours", "restored_hours_mean", amount))
    else:
        keys = {f"Over {hours} hours": f"outage_over_{hours}h" for hours in LONG_OUTAGES_HOURS}
        columns += [
            nodes.shares(title, f"{key}_probability", f"{key}_standard_error") for title, key in keys.items()
        ]
    if nodes["outage_hours_intact"].any():
        columns.append(nodes.numbers("Hours out with no damage", "outage_hours_intact", amount))
    return columns


def _curve(document: Document, known: bool) -> Chart:
    curve = Records(document["curve"])
    hours, low, high = curve["hours"], *np.clip(curve.interval("mean", "standard_error"), 0, 1)
    series = [Series("With no damage", hours, curve["intact"], style="dashed", colour=-1)]
    if known:
        return Chart(
            "curve",
            "Service over time",
            "",
            _HOURS,
            _SERVICE,
            [*series, Series("With the damage", hours, curve["mean"])],
        )
    series += [
        Series("8 outcomes in 10", hours, None, curve["p10"], curve["p90"], colour=-1),
        Series("Mean, with its 95% interval", hours, curve["mean"], low, high),
    ]
    note = "A few slow recoveries can hold the mean under 95% for longer than the average one takes."
    return Chart("curve", "Service over time", note, _HOURS, _SERVICE, series)


def _people_curve(document: Document, known: bool) -> list[Chart]:
    curve, key = Records(document["curve"]), "people_without_water"
    if not curve.has(key):
        return []
    band = (None, None) if known else np.clip(curve.interval(key, f"{key}_standard_error"), 0, None)
    series = Series("", curve["hours"], curve[key], band[0], band[1])
    note = (
        ""
        if known
        else "The average at each hour, and its margin. Outcomes reach their worst at different hours."
    )
    return [Chart("people", "People without water", note, _HOURS, Axis("People"), [series])]


def _case_curves(document: Document) -> list[Chart]:
    hours, cases = Records(document["curve"])["hours"], document["cases"]
    series = [
        Series(varied_in_words(case, cases), hours, np.array(case["curve"]), colour=place)
        for place, case in enumerate(cases[:MOST_SERIES])
    ]
    note = f"The first {MOST_SERIES} cases." if cases[MOST_SERIES:] else ""
    return [Chart("cases", "The cases compared", note, _HOURS, _SERVICE, series)] if cases[1:] else []


def _cases(document: Document) -> Table:
    cases = Records(document["cases"])
    columns = [
        *(cases.words(name.capitalize(), name) for name in ("crews", "priority", "valves")),
        cases.shares("Delivered", "delivered_share", "delivered_share_standard_error", 2),
        cases.points(
            "Against the first", "delivered_share_difference", "delivered_share_difference_standard_error"
        ),
        cases.estimates("Hours to 95%", "hours_to_95", "hours_to_95_standard_error"),
        cases.estimates(
            "Against the first", "hours_to_95_difference", "hours_to_95_difference_standard_error"
        ),
    ]
    rows = range(len(cases.rows) if cases.rows[1:] else 0)
    return Table(
        "Cases",
        "All meet the same damage. The rest of this page is for the first.",
        columns,
        rows,
        whole=True,
    )


def _job_columns(jobs: Records) -> list[Column]:
    return [
        jobs.words("Pipe", "pipe"),
        jobs.words("Job", "action"),
        jobs.numbers("Crew", "crew", amount),
        jobs.numbers("From, hours", "start_hours", _TWO_DECIMALS),
        jobs.numbers("To, hours", "end_hours", _TWO_DECIMALS),
    ]


def _schedule(jobs: Records) -> list[Chart]:
    if not jobs.rows:
        return []
    actions, crews = np.array([job["action"] for job in jobs.rows]), int(jobs["crew"].max())
    series = [
        Series(
            action,
            crews - jobs["crew"][own],
            None,
            jobs["start_hours"][own],
            jobs["end_hours"][own],
            "spans",
            colour,
        )
        for colour, action in zip((4, 1, 0), ACTIONS, strict=True)
        if (own := actions == action).any()
    ]
    # With room above for the legend.
    names = Axis(
        "", words=[f"Crew {crew}" for crew in range(crews, 0, -1)], limits=(-0.6, 1.35 * crews - 0.4)
    )
    return [Chart("schedule", "The crews' schedule", "", _HOURS, names, series)]


def _tank_levels(document: Document, units: Units) -> list[Chart]:
    """Of those that the damage draws down most."""
    levels, points = Records(document["tanks"]), len(document["curve"])
    if not levels.rows:
        return []
    mean, intact, low, high = (
        each.reshape(-1, points) / units.length_m
        for each in (
            levels["level_mean_m"],
            levels["level_intact_m"],
            *levels.interval("level_mean_m", "level_standard_error_m"),
        )
    )
    shown = falling((intact - mean).mean(axis=1))[:MOST_SERIES].tolist()
    series = [
        Series(
            levels.rows[tank * points]["tank"],
            levels["hours"][:points],
            mean[tank],
            low[tank],
            high[tank],
            colour=colour,
        )
        for colour, tank in enumerate(shown)
    ]
    note = f"The {len(shown)} of {len(mean)} that fall most." if len(mean) > len(shown) else ""
    level = Axis(f"Level above the bottom, {'m' if units.metric else 'ft'}")
    return [Chart("tanks", "Tank levels", note, _HOURS, level, series, "Tank")]
