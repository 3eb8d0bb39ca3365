"""The one-screen summary of a reliability study, in the model's own units."""

from hydrorel.network.units import Units
from hydrorel.report import text
from hydrorel.report.text import (
    Document,
    chance,
    count,
    flow,
    method_in_words,
    number,
    percent,
    span_of_shares,
    with_error,
)
from hydrorel.studies.common.region_summary import region_lines
from hydrorel.studies.msr.states import costliest_states

_DAMAGE_WIDTH = 52


def msr_summary(document: Document, units: Units) -> str:
    return text.page(
        [
            service_lines(document, units, _people(document) | _damage(document, units)),
            region_lines(document, "people_without_water", "without water"),
            node_lines(document, units),
            _pipes(document, units),
            state_lines(document),
            text.assumptions(document),
        ]
    )


def _people(document: Document) -> dict[str, str]:
    rows = {}
    if document["regions"] or document["people"]:
        half = with_error(document["under_half_probability"], document["under_half_standard_error"])
        rows["Under half"] = f"in {half} of outcomes, less than half of the demand is delivered"
    if people := document["people"]:
        dry, short = (
            text.head_count(people[k], people[f"{k}_standard_error"]) for k in ("without_water", "short")
        )
        rows["People"] = f"of {people['population']:,.0f}, {dry} without water and {short} short or without"
    return rows


def _damage(document: Document, units: Units) -> dict[str, str]:
    leaks, breaks = (number(document[f"expected_{kind}"], 2) for kind in ("leaks", "breaks"))
    lost = flow(document["water_lost_mean_m3s"], units)
    rows = {"Damage": f"on average {leaks} leaks and {breaks} breaks, which lose {lost} {units.flow_name}"}
    if negative := document["negative_pressure_probability"]:
        rows["Caution"] = f"in {chance(negative)} of outcomes some delivery relies on negative pressure"
        siphons = document["negative_pressure"] == "siphon"
        rows["Caution"] += " (--negative-pressure)" if siphons else ", as it may with no damage"
    return rows


def heading_lines(document: Document, units: Units, ending: str = "") -> list[str]:
    demand = flow(sum(max(node["demand_m3s"], 0) for node in document["nodes"].values()), units)
    return text.paragraph(
        f"{document['model']}: share of the demand of {demand} {units.flow_name} delivered{ending}"
    )


def service_lines(document: Document, units: Units, more: dict[str, str], ending: str = "") -> list[str]:
    """`more` has further rows, or others in place of these. `ending` is added to the heading."""
    service = document["serviceability"]
    cdf = document["cdfs"]["serviceability"]
    tenth = next(x for x, below in zip(cdf["value"], cdf["probability"], strict=True) if below >= 0.1)
    rows = {
        "Intact": percent(service["intact"], 2),
        "Expected": f"{percent(service['mean'], 2)}, {_certainty(document)}",
        "Spread": f"standard deviation {percent(service['std'])}; 9 outcomes in 10 deliver "
        f"{percent(tenth)} or more",
        **more,
        "Method": method_in_words(document),
        **text.engine(document),
    }
    return [*heading_lines(document, units, ending), *text.facts(rows)]


def _certainty(document: Document) -> str:
    service = document["serviceability"]
    bounds = f"certainly {span_of_shares(service['lower_bound'], service['upper_bound'])}"
    if service["lower_bound"] == service["upper_bound"]:
        return "with no sampling error"
    if document["method"] == "bnb":
        return f"in the states solved, which flatters it; over all states {bounds}"
    if not document["states_sampled"]:
        return bounds
    interval = f"95% interval {span_of_shares(service['interval_low'], service['interval_high'])}"
    return f"{interval}; {bounds}" if document["enumerated_probability"] > 0.5 else interval


def node_lines(document: Document, units: Units) -> list[str]:
    """A node that is short in the intact network would head the list whatever the earthquake does."""

    def rank(item: tuple[str, Document]) -> tuple[bool, float, float]:
        node = item[1]
        return node["short_when_intact"], round(node["reliability"], 3), -node["demand_m3s"]

    consumers = [(name, node) for name, node in document["nodes"].items() if node["demand_m3s"] > 0]
    rows = [
        (
            name + (" (short when intact)" if node["short_when_intact"] else ""),
            text.consumption(node["demand_m3s"], units),
            text.consumption(node["delivered_mean_m3s"], units),
            with_error(node["reliability"], node["reliability_standard_error"]),
        )
        for name, node in sorted(consumers, key=rank)[:5]
    ]
    heading = "Least reliable nodes", f"demand, {units.flow_name}", "mean delivered", "reliability"
    lines = text.table([heading, *rows], "<>>>")
    if short := sum(node["short_when_intact"] for _, node in consumers):
        lines.append(
            f"  Short even when intact: {short:,} of the {count(len(consumers), 'node')} with demand."
        )
    return lines


def _pipes(document: Document, units: Units) -> list[str]:
    def change(item: tuple[str, Document]) -> float:
        return float(abs(item[1]["flow_mean_m3s"] - item[1]["flow_intact_m3s"]))

    rows = [
        (name, *(flow(pipe[f"flow_{figure}_m3s"], units) for figure in ("intact", "mean", "std")))
        for name, pipe in sorted(filter(change, document["pipes"].items()), key=change, reverse=True)[:3]
    ]
    heading = "Flows that change most", f"intact, {units.flow_name}", "mean", "standard deviation"
    return text.table([heading, *rows], "<>>>")


def state_lines(document: Document) -> list[str]:
    costliest = costliest_states(document)[:3]
    lists = {"adds most loss": costliest, "delivers least": document["worst_states"][: 1 if costliest else 3]}
    rows = [
        (why, _state_chance(state), percent(state["serviceability"]), _brief_damage(state))
        for why, states in lists.items()
        for state in states
    ]
    return text.table([("Worst states solved", "probability", "delivered", "damage"), *rows], "<>><")


def _brief_damage(state: Document) -> str:
    """As much detail as fits, with leaks the first to be only counted."""
    counts = {
        kind: count(len(state[f"{kind}s"]), kind)
        for kind in ("failure", "break", "leak")
        if state[f"{kind}s"]
    }
    options = [text.damage(state)]
    if counts.keys() > {"leak"}:
        options += [f"{text.damage({**state, 'leaks': []}, most)}; {counts['leak']}" for most in (3, 2, 1)]
    counted = ", ".join(counts.values()) + (f" at {state['time']}" if state.get("time") else "")
    return next((option for option in options if len(option) <= _DAMAGE_WIDTH), counted)


def _state_chance(state: Document) -> str:
    if state["probability"] is None:
        return "-"
    return chance(state["probability"]) if state["probability"] else f"1e{state['log10_probability']:.0f}"


def service_in_brief(document: Document) -> str:
    service = document["serviceability"]
    if text.is_biased(document):
        return f"serviceability {percent(service['mean'], 2)}"
    return f"serviceability {with_error(service['mean'], service['standard_error'], 2)}"
