"""The first screen of a sensitivity study's report."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from hydrorel.report.content import plain
from hydrorel.report.content.parts import Brief, Fact
from hydrorel.report.subject import Subject
from hydrorel.studies.common.first_screen import after, first_screen, how_sure, not_counted, share_margins
from hydrorel.studies.sensitivity.summary import listing, next_in_line, weightiest
from hydrorel.studies.sensitivity.titles import in_sentence, title


def sensitivity_brief(whole: Subject, baseline_options: Mapping[str, Any]) -> Brief:
    """Its earthquake and its hour are the baseline's."""
    document, leading = whole.document, weightiest(whole.document)
    cases = [document["baseline"], *document["factors"]]
    subject = replace(
        whole,
        arguments={**whole.arguments, **baseline_options},
        document={**document, "states_unsolved": sum(case["states_unsolved"] for case in cases)},
    )
    expected = plain.share(document["baseline"]["mean"])
    answer = (
        f"{after(subject)}, the network delivers on average {expected} of the water that is needed. Change "
        f"one assumption at a time, and that runs from {_ends(document)}. "
    )
    if leading:
        answer += f"It hangs most on {listing([in_sentence(row['option']) for row in leading])}."
    else:
        answer += "None of them changes it by more than the margin."
    if following := next_in_line(document):
        answer += f" {in_sentence(following).capitalize()} may matter as much as the last."
    facts = [
        Fact("Water delivered", expected, "of what is needed, as first assumed"),
        *(Fact(title(row["option"]), _ends(row), "as this alone is changed") for row in leading),
    ]
    margins = share_margins(max(case["standard_error"] for case in cases), "each share at most")
    uncounted = f" The first figure does not count: {'; '.join(m)}." if (m := not_counted(subject)) else ""
    lines = {
        "The range": "It says what other assumptions give, not how likely they are. Several together can "
        "move the answer further.",
        "Left out": f"Only what is listed below was changed, and not the network model itself.{uncounted}",
    }
    return first_screen(subject, answer, facts, how_sure(subject, margins), lines=lines)


def _ends(row: Mapping[str, Any]) -> str:
    ends = plain.share(row["lowest"]), plain.share(row["highest"])
    return " to ".join(ends) if ends[0] != ends[1] else plain.span(row["lowest"], row["highest"])
