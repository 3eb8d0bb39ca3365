"""The pages that involve no statistics: hazard, solve and check."""

import numpy as np

from hydrorel.network.units import MILE_M, Units
from hydrorel.report import text
from hydrorel.report.content import layers
from hydrorel.report.content import pipes as about_pipes
from hydrorel.report.content.estimates import INPUTS
from hydrorel.report.content.layers import CALM, DARK, ORANGE, graded, layer, marked, only
from hydrorel.report.content.parts import Column, Content, Fact, Table
from hydrorel.report.content.records import Records, falling, flow_column
from hydrorel.report.subject import Subject
from hydrorel.report.text import count, number, percent

_SHAKING = {
    "distance_km": "Distance, km",
    "pgv_cms": "PGV, cm/s",
    "pga_g": "PGA, g",
    "repair_rate_per_km": "Repairs per km",
}
_ROUNDING = 1e-6


def hazard_content(subject: Subject) -> Content:
    document, pipes = subject.document, about_pipes.pipes_of(subject)
    leaks, breaks, repairs = (number(document[f"expected_{kind}"]) for kind in ("leaks", "breaks", "repairs"))
    columns = [
        *about_pipes.sizes(subject.network),
        *(pipes.numbers(title, key) for key, title in _SHAKING.items() if pipes.has(key)),
        *about_pipes.damage_chances(pipes),
    ]
    return Content(
        title="Damage to pipes in an earthquake",
        answer=f"{about_pipes.after_earthquake(subject)}, the network has on average {leaks} leaks and "
        f"{breaks} breaks in its {count(len(pipes.rows), 'pipe')}.",
        caveat=f"These are averages, with no sampling error. {INPUTS}",
        facts=[
            Fact("Leaks", leaks, "on average"),
            Fact("Breaks", breaks, "on average"),
            Fact("Repairs", repairs, "a pipe can need several"),
            _length(subject),
        ],
        layers=[
            about_pipes.failure_layer(pipes),
            layer("repair_rate", "Repairs per km", "pipe", graded(pipes["repair_rate_per_km"])),
            layer("pgv", "Peak ground velocity, cm/s", "pipe", graded(pipes["pgv_cms"]), "The median."),
        ],
        details={"pipe": columns},
        tables=[about_pipes.likeliest_to_fail(pipes, columns), about_pipes.facility_table(subject)],
    )


def solve_content(subject: Subject) -> Content:
    document, network, units = subject.document, subject.network, subject.network.units
    pipes, nodes = about_pipes.pipes_of(subject), Records.by_id(document["nodes"], network.junction_ids)
    change = pipes["flow_m3s"] - pipes["flow_intact_m3s"]
    pipe_columns = [
        *about_pipes.sizes(network),
        pipes.flows("Intact flow", "flow_intact_m3s", units),
        pipes.flows("Flow", "flow_m3s", units),
        flow_column("Change", change, units),
    ]
    node_columns, short = _node_columns(nodes, units), _short_nodes(nodes, units, "Nodes that lack most")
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
        title="One state of damage",
        answer=f"The network delivers {percent(document['serviceability'], 2)} of its demand in this state "
        f"({text.damage(document, 4)}), against {percent(document['intact_serviceability'], 2)} intact.",
        facts=[
            Fact("Delivered", percent(document["serviceability"]), _of_demand(subject)),
            Fact("Nodes short", f"{len(short.order):,}", f"of {consumers.sum():,} with demand"),
            Fact("Nodes cut off", f"{cut_off.sum():,}", "with no path to a source"),
            Fact("Water lost", lost, "through the damage"),
        ],
        cautions=["Some of the water delivered passes a junction under negative pressure."]
        * document["relies_on_negative_pressure"],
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
                falling(abs(change), abs(change) >= _ROUNDING),
                "pipe",
            ),
        ],
    )


def check_content(subject: Subject) -> Content:
    document, network = subject.document, subject.network
    nodes = Records.by_id(document["short_nodes"], network.junction_ids)
    short, service = ~np.isnan(nodes["demand_m3s"]), document["serviceability"]
    shades = [marked("short of pressure", short, DARK, 1)]
    diameter = about_pipes.sizes(network)[1]
    assert diameter.values is not None
    if service is None:
        answer = "The intact network gives no result. The warnings say why."
    else:
        shades.append(marked("served in full", network.consumers & ~short, CALM, 0))
        lacking = {0: "none is", 1: "1 is"}.get(int(short.sum()), f"{short.sum():,} are")
        answer = (
            f"With no damage, the network delivers {percent(service, 2)} of its demand. "
            f"Of {count(int(network.consumers.sum()), 'node')} with demand, {lacking} short of pressure."
        )
    plants = ", ".join(count(document[f"{kind}s"], kind) for kind in ("reservoir", "tank"))
    return Content(
        title="Check of the model",
        answer=answer,
        facts=[
            Fact("Junctions", f"{document['junctions']:,}", _of_demand(subject).replace("of", "with", 1)),
            _length(subject),
            Fact("Sources", f"{len(document['sources']):,}", plants),
            Fact("Pumps", f"{document['pumps']:,}", f"and {count(document['valves'], 'valve')}"),
        ],
        layers=[
            layer("short", "Service with no damage", "node", shades),
            layer("diameter", diameter.title, "pipe", graded(diameter.values.round(6), scale=layers.GOOD)),
        ],
        details={
            "pipe": about_pipes.sizes(network),
            "node": [flow_column("Demand", network.demand_m3s, network.units, text.consumption)],
        },
        tables=[_short_nodes(nodes, network.units, "Nodes short of pressure")],
    )


def _length(subject: Subject) -> Fact:
    network = subject.network
    unit, size_m = ("km", 1000) if network.units.metric else ("miles", MILE_M)
    length = f"{number(float(network.length_m.sum()) / size_m)} {unit}"
    return Fact("Length of pipe", length, f"in {count(len(network.pipe_ids), 'pipe')}")


def _of_demand(subject: Subject) -> str:
    units = subject.network.units
    return f"of a demand of {text.flow(subject.network.total_demand_m3s, units)} {units.flow_name}"


def _node_columns(nodes: Records, units: Units) -> list[Column]:
    return [
        nodes.consumptions("Demand", "demand_m3s", units),
        nodes.consumptions("Delivered", "delivered_m3s", units),
        nodes.pressures("Pressure", "pressure_m", units),
    ]


def _short_nodes(nodes: Records, units: Units, title: str) -> Table:
    lack = nodes["demand_m3s"] - nodes["delivered_m3s"]
    order = falling(lack, lack > _ROUNDING * abs(nodes["demand_m3s"]))
    note = "A node with no pressure is cut off." if (nodes["isolated"][order] == 1).any() else ""
    return Table(title, note, [nodes.names("Node"), *_node_columns(nodes, units)], order, "node")


def _pressure_breaks(units: Units) -> list[float]:
    """Round figures near 10 m apart, from 0."""
    step = float(f"{10 / units.pressure_m:.1g}")
    return [step * place for place in range(5)]
