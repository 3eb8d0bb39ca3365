"""The summary of a sweep."""

from hydrorel.report import text
from hydrorel.report.text import Document, count, percent, points, with_error


def sweep_summary(document: Document) -> str:
    names, cases = document["parameters"], document["cases"]
    heading = [*names, "intact", "expected", "against the first, points", "mean reliability"]
    rows = [
        [
            *(_label(case["parameters"][name]) for name in names),
            percent(row["intact"], 2),
            with_error(row["mean"], row["standard_error"], 2),
            points(row["difference"], row["difference_standard_error"]) if place else "",
            percent(row["mean_reliability"]),
        ]
        for place, (case, row) in enumerate(zip(cases, document["table"], strict=True))
    ]
    used = sum(case["states_solved"] for case in cases)
    method = f"{document['method']}: {count(document['states_solved'], 'state')} solved, for {used:,} used"
    own = [line for line in cases[0]["assumptions"] if line not in document["assumptions"]]
    first = {"assumptions": [*document["assumptions"], *(f"In the first case: {line}" for line in own)]}
    return text.page(
        [
            text.paragraph(f"{document['model']}: share of the demand delivered, in {len(cases)} cases"),
            text.table([heading, *rows], "<" * len(names) + ">>>>"),
            text.facts(
                {
                    "Margins": "95% half-widths. A node's reliability counts by its demand.",
                    "Method": method + (f" (seed {document['seed']})" if cases[0]["states_sampled"] else ""),
                    **text.engine(document),
                }
            ),
            text.assumptions(first),
        ]
    )


def _label(value: object) -> str:
    return "none" if value is None else f"{value:g}" if isinstance(value, float) else str(value)
