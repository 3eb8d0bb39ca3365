"""The first screen of a sweep's report."""

from dataclasses import replace
from pathlib import PurePath

from hydrorel.report.content import plain
from hydrorel.report.content.parts import Brief, Fact
from hydrorel.report.subject import Subject
from hydrorel.report.text import Z_95, Document, amount, is_biased
from hydrorel.studies.common.first_screen import after, first_screen, how_sure, share_margins
from hydrorel.studies.sweep.summary import SOLVER_NOISE, models
from hydrorel.studies.sweep.words import title, value_words

_MOST_MODELS_NAMED = 3


def sweep_brief(subject: Subject) -> Brief:
    document, cases = subject.document, subject.document["cases"]
    ordered = sorted(cases, key=lambda case: case["serviceability"]["mean"])
    worst, best = (plain.share(ordered[end]["serviceability"]["mean"]) for end in (0, -1))
    delivered = worst if worst == best else f"{worst} to {best}"
    facts = [
        Fact("Lowest average", worst, _label(document, ordered[0])),
        Fact("Highest average", best, _label(document, ordered[-1])),
    ]
    if is_biased(document):
        bounds = [case["serviceability"][end] for case in cases for end in ("lower_bound", "upper_bound")]
        delivered, facts = plain.span(min(bounds), max(bounds)), []
    answer = (
        f"{after(subject)}, the network delivers on average {delivered} of the water that is needed, in the "
        f"{len(cases):,} cases compared.{'' if is_biased(document) else _about_models(document)}"
    )
    unsolved = sum(case["states_unsolved"] for case in cases)
    margins = share_margins(max(row["standard_error"] for row in document["table"]), "each share at most")
    sure = how_sure(replace(subject, document={**document, "states_unsolved": unsolved}), margins)
    return first_screen(subject, answer, facts, sure)


def _label(document: Document, case: Document) -> str:
    return ", ".join(
        _model_name(document, value)
        if name == "model"
        else f"{title(name, []).lower()} {value_words(name, value)}"
        for name, value in case["parameters"].items()
    )


def _model_name(document: Document, label: str) -> str:
    """Without its folder, unless it takes that to tell two apart."""
    names = {
        each: PurePath(each).name if each.lower().endswith(".inp") else each for each in models(document)
    }
    return names[label] if len(set(names.values())) == len(names) else label


def _about_models(document: Document) -> str:
    labels, parts = models(document), []
    for place, label in enumerate(labels[1 : 1 + _MOST_MODELS_NAMED], 1):
        parts.append(f"{_model_name(document, label)} {_verdict(document['table'][place :: len(labels)])}")
    return f" Against {_model_name(document, labels[0])}, {'; '.join(parts)}." if parts else ""


def _verdict(rows: list[Document]) -> str:
    """A difference within its margin counts for neither side."""
    changes = [row["model_difference"] for row in rows]
    margins = [max(Z_95 * row["model_difference_standard_error"], SOLVER_NOISE) for row in rows]
    clear = [change for change, margin in zip(changes, margins, strict=True) if abs(change) > margin]
    if not clear:
        return "makes no difference beyond the margin"
    if min(clear) < 0 < max(clear):
        return "delivers more in some cases and less in others"
    ends = [amount(float(f"{100 * end(map(abs, clear)):.2g}")) for end in (min, max)]
    size = " to ".join(dict.fromkeys(ends)) if len(clear) == len(rows) else f"up to {ends[1]}"
    return (
        f"delivers {size} percentage point{'' if size == '1' else 's'} {'more' if clear[0] > 0 else 'less'}"
    )
