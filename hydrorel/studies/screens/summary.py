"""The summaries of the graph screens, in the model's own units."""

from collections.abc import Mapping, Sequence

from hydrorel.network.units import Units
from hydrorel.report import text
from hydrorel.report.text import Document, chance, count, flow, number, percent, with_error
from hydrorel.studies.msr.summary import heading_lines, node_lines, service_lines, state_lines

SCREEN_NAMES = {"maxflow": "maximum flow", "pfm": "PFM-I", "srm": "SRM"}
ABOUT_CUTS = "Pumps and valves are not listed. Pipes that feed one district each show its whole shortfall."
_MOST_REGIONS = 6
_SIDE_BY_SIDE_WIDTH = 76


def screen_summary(document: Document, units: Units) -> str:
    out = sum(pipe["p_out"] for pipe in document["pipes"].values())
    rows = {
        "Intact": _intact(document, document["serviceability"]["intact"]),
        "Connected": f"{percent(document['connected_mean'])} of the demand keeps a route to a source",
        "Damage": f"on average {number(out, 2)} of the {count(len(document['pipes']), 'pipe')} are out",
        "Supply": _supply(document, units),
    }
    return text.page(
        [
            service_lines(document, units, rows, f", by {SCREEN_NAMES[document['screen']]}"),
            _regions(document, units),
            _supply_cases(document, units),
            node_lines(document, units),
            _weak_points(document, units, "Weak points") if document["screen"] == "maxflow" else [],
            state_lines(document),
            text.assumptions(document),
        ]
    )


def coverage_summary(document: Document, units: Units) -> str:
    curve = document["curve"]
    sampled = f"{document['samples']:,} random states a point (seed {document['seed']})"
    kinds = {True: "every state", False: f"{sampled}, so min and max are only those seen"}
    exact = {point["exact"] for point in curve}
    rows = {
        "Intact": _intact(document, document["intact"]),
        "Supply": _supply(document, units),
        "Method": kinds[False] + "; a row with no error is exact" if len(exact) > 1 else kinds[exact.pop()],
    }
    spread = ("min", "q25", "median", "q75", "max")
    points = [
        (
            _broken(point),
            with_error(point["mean"], point["standard_error"]),
            *(percent(point[figure]) for figure in spread),
            with_error(point["connected_mean"], point["connected_standard_error"]),
        )
        for point in curve
    ]
    title = f"{document['elements'].capitalize()} out, of {document['element_count']:,}"
    detail = f"Weak points, {document['detail_broken']:,} out"
    return text.page(
        [
            [*heading_lines(document, units, ", by maximum flow"), *text.facts(rows)],
            text.table([(title, "mean", *spread, "connected"), *points], "<>>>>>>>"),
            *_region_curves(document),
            *_case_curves(document),
            _weak_points(document, units, detail),
            text.assumptions(document),
        ]
    )


def _intact(document: Document, intact: float) -> str:
    hydraulic = document["hydraulic_intact_serviceability"]
    return f"{percent(intact, 2)}, against {percent(hydraulic, 2)} by hydraulics"


def _supply(document: Document, units: Units) -> str:
    supplies = [source["supply_m3s"] for source in document["sources"].values() if source["supply_m3s"] != 0]
    return (
        f"{_amount(None if None in supplies else sum(supplies), units, f' {units.flow_name}')} from "
        + count(len(supplies), "source")
    )


def _amount(supply_m3s: float | None, units: Units, suffix: str = "") -> str:
    return "unlimited" if supply_m3s is None else flow(supply_m3s, units) + suffix


def _broken(point: Document) -> str:
    return f"{point['broken']:,} ({percent(point['fraction'], 2 if 0 < point['fraction'] < 0.0095 else 0)})"


def _outcome(figures: Document) -> tuple[str, str]:
    return percent(figures["intact"]), with_error(figures["mean"], figures["standard_error"])


