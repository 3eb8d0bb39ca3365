"""The page of a model's check."""

import numpy as np

from hydrorel.report import text
from hydrorel.report.content import layers
from hydrorel.report.content import pipes as about_pipes
from hydrorel.report.content.layers import CALM, DARK, graded, layer, marked
from hydrorel.report.content.network import length_fact, of_demand, short_node_table
from hydrorel.report.content.parts import Column, Content, Fact, Table
from hydrorel.report.content.records import NONE, Records, column, flow_column
from hydrorel.report.subject import Subject
from hydrorel.report.text import Document, count, percent
from hydrorel.studies.check.lengths import km_by_decade


def check_page(subject: Subject) -> Content:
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
            Fact("Junctions", f"{document['junctions']:,}", of_demand(subject).replace("of", "with", 1)),
            length_fact(subject),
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
        tables=[
            short_node_table(nodes, network.units, "Nodes short of pressure"),
            *_register_tables(document),
        ],
    )


def _register_tables(document: Document) -> list[Table]:
    tables = []
    if document["materials"]:
        materials, km = km_by_decade(document)
        lengths = np.array([[each or np.nan for each in row] for row in km.values()])
        columns = [Column("Laid in", list(km)), *map(column, materials, lengths.T)]
        tables.append(Table("Km of pipe by material and decade", "", columns, range(len(km)), whole=True))
    for key, title in (
        ("unmatched_rows", "Rows of the table that the model lacks"),
        ("unmatched_pipes", "Pipes of the model that the table lacks"),
    ):
        if ids := document[key]:
            tables.append(Table(title, "", [Column("ID", [each or NONE for each in ids])], range(len(ids))))
    return tables
