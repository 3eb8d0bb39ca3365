"""Which single patterns of damage are worth naming. In a large network none is likely enough."""

from hydrorel.report.text import Document

# Of the expected loss: what one state must add, and what all that are listed must add together.
_EACH, _TOGETHER = 1e-4, 0.1
_LEAST_CHANCE = 1e-6


def share_of_loss(document: Document, states: list[Document]) -> float:
    loss = document["serviceability"]["intact"] - document["serviceability"]["mean"]
    return min(sum(state["expected_loss"] for state in states) / loss, 1) if loss > 0 else 0.0


def costliest_states(document: Document) -> list[Document]:
    states = [state for state in document["costliest_states"] if share_of_loss(document, [state]) >= _EACH]
    return states if share_of_loss(document, states) >= _TOGETHER else []


def worst_states(document: Document) -> list[Document]:
    """Beyond these, they only show how far the sample happened to reach."""
    states = list(document["worst_states"])
    return states if any((state["probability"] or 0) >= _LEAST_CHANCE for state in states) else []
