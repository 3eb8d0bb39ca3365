"""The page of a study of service after an earthquake: msr, and the screens that answer as it does."""

from dataclasses import replace

import numpy as np

from hydrorel.network.units import Units
from hydrorel.report import text
from hydrorel.report.content import estimates, layers
from hydrorel.report.content import pipes as about_pipes
from hydrorel.report.content.parts import Column, Content, Fact, Layer, Table
from hydrorel.report.content.records import Records, chance, column
from hydrorel.report.subject import Subject
from hydrorel.report.text import Document, is_biased, percent
from hydrorel.studies.common.people_page import home_columns
from hydrorel.studies.msr.brief import service_brief
from hydrorel.studies.msr.states import costliest_states, share_of_loss, worst_states

_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


def msr_page(subject: Subject) -> Content:
    return replace(service_page(subject), brief=service_brief(subject))


def service_page(subject: Subject) -> Content:
    document, network = subject.document, subject.network
    units = network.units
    pipes, nodes = about_pipes.pipes_of(subject), Records.by_id(document["nodes"], network.junction_ids)
    pipe_columns = [
        *about_pipes.sizes(network),
        about_pipes.failure_chance(pipes),
        pipes.chances("Break", "p_break"),
        *(
            pipes.flows(name, key, units)
            for name, key in (("Intact flow", "flow_intact_m3s"), ("Mean flow", "flow_mean_m3s"))
            if pipes.has(key)
        ),
    ]
    of_nodes = node_columns(nodes, units)
    warned = any("relies on negative pressure" in warning for warning in document["warnings"])
    return Content(
        title="Water service after an earthquake",
        answer=estimates.expectation(document, f"{about_pipes.after_earthquake(subject)}, the network"),
        caveat=estimates.caveat(document["states_sampled"] > 0, is_biased(document)),
        facts=_facts(subject, pipes, nodes),
        cautions=[] if warned else estimates.negative_pressure(document.get("negative_pressure_probability")),
        layers=[reliability_layer(document, nodes), about_pipes.failure_layer(pipes)],
        details={"pipe": pipe_columns, "node": of_nodes},
        charts=[estimates.exceedance(subject), estimates.convergence(document)],
        tables=[
            node_table(nodes, of_nodes),
            about_pipes.likeliest_to_fail(pipes, pipe_columns),
            about_pipes.facility_table(subject),
            *_state_tables(document),
            _unsolved_table(document),
        ],
        method=estimates.method(document),
    )


def _facts(subject: Subject, pipes: Records, nodes: Records) -> list[Fact]:
    document, units = subject.document, subject.network.units
    values, below = estimates.distribution(subject, "serviceability")
    demand = f"{text.flow(subject.network.total_demand_m3s, units)} {units.flow_name}"
    consumers = nodes["demand_m3s"] > 0
    facts = [
        Fact("Expected delivery", percent(document["serviceability"]["mean"]), f"of a demand of {demand}"),
        Fact("A bad outcome", percent(values[np.searchsorted(below, 0.1)]), "9 in 10 deliver this or more"),
        Fact(
            "Nodes left short",
            text.number(float((1 - nodes["reliability"][consumers]).sum())),
            f"of {consumers.sum():,} with demand, on average",
        ),
    ]
    if "water_lost_mean_m3s" in document:
        lost = f"{text.flow(document['water_lost_mean_m3s'], units)} {units.flow_name}"
        error = text.flow(text.Z_95 * document["water_lost_standard_error_m3s"], units)
        facts.append(Fact("Water lost", lost, "on average" + f", ± {error}" * (error != "0")))
    if is_biased(document):
        bounds = replace(facts[0], value=estimates.bounds(document))
        facts = [bounds, *estimates.of_likeliest_states(facts[1:])]
    return [*facts, about_pipes.expected_damage(pipes)]


def reliability_layer(document: Document, nodes: Records) -> Layer:
    consumers, short = nodes["demand_m3s"] > 0, nodes["short_when_intact"] == 1
    reliability = layers.only(nodes["reliability"], consumers & ~short)
    shades = [
        *layers.graded(reliability, layers.as_percent, layers.SHARE_BREAKS, low_is_heavy=True),
        layers.marked("short even when intact", consumers & short, layers.APART, 0.4),
        layers.no_demand(~consumers),
    ]
    note = f"The chance that a node gets at least {layers.as_percent(1 - document['theta'])} of its demand."
    note += " In the likeliest states alone." * is_biased(document)
    return layers.layer("reliability", "Node reliability", "node", shades, note)


def node_columns(nodes: Records, units: Units) -> list[Column]:
    columns = [
        *home_columns(nodes),
        nodes.shares("Reliability", "reliability", "reliability_standard_error"),
        nodes.consumptions("Demand", "demand_m3s", units),
        nodes.consumptions("Mean delivered", "delivered_mean_m3s", units),
    ]
    if nodes.has("pressure_mean_m"):
        columns += [
            nodes.pressures("Intact pressure", "pressure_intact_m", units),
            nodes.pressures("Mean pressure", "pressure_mean_m", units),
        ]
    if nodes.has("isolated_probability"):
        columns.append(nodes.shares("Cut off", "isolated_probability", "isolated_standard_error"))
    return columns


def node_table(nodes: Records, columns: list[Column]) -> Table:
    """A node that is short in the intact network would head the list whatever the earthquake does."""
    consumers, short = nodes["demand_m3s"] > 0, nodes["short_when_intact"] == 1
    order = np.lexsort((-nodes["demand_m3s"], nodes["reliability"].round(3), short))
    note = ""
    if count := int((short & consumers).sum()):
        note = f"Short even with no damage, and so listed last: {text.count(count, 'node')}."
    return Table(
        "Least reliable nodes", note, [nodes.names("Node"), *columns], order[consumers[order]], "node"
    )


def _state_tables(document: Document) -> list[Table]:
    costly = costliest_states(document)
    costliest, worst = Records(costly), Records(worst_states(document))
    adds = column("Adds, percentage points", 100 * costliest["expected_loss"])
    return [
        Table(
            "States that add most to the expected loss",
            "A state is one pattern of damage. It adds its probability times the service that it loses. "
            f"These add {percent(share_of_loss(document, costly), 0)} of the loss.",
            [*_state_columns(costliest), adds],
            range(len(costliest.rows)),
        ),
        Table(
            "States that deliver least",
            "Of those solved. Worse ones may exist." * (document["enumerated_probability"] < 1),
            _state_columns(worst),
            range(len(worst.rows)),
        ),
    ]


def _state_columns(states: Records) -> list[Column]:
    columns = [_damage(states), states.numbers("Delivered", "serviceability", percent)]
    known = states.has("log10_probability")
    return columns + [states.numbers("Probability", "log10_probability", _state_chance)] * known


def _unsolved_table(document: Document) -> Table:
    states = Records(document.get("unsolved_states", []))
    note = "The means leave these out. The intervals and bounds allow for any outcome in them."
    return Table(
        "Unsolved states", note, [_damage(states), states.words("Why", "reason")], range(len(states.rows))
    )


def _damage(states: Records) -> Column:
    return Column("Damage", [text.damage(state, 4) for state in states.rows])


def _state_chance(log10: float) -> str:
    """On a large network, a state's probability is too small for a float."""
    if log10 >= -6:
        return chance(10**log10)
    return "about 1 in 10" + f"{-log10:.0f}".translate(_RAISED)
