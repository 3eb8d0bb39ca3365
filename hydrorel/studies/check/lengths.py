"""The length of pipe by material and decade, as the summary and the page lay it out."""

from collections import Counter

from hydrorel.report.text import Document

_UNKNOWN, _ALL = "unknown", "all"


def km_by_decade(document: Document) -> tuple[list[str], dict[str, list[float]]]:
    """The materials, from the longest, and each decade's km of them. The last row and column are totals."""
    km: dict[str, Counter[str]] = {}
    rows = sorted(document["materials"], key=lambda row: (row["decade"] is None, row["decade"]))
    for label, row in (*((_decade(row), row) for row in rows), *((_ALL, row) for row in rows)):
        km.setdefault(label, Counter()).update(
            dict.fromkeys((row["material"] or _UNKNOWN, _ALL), row["length_m"] / 1000)
        )
    materials = sorted(km[_ALL], key=lambda name: (name == _ALL, name == _UNKNOWN, -km[_ALL][name]))
    return materials, {label: [row[name] for name in materials] for label, row in km.items()}


def _decade(row: Document) -> str:
    return _UNKNOWN if row["decade"] is None else f"{row['decade']}s"
