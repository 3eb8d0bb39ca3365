"""The summary of a sweep."""

from hydrorel.report import text
from hydrorel.report.text import Document, count, percent, points, with_error
from hydrorel.studies.sweep.words import word

# Two sound solutions of one state differ by about as much.
SOLVER_NOISE = 1e-5


def sweep_summary(document: Document) -> str:
    names, cases = document["parameters"], document["cases"]
    key, first_one = ("model_difference", "first model") if "model" in names else ("difference", "first")
    heading = [*names, "intact", "expected", f"against the {first_one}, points", "mean reliability"]
    rows = [
        [
            *(word(case["parameters"][name]) for name in names),
            percent(row["intact"], 2),
            with_error(row["mean"], row["standard_error"], 2),
            "" if is_reference(document, place) else points(row[key], row[f"{key}_standard_error"]),
            percent(row["mean_reliability"]),
        ]
        for place, (case, row) in enumerate(zip(cases, document["table"], strict=True))
    ]
    used = sum(case["states_solved"] for case in cases)
    method = f"{document['method']}: {count(document['states_solved'], 'state')} solved, for {used:,} used"
    own = [line for line in cases[0]["assumptions"] if line not in document["assumptions"]]
    first = {"assumptions": [*document["assumptions"], *(f"In the first case: {line}" for line in own)]}
    subject = count(len(models(document)), "model") if "model" in names else document["model"]
    return text.page(
        [
            text.paragraph(f"{subject}: share of the demand delivered, in {len(cases)} cases"),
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


def models(document: Document) -> list[str]:
    """Their labels, if several are compared."""
    if "model" not in document["parameters"]:
        return []
    return list(dict.fromkeys(case["parameters"]["model"] for case in document["cases"]))


def is_reference(document: Document, place: int) -> bool:
    """Whether others are compared with the case at this place."""
    return place % len(models(document) or document["cases"]) == 0
