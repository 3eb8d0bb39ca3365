"""The page of one damage state."""

import numpy as np

from hydrorel.network.units import Units
from hydrorel.report import text
from hydrorel.report.content import layers
from hydrorel.report.content import pipes as about_pipes
from hydrorel.report.content.layers import DARK, ORANGE, graded, layer, marked, only
from hydrorel.report.content.network import ROUNDING, of_demand, short_node_table, state_columns
from hydrorel.report.content.parts import Content, Fact, Table
from hydrorel.report.content.records import Records, falling, flow_column
from hydrorel.report.subject import Subject
from hydrorel.report.text import percent
from hydrorel.studies.solve.brief import state_brief

_SIPHON = (
    "Some of the water delivered passes a junction under negative pressure. A real pipe may draw air there, "
    "and deliver less. To see by how much, run again with --negative-pressure remove."
)


def solve_page(subject: Subject) -> Content:
    document, network, units = subject.document, subject.network, subject.network.units
    pipes, nodes = about_pipes.pipes_of(subject), Records.by_id(document["nodes"], network.junction_ids)
    change = pipes["flow_m3s"] - pipes["flow_intact_m3s"]
    pipe_columns = [
        *about_pipes.sizes(network),
        pipes.flows("Intact flow", "flow_intact_m3s", units),
        pipes.flows("Flow", "flow_m3s", units),
        flow_column("Change", change, units),
    ]
    node_columns, short = state_columns(nodes, units), short_node_table(nodes, units, "Nodes that lack most")
    consumers, cut_off = nodes["demand_m3s"] > 0, nodes["isolated"] == 1
    served = nodes["delivered_m3s"] / only(nodes["demand_m3s"], consumers & ~cut_off)
    isolated = marked("cut off", cut_off, layers.APART, 0.8)
    leaking, broken = (np.isin(pipes.ids, document[kind]) for kind in ("leaks", "breaks"))
    shares = graded(served, layers.as_percent, layers.SHARE_BREAKS, low_is_heavy=True)
    pressures = graded(
        nodes["pressure_m"] / units.pressure_m, breaks=_pressure_breaks(units), low_is_heavy=True
    )
    flows = graded(abs(pipes["flow_m3s"]) / units.flow_m3s, scale=layers.GOOD)
    damage = [marked("break", broken, DARK, 1), marked("leak", leaking, ORANGE, 0.7)]
    lost = f"{text.flow(document['water_lost_m3s'], units)} {units.flow_name}"
    return Content(
        title="Water service with given damage",
        answer=f"The network delivers {percent(document['serviceability'], 2)} of its demand in this state "
        f"({text.damage(document, 4)}), against {percent(document['intact_serviceability'], 2)} intact.",
        facts=[
            Fact("Delivered", percent(document["serviceability"]), of_demand(subject)),
            Fact("Nodes short", f"{len(short.order):,}", f"of {consumers.sum():,} with demand"),
            Fact("Nodes cut off", f"{cut_off.sum():,}", "with no path to a source"),
            Fact("Water lost", lost, "through the damage"),
        ],
        cautions=[_SIPHON] if document["relies_on_negative_pressure"] else [],
        brief=state_brief(subject, len(short.order), int(consumers.sum())),
        layers=[
            layer(
                "delivered",
                "Share of demand delivered",
                "node",
                [isolated, *shares, layers.no_demand(~consumers & ~cut_off)],
            ),
            layer("damage", "Damage", "pipe", damage),
            layer("pressure", f"Pressure, {units.pressure_name}", "node", [isolated, *pressures]),
            layer("flow", f"Flow, {units.flow_name}", "pipe", flows, "Either way."),
        ],
        details={"pipe": pipe_columns, "node": node_columns},
        tables=[
            short,
            Table(
                "Flows that change most",
                "",
                [pipes.names("Pipe"), *pipe_columns],
                falling(abs(change), abs(change) >= ROUNDING),
                "pipe",
            ),
        ],
    )


def _pressure_breaks(units: Units) -> list[float]:
    """Round figures near 10 m apart, from 0."""
    step = float(f"{10 / units.pressure_m:.1g}")
    return [step * place for place in range(5)]
