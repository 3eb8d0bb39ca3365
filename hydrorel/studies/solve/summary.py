"""The summaries of a model and of one damage state, in the model's own units."""

from hydrorel.errors import some_of
from hydrorel.network.units import MILE_M, Units
from hydrorel.report import text
from hydrorel.report.text import Document, count, flow, number, percent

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
    rows["Warnings"] = str(len(document["warnings"]) or "none, and nothing had to be repaired")
    return text.page(
        [
            [*text.paragraph(document["model"]), *text.facts(rows)],
            _short_nodes("Short of pressure", document["short_nodes"], units),
            text.assumptions(document) if document["assumptions"] else [],
        ]
    )


def solve_summary(document: Document, units: Units) -> str:
    nodes = document["nodes"]
    demand = sum(max(node["demand_m3s"], 0) for node in nodes.values())
    rows = {
        "Delivered": f"{percent(document['serviceability'], 2)} of the demand of {flow(demand, units)} "
        f"{units.flow_name} (intact {percent(document['intact_serviceability'], 2)})",
        "Water lost": f"{flow(document['water_lost_m3s'], units)} {units.flow_name}",
    }
    rows |= text.engine(document)
    if isolated := [name for name, node in nodes.items() if node["isolated"]]:
        rows["Cut off"] = f"{count(len(isolated), 'node')}: {some_of(isolated, 8)}"
    if document["relies_on_negative_pressure"]:
        rows["Caution"] = "some delivery relies on negative pressure"
    changed = sorted(document["pipes"].items(), key=lambda item: -_flow_change(item[1]))[:5]
    flows = [
        (name, flow(pipe["flow_intact_m3s"], units), flow(pipe["flow_m3s"], units))
        for name, pipe in changed
        if _flow_change(pipe)
    ]
    return text.page(
        [
            [*text.paragraph(f"{document['model']}: {text.damage(document, 8)}"), *text.facts(rows)],
            _short_nodes("Nodes that lack most", nodes, units),
            text.table([("Flows that change most", f"intact, {units.flow_name}", "damaged"), *flows], "<>>"),
            text.assumptions(document),
        ]
    )


def _flow_change(pipe: Document) -> float:
    return float(abs(pipe["flow_m3s"] - pipe["flow_intact_m3s"]))


def _short_nodes(title: str, nodes: Document, units: Units) -> list[str]:
    lack = {name: node["demand_m3s"] - node["delivered_m3s"] for name, node in nodes.items()}
    short = sorted((n for n in nodes if lack[n] > 1e-6 * abs(nodes[n]["demand_m3s"])), key=lambda n: -lack[n])
    rows = [
        (
            name,
            text.consumption(nodes[name]["demand_m3s"], units),
            text.consumption(nodes[name]["delivered_m3s"], units),
            "cut off" if nodes[name]["isolated"] else f"{nodes[name]['pressure_m'] / units.pressure_m:z,.1f}",
        )
        for name in short[:8]
    ]
    heading = title, f"demand, {units.flow_name}", "delivered", f"pressure, {units.pressure_name}"
    return text.table([heading, *rows], "<>>>") + ([f"  and {len(short) - 8:,} more"] if short[8:] else [])
