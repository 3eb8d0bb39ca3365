"""The worst hit regions, for a terminal."""

from hydrorel.report import text
from hydrorel.report.text import Document

_MOST_REGIONS = 8


def region_lines(document: Document, key: str, title: str) -> list[str]:
    """`key` is that of the people to show, if they are counted."""
    regions, counted = document["regions"], bool(document["people"])
    order = sorted(regions, key=lambda name: -regions[name][key] if counted else regions[name]["mean"] or 0)
    rows = [["Worst hit regions", "delivered", *(["people", title] if counted else [])]]
    for name in order[:_MOST_REGIONS]:
        region = regions[name]
        share = "-" if region["mean"] is None else text.with_error(region["mean"], region["standard_error"])
        rows.append([name, share])
        if counted:
            people = text.head_count(region[key], region[f"{key}_standard_error"])
            rows[-1] += [f"{region['population']:,.0f}", people]
    lines = text.table(rows, "<>>>" if counted else "<>")
    return [*lines, f"  And {len(order) - _MOST_REGIONS:,} more."] if order[_MOST_REGIONS:] else lines
