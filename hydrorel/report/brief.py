"""A result in a few words, for its repr."""

from collections.abc import Callable

from hydrorel.errors import some_of
from hydrorel.report.text import Document, count, is_biased, number, percent, with_error


def brief(command: str, document: Document) -> str:
    """The document's tables are still DataFrames, since turning a large one into JSON is slow."""
    words = _WORDS[command](document) if command in _WORDS else _service(document)
    words += " in the likeliest states alone" * is_biased(document)
    return f"{words}; {count(len(document['warnings']), 'warning')}" if document["warnings"] else words


def _service(document: Document) -> str:
    service = document.get("serviceability")
    if isinstance(service, float):
        return f"serviceability {percent(service, 2)}"
    if "detail_broken" in document:
        return f"coverage curve from {count(document['states_solved'], 'state')}"
    if not isinstance(service, dict):
        return "print it for a summary"
    if is_biased(document):
        return f"serviceability {percent(service['mean'], 2)}"
    return f"serviceability {with_error(service['mean'], service['standard_error'], 2)}"


def _hazard(document: Document) -> str:
    leaks, breaks = (number(document[f"expected_{kind}"]) for kind in ("leaks", "breaks"))
    return f"{leaks} leaks and {breaks} breaks expected"


def _check(document: Document) -> str:
    return f"{count(document['pipes'], 'pipe')}, {count(document['junctions'], 'junction')}"


def _rank(document: Document) -> str:
    return f"{some_of(list(document['pipes'].index[:3]))} rank first"


def _retrofit(document: Document) -> str:
    before, after = (percent(document[key]["mean"], 2) for key in ("before", "after"))
    return f"{count(len(document['pipes']), 'pipe')}, from {before} to {after}"


def _roads(document: Document) -> str:
    return f"{number(document['cancelled_trips'])} of {number(document['total_trips'])} trips cancelled"


_WORDS: dict[str, Callable[[Document], str]] = {
    "hazard": _hazard,
    "check": _check,
    "rank": _rank,
    "retrofit": _retrofit,
    "sweep": lambda document: (
        f"{count(len(document['cases']), 'case')} of {', '.join(document['parameters'])}"
    ),
    "roads assign": _roads,
    "roads reliability": _roads,
}
