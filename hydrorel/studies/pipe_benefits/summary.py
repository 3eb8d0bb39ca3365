"""What the summaries of a ranking and of a plan share."""

import math

from hydrorel.network.units import Units
from hydrorel.report import text
from hydrorel.report.text import Document, count, number, with_error

PIPES_SHOWN = 15


def heading_lines(document: Document) -> list[str]:
    return text.paragraph(f"{document['model']}: share of {document['target']} delivered")


def mean_in_words(figure: Document) -> str:
    return with_error(figure["mean"], figure["standard_error"], 2)


def solves_in_words(document: Document) -> str:
    parts = [f"{count(document['states_solved'], 'state')} solved"]
    parts += [f"{document['states_reused']:,} of them stored"] if document["states_reused"] else []
    parts += [f"{document['states_unsolved']:,} UNSOLVED"] if document["states_unsolved"] else []
    margins = (
        "" if document["method"] == "full" else f" (seed {document['seed']}); margins are 95% half-widths"
    )
    return f"{document['method']}: {', '.join(parts)}{margins}"


def decimals_for(share: float) -> int:
    """Enough, in percentage points, for three digits of this share."""
    return min(max(2 - math.floor(math.log10(100 * share)), 2), 6) if share > 0 else 2


def length_of(pipe: Document, units: Units) -> str:
    return number(pipe["length_m"] / units.length_m)


def length_unit(units: Units) -> str:
    return "m" if units.metric else "ft"
