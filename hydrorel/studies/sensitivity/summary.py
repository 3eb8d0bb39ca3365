"""The summary of a sensitivity study, and the words that its page shares."""

import math

from hydrorel.errors import flag
from hydrorel.report import text
from hydrorel.report.text import Z_95, Document, count, percent, points, with_error
from hydrorel.studies.sweep.summary import SOLVER_NOISE
from hydrorel.studies.sweep.words import value_words

ONE_AT_A_TIME = (
    "One assumption is varied at a time, so several together can move the answer further. The range is no "
    "probability interval."
)
_MOST_NAMED = 3


def sensitivity_summary(document: Document) -> str:
    base, leading = document["baseline"], weightiest(document)
    named = [f"{flag(row['option'])} ({swing(row)} points)" for row in leading]
    rows = [["Assumption", "baseline", "varied to", "expected", "difference, points"]]
    for varied in document["ranges"]:
        name = varied["option"]
        for place, case in enumerate(cases_of(document, name)):
            start = ["", ""] if place else [flag(name), value_words(name, varied["baseline_value"])]
            difference = points(case["difference"], case["difference_standard_error"])
            rows.append([*start, value_words(name, case["value"]), percent(case["mean"], 2), difference])
    method = f"{document['method']}: {count(document['states_solved'], 'state')} solved"
    return text.page(
        [
            [
                *text.paragraph(f"{document['model']}: expected share of the demand delivered"),
                *text.facts(
                    {
                        "Baseline": with_error(base["mean"], base["standard_error"], 2),
                        "Range": f"{percent(document['lowest'])} to {percent(document['highest'])}",
                        "Matter most": (listing(named) or "none beyond its error bar") + close_call(document),
                    }
                ),
            ],
            text.table(rows, "<<<>>"),
            text.facts(
                {
                    "Margins": f"95% half-widths. {ONE_AT_A_TIME}",
                    "Method": method
                    + ("" if document["method"] == "full" else f" (seed {document['seed']})"),
                    **text.engine(document),
                }
            ),
            _bullets("Left out", [f"{what}: {reason}" for what, reason in left_out(document)]),
            _bullets("Ranges", [f"{flag(row['option'])}: {row['source']}" for row in document["ranges"]]),
            _bullets("Assumptions of the baseline", document["assumptions"]),
        ]
    )


def cases_of(document: Document, name: str) -> list[Document]:
    return [case for case in document["factors"] if case["option"] == name]


def swing(row: Document) -> str:
    return f"{100 * row['swing']:.{1 if row['swing'] >= 0.01 else 2}f}"


def weightiest(document: Document) -> list[Document]:
    """A swing that may be sampling error alone does not count."""
    return _clear_swings(document)[:_MOST_NAMED]


def close_call(document: Document) -> str:
    following = next_in_line(document)
    return f", though {flag(following)} is within the error of the last" if following else ""


def next_in_line(document: Document) -> str:
    """The option that could as well be among the weightiest, or ""."""
    if len(clear := _clear_swings(document)) <= _MOST_NAMED:
        return ""
    last, following = clear[_MOST_NAMED - 1 : _MOST_NAMED + 1]
    error = math.hypot(last["swing_standard_error"], following["swing_standard_error"])
    return "" if last["swing"] - following["swing"] > Z_95 * error else str(following["option"])


def listing(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def left_out(document: Document) -> list[tuple[str, str]]:
    """What was not run, as it would be typed, and why. Those with one reason come together."""
    by_reason: dict[str, list[str]] = {}
    for row in document["left_out"]:
        name, value = row["option"], row["value"]
        typed = flag(name) if value is None else f"{flag(name)} {value_words(name, value)}"
        by_reason.setdefault(row["reason"], []).append(typed)
    return [(listing(typed), reason) for reason, typed in by_reason.items()]


def _clear_swings(document: Document) -> list[Document]:
    rows = document["ranges"]
    return [row for row in rows if row["swing"] > max(Z_95 * row["swing_standard_error"], SOLVER_NOISE)]


def _bullets(heading: str, lines: list[str]) -> list[str]:
    return (
        [heading, *(part for line in lines for part in text.paragraph(line, "  - ", "    "))] if lines else []
    )
