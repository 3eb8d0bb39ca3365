"""The first screen of a ranking."""

from collections.abc import Sequence

from hydrorel.report.content import plain
from hydrorel.report.content.parts import Brief, Fact
from hydrorel.report.content.records import Records
from hydrorel.report.subject import Subject
from hydrorel.studies.common.first_screen import first_screen, how_sure, share_margins
from hydrorel.studies.pipe_benefits.page import earthquake_line, opening, what_is_needed

_MEASURES = {"benefit": "", "per-km": " for its length", "per-cost": " for its cost"}


def rank_brief(subject: Subject, pipes: Records, best: Sequence[int]) -> Brief:
    """`best` are the pipes with a clear benefit, from the first down."""
    document, delivered = subject.document, plain.share(subject.document["before"]["mean"])
    answer = f"{opening(subject)}, the network delivers on average {delivered} of {what_is_needed(document)}."
    facts = [Fact("Water delivered", delivered, "of what is needed, on average")]
    margins = share_margins(document["before"]["standard_error"])
    if best:
        name, benefit = pipes.ids[best[0]], plain.about(100 * pipes["benefit"][best[0]])
        answer += f" The pipe that matters most{_MEASURES[document['by']]} is {name}."
        facts.append(Fact("If that pipe could not fail", benefit, "percentage points more is delivered"))
        margins += share_margins(pipes["standard_error"][best[0]], of="that pipe's benefit")
    else:
        answer += " No one pipe clearly makes a difference."
    facts.append(
        Fact("Pipes that matter", f"{len(best):,}", f"of {len(pipes.rows):,} clearly make a difference")
    )
    return first_screen(subject, answer, facts, how_sure(subject, margins), lines=earthquake_line(document))
