"""The summary of a model, in its own units."""

from hydrorel.errors import some_of
from hydrorel.network.units import MILE_M, Units
from hydrorel.report import text
from hydrorel.report.text import Document, count, flow, number, percent
from hydrorel.studies.check.lengths import km_by_decade
from hydrorel.studies.common.node_summary import short_node_lines

_LAWS = {"H-W": "Hazen-Williams", "D-W": "Darcy-Weisbach", "C-M": "Chezy-Manning"}


def check_summary(document: Document, units: Units) -> str:
    length_m = document["pipe_length_m"]
    length = f"{number(length_m / 1000)} km" if units.metric else f"{number(length_m / MILE_M)} miles"
    sizes = [count(document[f"{kind}s"], kind) for kind in ("junction", "reservoir", "tank", "pump", "valve")]
    nodes = document["junctions"] + document["reservoirs"] + document["tanks"]
    kinds = {
        kind: [n for n, k in document["sources"].items() if k == kind]
        for kind in document["sources"].values()
    }
    sources = [f"{kind}{'s' if names[1:] else ''} {some_of(names, 4)}" for kind, names in kinds.items()]
    rows = {
        "Size": f"{count(document['pipes'], 'pipe')} ({length}), {', '.join(sizes)}",
        "Units": f"flow in {units.flow_name}, pressure in {units.pressure_name}",
        "Head loss": _LAWS[document["headloss"]],
        "Sources": "; ".join(sources) or "none",
        "Demand": f"{flow(document['demand_m3s'], units)} {units.flow_name}",
    }
    if document["serviceability"] is not None:
        rows["Delivered"] = f"{percent(document['serviceability'], 2)} of that, with no damage"
    drawn = f"at {document['nodes_with_coordinates']:,} of {count(nodes, 'node')}, "
    rows["Coordinates"] = (drawn if document["nodes_with_coordinates"] else "") + document["coordinates"]
    if document["unmatched_rows"] is not None:
        rows["Table only"] = _listed(document["unmatched_rows"], "row")
        rows["Model only"] = _listed(document["unmatched_pipes"], "pipe")
    rows["Warnings"] = str(len(document["warnings"]) or "none, and nothing had to be repaired")
    return text.page(
        [
            [*text.paragraph(document["model"]), *text.facts(rows)],
            _material_lines(document),
            short_node_lines("Short of pressure", document["short_nodes"], units),
            text.assumptions(document) if document["assumptions"] else [],
        ]
    )


def _listed(ids: list[str], noun: str) -> str:
    return f"{count(len(ids), noun)}: {some_of([each or '(no ID)' for each in ids], 8)}" if ids else "none"


def _material_lines(document: Document) -> list[str]:
    if not document["materials"]:
        return []
    materials, km = km_by_decade(document)
    rows = [(decade, *(number(each) if each else "-" for each in row)) for decade, row in km.items()]
    return text.table([("Km laid in", *materials), *rows], "<".ljust(len(materials) + 1, ">"))