def _regions(document: Document, units: Units) -> list[str]:
    regions = sorted(document["regions"].items(), key=lambda item: item[1]["mean"])
    rows = [
        (name, text.consumption(r["demand_m3s"], units), *_outcome(r)) for name, r in regions[:_MOST_REGIONS]
    ]
    title = "Regions" if len(regions) == len(rows) else f"Worst of {len(regions):,} regions"
    return text.table([(title, f"demand, {units.flow_name}", "intact", "expected"), *rows], "<>>>")


def _supply_cases(document: Document, units: Units) -> list[str]:
    rows = [
        (name, _amount(case["supply_m3s"], units), *_outcome(case))
        for name, case in document["supply_cases"].items()
    ]
    return text.table([("Supply cases", f"supply, {units.flow_name}", "intact", "expected"), *rows], "<>>>")


def _region_curves(document: Document) -> list[list[str]]:
    curve, regions = document["curve"], document["regions"]
    worst = sorted(regions, key=lambda name: sum(point["regions"][name] for point in curve))[:_MOST_REGIONS]
    columns = {name: _means(regions[name]["intact"], region_curve(curve, name)) for name in worst}
    title = "Mean by region" if len(worst) == len(regions) else f"Worst of {len(regions):,} regions"
    return _side_by_side(title, curve, columns)


def region_curve(curve: Sequence[Document], name: str) -> list[Document]:
    return [
        {**p, "mean": p["regions"][name], "standard_error": p["regions_standard_error"][name]} for p in curve
    ]


def _case_curves(document: Document) -> list[list[str]]:
    cases = {"usual supply": document, **document["supply_cases"]} if document["supply_cases"] else {}
    columns = {name: _means(case["intact"], case["curve"]) for name, case in cases.items()}
    return _side_by_side("Mean by supply case", document["curve"], columns)


def _means(intact: float, curve: Sequence[Document]) -> list[str]:
    return [percent(intact), *(with_error(point["mean"], point["standard_error"]) for point in curve)]


def _side_by_side(title: str, curve: Sequence[Document], columns: Mapping[str, list[str]]) -> list[list[str]]:
    """In as many tables as the screen's width needs."""
    labels, names, tables = ["intact", *map(_broken, curve)], list(columns), []
    widest = max((len(cell) for name in names for cell in (name, *columns[name])), default=0)
    fit = max(_SIDE_BY_SIDE_WIDTH // (widest + 3), 1)
    for first in range(0, len(names), fit):
        shown = names[first : first + fit]
        rows = [(label, *(columns[name][row] for name in shown)) for row, label in enumerate(labels)]
        tables.append(text.table([(title, *shown), *rows], "<" + ">" * len(shown)))
    return tables


def _chance(probability: float, standard_error: float) -> str:
    return with_error(probability, standard_error) if standard_error else chance(probability)


def _weak_points(document: Document, units: Units, title: str) -> list[str]:
    """A long dead end is often in the cut but costs little, so the costliest pipes are shown too."""
    pipes = {name: pipe for name, pipe in sorted(document["pipes"].items()) if pipe["cut_probability"] > 0}
    often = sorted(pipes, key=lambda name: -pipes[name]["cut_probability"])
    costly = sorted(pipes, key=lambda name: -pipes[name]["shortfall_behind_mean_m3s"])
    rows = [
        (
            name + (" (full when intact)" if pipes[name]["cut_when_intact"] else ""),
            _chance(pipes[name]["cut_probability"], pipes[name]["cut_standard_error"]),
            flow(pipes[name]["shortfall_behind_mean_m3s"], units),
        )
        for name in often
        if name in often[:4] + costly[:3]
    ]
    heading = title, "in the minimum cut", f"mean shortfall behind, {units.flow_name}"
    return [*text.table([heading, *rows], "<>>"), *text.paragraph(ABOUT_CUTS if rows else "", "  ")]
