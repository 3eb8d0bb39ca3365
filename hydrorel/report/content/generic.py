"""A plain page for a result that has none of its own: its figures and tables, as the JSON names them."""

from typing import Any

from hydrorel.report import text
from hydrorel.report.content import estimates
from hydrorel.report.content.parts import Column, Content, Table
from hydrorel.report.content.records import Records
from hydrorel.report.subject import Subject

_SHOWN_ELSEWHERE = ("format", "model", "assumptions", "warnings")


def generic_content(subject: Subject) -> Content:
    figures: dict[str, Any] = {}
    tables = []
    for key, value in subject.document.items():
        if key in _SHOWN_ELSEWHERE:
            continue
        rows = list(value.values()) if isinstance(value, dict) else value
        if isinstance(rows, list) and rows and all(isinstance(row, dict) for row in rows):
            tables.append(_table(key, Records.by_id(value) if isinstance(value, dict) else Records(value)))
        elif isinstance(value, dict):
            figures |= {f"{key}.{name}": part for name, part in value.items()}
        else:
            figures[key] = value
    shown = {key: _shown(value) for key, value in figures.items() if _is_simple(value)}
    columns = [Column("Figure", list(shown)), Column("Value", list(shown.values()))]
    return Content(
        title=f"Results of hydrorel {subject.command}",
        answer="The figures are in SI units, under the names that they have in summary.json.",
        tables=[Table("Figures", "", columns, range(len(shown))), *tables],
        method=estimates.method(subject.document),
    )


def _table(title: str, records: Records) -> Table:
    columns = [records.names("ID")] if records.ids else []
    for key in records.rows[0]:
        cells = [row.get(key) for row in records.rows]
        if all(map(_is_simple, cells)):
            words = any(isinstance(cell, str) for cell in cells)
            columns.append(Column(key, list(map(_shown, cells)), None if words else records[key]))
    return Table(title, "", columns, range(len(records.rows) if columns else 0))


def _is_simple(value: Any) -> bool:
    return not isinstance(value, dict | list)


def _shown(value: Any) -> str:
    return text.number(value, 4) if isinstance(value, float) else "" if value is None else str(value)
