"""The figures of a result, from the analyses of its cases."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from hydrorel.reliability.statistics.error_bars import Z_95
from hydrorel.studies.sensitivity.factors import Factors
from hydrorel.studies.sensitivity.result import Baseline
from hydrorel.studies.sweep.analyses import Analysed
from hydrorel.studies.sweep.cases import Assessed


def baseline(base: Analysed) -> Baseline:
    return Baseline(**_estimate(base))


def ranges(factors: Factors, asked: Assessed, base: Analysed, others: Sequence[Analysed]) -> pd.DataFrame:
    """A row for each assumption, from the widest swing down."""
    rows = []
    for name in dict.fromkeys(map(_option, others)):
        own = [base, *(each for each in others if _option(each) == name)]
        lowest, highest = (end(own, key=lambda each: each.mean) for end in (min, max))
        # Where all are equal, the error is still that of a comparison.
        swing, error = (highest if highest is not lowest else own[-1]).against(lowest)
        rows.append(
            {
                "option": name,
                "baseline_value": factors.baseline_value(name, asked),
                "lowest": lowest.mean,
                "highest": highest.mean,
                "swing": swing,
                "swing_standard_error": error,
                "source": factors.source(name),
            }
        )
    return _frame(sorted(rows, key=lambda row: -row["swing"]), "baseline_value")


def cases(order: Sequence[str], base: Analysed, others: Sequence[Analysed]) -> pd.DataFrame:
    rows = []
    for each in sorted(others, key=lambda each: order.index(_option(each))):
        difference, error = each.against(base)
        own = [line for line in each.case.assumptions if line not in base.case.assumptions]
        rows.append(
            {
                "option": _option(each),
                "value": each.point.labels[_option(each)],
                "difference": difference,
                "difference_standard_error": error,
                **_estimate(each),
                "assumes": " ".join(own),
            }
        )
    return _frame(rows, "value")


def left_out(factors: Factors) -> pd.DataFrame:
    # A failed audit has every case tried twice.
    rows = list(map(vars, dict.fromkeys(factors.left_out)))
    return _frame(rows, "value") if rows else pd.DataFrame(columns=["option", "value", "reason"])


def _option(case: Analysed) -> str:
    return next(iter(case.point.labels))


def _estimate(case: Analysed) -> dict[str, Any]:
    statistics = case.analysis.statistics
    error = float(statistics.standard_error[0])
    return {
        "mean": case.mean,
        "standard_error": error,
        "interval_low": max(case.mean - Z_95 * error, 0.0),
        "interval_high": min(case.mean + Z_95 * error, 1.0),
        "intact": case.intact,
        "states_unsolved": statistics.states_unsolved,
    }


def _frame(rows: Sequence[dict[str, Any]], mixed: str) -> pd.DataFrame:
    """The `mixed` column holds numbers, words and None, none of which may turn into another."""
    return pd.DataFrame(rows).assign(**{mixed: pd.Series([row[mixed] for row in rows], dtype=object)})
