"""The first screen of the report on service after an earthquake."""

import numpy as np

from hydrorel.report.content import estimates, plain
from hydrorel.report.content.parts import Brief, Fact
from hydrorel.report.subject import Subject
from hydrorel.report.text import is_biased
from hydrorel.studies.common.first_screen import after, first_screen, how_sure, share_margins


def service_brief(subject: Subject) -> Brief:
    document, service = subject.document, subject.document["serviceability"]
    values, below = estimates.distribution(subject, "serviceability")
    delivered = plain.share(service["mean"])
    if biased := is_biased(document):
        delivered = plain.span(service["lower_bound"], service["upper_bound"])
    intact = plain.share(service["intact"])
    answer = f"{after(subject)}, the network delivers on average {delivered} of the water that is needed."
    if intact != "100%":
        answer += f" With no damage it delivers {intact}."
    leaks, breaks = document["expected_leaks"], document["expected_breaks"]
    outcomes = [
        Fact(
            "In a bad case",
            plain.share(values[np.searchsorted(below, 0.1)]),
            "or less is delivered, 1 time in 10",
        ),
    ]
    facts = [
        Fact("Water delivered", delivered, "of what is needed, on average"),
        *([] if biased else outcomes),
        Fact(
            "Leaks and breaks",
            plain.about(leaks + breaks),
            f"on average, of which {plain.about(breaks)} breaks",
        ),
    ]
    return first_screen(subject, answer, facts, how_sure(subject, share_margins(service["standard_error"])))
