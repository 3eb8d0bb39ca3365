"""The first screen of the report on one state of damage."""

from hydrorel.report import text
from hydrorel.report.content import plain
from hydrorel.report.content.parts import Brief, Fact
from hydrorel.report.subject import Subject
from hydrorel.studies.common.first_screen import first_screen


def state_brief(subject: Subject, short: int, consumers: int) -> Brief:
    document = subject.document
    delivered, intact = (plain.share(document[key]) for key in ("serviceability", "intact_serviceability"))
    answer = f"With this damage, the network delivers {delivered} of the water that is needed."
    if intact != "100%":
        answer += f" With no damage it delivers {intact}."
    facts = [
        Fact("Water delivered", delivered, "of what is needed"),
        Fact("Places left short", f"{short:,}", f"of the {consumers:,} where the model draws water"),
    ]
    lines = {
        "Earthquake": f"None is modelled. The damage is as named: {text.damage(document, 8)}.",
        "Left out": "Damage that has not been named, and errors in the network model.",
    }
    sure = (
        "This is one calculation, with no margin. The size and the place of each leak or break are assumed."
    )
    return first_screen(subject, answer, facts, sure, lines=lines)
