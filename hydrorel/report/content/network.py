"""What a page with no statistics says of a network and its nodes."""

from hydrorel.network.units import MILE_M, Units
from hydrorel.report import text
from hydrorel.report.content.parts import Column, Fact, Table
from hydrorel.report.content.records import Records, falling
from hydrorel.report.subject import Subject
from hydrorel.report.text import count, number

ROUNDING = 1e-6


def length_fact(subject: Subject) -> Fact:
    network = subject.network
    unit, size_m = ("km", 1000) if network.units.metric else ("miles", MILE_M)
    length = f"{number(float(network.length_m.sum()) / size_m)} {unit}"
    return Fact("Length of pipe", length, f"in {count(len(network.pipe_ids), 'pipe')}")


def of_demand(subject: Subject) -> str:
    units = subject.network.units
    return f"of a demand of {text.flow(subject.network.total_demand_m3s, units)} {units.flow_name}"


def state_columns(nodes: Records, units: Units) -> list[Column]:
    return [
        nodes.consumptions("Demand", "demand_m3s", units),
        nodes.consumptions("Delivered", "delivered_m3s", units),
        nodes.pressures("Pressure", "pressure_m", units),
    ]


def short_node_table(nodes: Records, units: Units, title: str) -> Table:
    lack = nodes["demand_m3s"] - nodes["delivered_m3s"]
    order = falling(lack, lack > ROUNDING * abs(nodes["demand_m3s"]))
    note = "A node with no pressure is cut off." if (nodes["isolated"][order] == 1).any() else ""
    return Table(title, note, [nodes.names("Node"), *state_columns(nodes, units)], order, "node")
