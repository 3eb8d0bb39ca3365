"""The junctions of one solved state, for a terminal."""

from hydrorel.network.units import Units
from hydrorel.report import text
from hydrorel.report.text import Document


def short_node_lines(title: str, nodes: Document, units: Units) -> list[str]:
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
