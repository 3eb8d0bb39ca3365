"""The summary of what an earthquake does to each pipe and facility."""

from hydrorel.network.units import Units
from hydrorel.report import text
from hydrorel.report.text import Document, chance, count, number

_PIPES_SHOWN, _FACILITIES_SHOWN = 12, 6


def hazard_summary(document: Document, units: Units) -> str:
    leaks, breaks, repairs = (number(document[f"expected_{kind}"]) for kind in ("leaks", "breaks", "repairs"))
    heading = (
        f"{document['model']}: on average {leaks} leaks and {breaks} breaks in "
        f"{count(len(document['pipes']), 'pipe')}, from {repairs} repairs"
    )
    return text.page(
        [text.paragraph(heading), _pipes(document, units), _facilities(document), text.assumptions(document)]
    )


def _pipes(document: Document, units: Units) -> list[str]:
    pipes = sorted(document["pipes"].items(), key=lambda item: -item[1]["p_leak"] - item[1]["p_break"])
    titles = {
        "distance_km": "km away",
        "pgv_cms": "PGV, cm/s",
        "pga_g": "PGA, g",
        "pgd_cm": "PGD, cm",
        "repair_rate_per_km": "repairs/km",
    }
    shown = [key for key in titles if any(pipe[key] is not None for _, pipe in pipes[:_PIPES_SHOWN])]
    rows = [
        (
            name,
            number(pipe["length_m"] / units.length_m),
            *(_figure(pipe[key]) for key in shown),
            chance(pipe["p_leak"]),
            chance(pipe["p_break"]),
        )
        for name, pipe in pipes[:_PIPES_SHOWN]
    ]
    heading = (
        "Likeliest to fail",
        f"length, {'m' if units.metric else 'ft'}",
        *map(titles.__getitem__, shown),
        "leak",
        "break",
    )
    return text.table([heading, *rows], "<".ljust(len(heading), ">")) + _more(len(pipes) - _PIPES_SHOWN)


def _facilities(document: Document) -> list[str]:
    facilities = sorted(document["facilities"].items(), key=lambda item: -item[1]["p_fail"])
    rows = [
        (name, _figure(row["pga_g"]), chance(row["p_fail"])) for name, row in facilities[:_FACILITIES_SHOWN]
    ]
    return text.table([("Facilities", "PGA, g", "fails"), *rows], "<>>") + _more(
        len(facilities) - _FACILITIES_SHOWN
    )


def _figure(value: float | None) -> str:
    return "-" if value is None else number(value)


def _more(hidden: int) -> list[str]:
    return [f"  and {hidden:,} more, which --out and --json list"] if hidden > 0 else []
