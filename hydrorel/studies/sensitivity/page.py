"""The page of a sensitivity study."""

from collections.abc import Mapping
from typing import Any

from hydrorel.report.content import estimates
from hydrorel.report.content.parts import Axis, Column, Content, Table
from hydrorel.report.content.records import Records, share_text
from hydrorel.report.content.tornado import Bar, Mark, Tornado
from hydrorel.report.subject import Subject
from hydrorel.report.text import Z_95, Document, percent
from hydrorel.studies.sensitivity import summary
from hydrorel.studies.sensitivity.brief import sensitivity_brief
from hydrorel.studies.sensitivity.summary import cases_of, listing
from hydrorel.studies.sensitivity.titles import in_sentence, title
from hydrorel.studies.sweep.words import value_words

_MOST_BARS = 14


def sensitivity_page(subject: Subject, baseline_options: Mapping[str, Any]) -> Content:
    document = subject.document
    base, leading = document["baseline"], summary.weightiest(document)
    span = f"{percent(document['lowest'])} to {percent(document['highest'])}"
    expected = share_text(base["mean"], base["standard_error"], 2)
    answer = (
        f"The network is expected to deliver {expected} of its demand, and from {span} as one "
        "assumption at a time is varied. "
    )
    if leading:
        names = listing([in_sentence(row["option"]) for row in leading])
        answer += f"What matters most: {names}{summary.close_call(document)}."
    else:
        answer += "None moves it by more than its error bar."
    margins = (
        "" if document["method"] == "full" else "Intervals and ± are at 95%, and cover the sampling alone. "
    )
    return Content(
        title="What the answer hangs on",
        answer=answer,
        caveat=f"{margins}{summary.ONE_AT_A_TIME} What is not listed below is not varied.",
        charts=[_tornado(document)],
        tables=_tables(document),
        method=estimates.method(document),
        main_plot="tornado",
        brief=sensitivity_brief(subject, baseline_options),
    )


def _tornado(document: Document) -> Tornado:
    bars = [
        Bar(
            title(name),
            [
                Mark(value_words(name, case["value"]), case["mean"], Z_95 * case["difference_standard_error"])
                for case in cases_of(document, name)
            ],
        )
        for name in (row["option"] for row in document["ranges"])
    ]
    note = "Each mark is a value tried, with the 95% interval of its difference from the baseline."
    if len(bars) > _MOST_BARS:
        note += f" These are the first {_MOST_BARS} of {len(bars)} assumptions."
    x = Axis("Expected share delivered", percent=True)
    heading, mean = "One assumption at a time", document["baseline"]["mean"]
    return Tornado("tornado", heading, note, x, Axis("Assumption"), (), baseline=mean, bars=bars[:_MOST_BARS])


def _tables(document: Document) -> list[Table]:
    ranges, cases, left_out = (
        Records(document["ranges"]),
        Records(document["factors"]),
        summary.left_out(document),
    )
    names = [row["option"] for row in ranges.rows]
    tried = [
        ", ".join(value_words(name, case["value"]) for case in cases_of(document, name)) for name in names
    ]
    of_ranges = [
        Column("Assumption", list(map(title, names))),
        Column("Baseline", [value_words(row["option"], row["baseline_value"]) for row in ranges.rows]),
        Column("Varied to", tried),
        ranges.points("Swing", "swing", "swing_standard_error"),
        ranges.words("Source of the range", "source"),
    ]
    of_cases = [
        Column("Assumption", [title(case["option"]) for case in cases.rows]),
        Column("Value", [value_words(case["option"], case["value"]) for case in cases.rows]),
        cases.numbers("With no damage", "intact", lambda share: percent(share, 2)),
        cases.shares("Expected", "mean", "standard_error", 2),
        cases.points("Against the baseline", "difference", "difference_standard_error"),
        cases.words("Assumes, unlike the baseline", "assumes"),
    ]
    reasons = [Column("Option", [what for what, _ in left_out]), Column("Why", [why for _, why in left_out])]
    swings = "A swing runs from the lowest answer to the highest, the baseline's among them."
    return [
        Table("Ranges", swings, of_ranges, range(len(names)), whole=True),
        Table("Left out", "", reasons, range(len(left_out)), whole=True),
        Table(
            "Cases", "The baseline's assumptions follow below.", of_cases, range(len(cases.rows)), whole=True
        ),
    ]
