"""The first screen of the report on a recovery."""

from hydrorel.errors import some_of
from hydrorel.options.hydraulics import ANY_HOUR
from hydrorel.report.content import plain
from hydrorel.report.content.parts import Brief, Fact, Table
from hydrorel.report.content.records import Records
from hydrorel.report.subject import Subject
from hydrorel.report.text import Document, amount, count
from hydrorel.studies.common.first_screen import after, first_screen, how_sure, share_margins, which_hour
from hydrorel.studies.common.ids import listed
from hydrorel.studies.common.people_page import (
    how_many,
    people_column,
    people_fact,
    people_lines,
    people_margins,
    region_table,
    under_half_fact,
)


def recovery_brief(subject: Subject) -> Brief:
    document, options = subject.document, subject.arguments
    known, people, crews = document["method"] == "known", document["people"], document["cases"][0]["crews"]
    average, delivered = "" if known else "on average, ", plain.share(document["delivered_share"]["mean"])
    span, damage = _span(document["hours"]), _named_damage(subject)
    start = ("With the damage named" if damage else "With no damage") if known else after(subject)
    answer = (
        f"{start}, and with {_crews(crews)} at work, {_service(document, known)}. In the first {span} the "
        f"network delivers {delivered} of the water that is needed."
    )
    if (intact := plain.share(document["intact_delivered_share"])) != "100%":
        answer += f" With no damage it delivers {intact}."
    facts = [
        Fact(
            "Back to 95%",
            _time(document, "hours_to_95"),
            f"{average}until that much water is delivered again",
        ),
        Fact("Water delivered", delivered, f"{average}of what is needed in the first {span}"),
    ]
    if people:
        answer += f" At the worst moment, {how_many(people)} of its {people['population']:,.0f} people are "
        answer += "without water"
        if people["without_water_intact"] >= 0.5:
            answer += f", against {how_many(people, 'without_water_intact')} with no damage"
        answer += "."
        facts.append(people_fact(people, f"{average}at the worst moment"))
    if not known:
        answer += " These are averages."
        if _is_cut_short(document, "hours_to_95"):
            answer += " Not every recovery was over when the study ended, so the times can be far longer."
        facts.append(under_half_fact(document, " at some time"))
    if crews:
        facts.append(
            Fact("All repaired", _time(document, "hours_to_repair"), f"{average}until all damage is mended")
        )
    time = options["time"] if options["time"] is not None else 0 if known else ANY_HOUR
    lines = {
        "When": which_hour(subject, time)
        + (" The tanks start empty." if options["tanks"] == "empty" else ""),
        "Crews": _practice(document),
        **people_lines(document, float(options["outage_share"])),
    }
    if known:
        lines["Earthquake"] = f"None is modelled. The damage is as named: {damage}." if damage else ""
        lines["Left out"] = "Damage that has not been named, and errors in the network model."
    return first_screen(subject, answer, facts, _sure(subject), tables=[_regions(document)], lines=lines)


def _named_damage(subject: Subject) -> str:
    network, options = subject.network, subject.arguments
    kinds = {
        "break_": "broken pipe",
        "leak": "leaking pipe",
        "fail_tank": "failed tank",
        "fail_pump": "failed pump",
    }
    ids = {*network.link_ids, *network.node_ids}
    named = {kind: list(dict.fromkeys(listed(options[option], ids))) for option, kind in kinds.items()}
    parts = [
        f"{kind}{'s' if names[1:] else ''} {some_of(names, 5)}" for kind, names in named.items() if names
    ]
    return "; ".join([*parts, *([] if options["observed"] is None else ["that in the table of damage"])])


def _span(hours: float) -> str:
    if hours >= 48 and not hours % 24:
        return f"{amount(hours / 24)} days"
    return "hour" if hours == 1 else f"{amount(hours)} hours"


def _crews(number: int) -> str:
    return count(number, "repair crew") if number else "no repair crews"


def _is_cut_short(document: Document, key: str) -> bool:
    """Whether the time is only a lower bound. Known damage may be cut short by the other time alone."""
    mean = document[key]["mean"]
    whole = document["method"] == "known" and mean < document["hours"]
    return bool(mean and document["cut_short_probability"]) and not whole


def _time(document: Document, key: str) -> str:
    return ("over " if _is_cut_short(document, key) else "") + plain.duration(document[key]["mean"])


def _service(document: Document, known: bool) -> str:
    if not document["hours_to_95"]["mean"]:
        return "service stays at 95% or more"
    if known and _is_cut_short(document, "hours_to_95"):
        return "service is not back to 95% when the study ends"
    about = "" if _is_cut_short(document, "hours_to_95") else "about "
    time = _time(document, "hours_to_95")
    time = time if time.startswith("under") else about + time
    return f"service is back to 95% after {time}"


def _practice(document: Document) -> str:
    others = " Other ways to respond are compared further down." if document["cases"][1:] else ""
    if not document["cases"][0]["crews"]:
        return f"No valve is shut, and no pipe is mended.{others}"
    return (
        f"They are taken to work day and night, with no time lost to travel or to waiting for parts.{others}"
    )


def _sure(subject: Subject) -> str:
    document = subject.document
    if document["method"] == "known":
        return "This is one calculation, with no margin. The leaks' sizes and the crews' hours are assumed."
    margins = share_margins(document["delivered_share"]["standard_error"])
    if (error := document["hours_to_95"]["standard_error"]) > 1e-9:
        margins.insert(0, f"{plain.margin(error)} hours on the time")
    if people := document["people"]:
        margins += people_margins(people["without_water_standard_error"])
    return how_sure(subject, margins)


def _regions(document: Document) -> Table:
    regions = Records.by_id(document["regions"])
    columns, worst = [regions.names("Region")], -regions["mean"]
    if regions.has("population"):
        worst, people = regions["person_hours"], regions["population"].clip(min=1e-9)
        each = regions.adding(hours=worst / people, error=regions["person_hours_standard_error"] / people)
        columns += [
            regions.numbers("People", "population", "{:,.0f}".format),
            people_column(regions, "Without water at its worst", "people_without_water"),
            each.estimates("Hours without water, per person", "hours", "error"),
        ]
    title = f"Water delivered in the first {_span(document['hours'])}"
    columns.append(regions.shares(title, "mean", "standard_error"))
    if (regions["intact"] < 0.9995).any():
        columns.append(regions.numbers("Delivered with no damage", "intact", plain.share))
    note = "The worst hit first."
    if document["method"] != "known":
        note = "Averages, the worst hit first. ± is the margin that holds 19 times in 20."
    return region_table(note, columns, worst)
