"""The summary of one damage state, in the model's own units."""

from hydrorel.errors import some_of
from hydrorel.network.units import Units
from hydrorel.report import text
from hydrorel.report.text import Document, count, flow, percent
from hydrorel.studies.common.node_summary import short_node_lines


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
    if removed := document["removed"]:
        rows["Taken out"] = f"{some_of(removed, 8)}, for negative pressure"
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
            short_node_lines("Nodes that lack most", nodes, units),
            text.table([("Flows that change most", f"intact, {units.flow_name}", "damaged"), *flows], "<>>"),
            text.assumptions(document),
        ]
    )


def _flow_change(pipe: Document) -> float:
    return float(abs(pipe["flow_m3s"] - pipe["flow_intact_m3s"]))
