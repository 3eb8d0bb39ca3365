"""What each command's result has to show: its answer, map layers, charts and tables."""

from collections.abc import Callable
from dataclasses import replace

from hydrorel.report.content.generic import generic_content
from hydrorel.report.content.parts import Content
from hydrorel.report.subject import Subject
from hydrorel.studies.msr.page import service_content
from hydrorel.studies.retrofit.page import rank_content, retrofit_content
from hydrorel.studies.roads.page import assignment_content, reliability_content
from hydrorel.studies.screens.page import screen_content
from hydrorel.studies.solve.page import check_content, hazard_content, solve_content
from hydrorel.studies.sweep.page import sweep_content

_BY_COMMAND: dict[str, Callable[[Subject], Content]] = {
    "msr": service_content,
    "sweep": sweep_content,
    "rank": rank_content,
    "retrofit": retrofit_content,
    "hazard": hazard_content,
    "solve": solve_content,
    "check": check_content,
    **dict.fromkeys(("maxflow", "pfm", "srm"), screen_content),
    "roads assign": assignment_content,
    "roads reliability": reliability_content,
}


def content_of(subject: Subject) -> Content:
    """Empty layers and tables are left out."""
    content = _BY_COMMAND.get(subject.command, generic_content)(subject)
    return replace(
        content,
        layers=[layer for layer in content.layers if layer.shades],
        tables=[table for table in content.tables if len(table.order)],
    )
