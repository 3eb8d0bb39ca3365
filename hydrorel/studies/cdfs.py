"""Cumulative distributions of the hydraulic quantities, by name."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hydrorel.errors import InputError
from hydrorel.hydraulics.evaluator import HydraulicEvaluator
from hydrorel.reliability.analysis import Analysis
from hydrorel.studies.options import Names, listed

# Each quantity's unit, as in the names of its other figures.
_UNITS = {"serviceability": "", "water_lost": "_m3s", "flow": "_m3s", "delivered": "_m3s", "pressure": "_m"}
# Up to this many quantities, all are kept as the states are solved.
_MOST_KEPT_UNASKED = 128
_STEPS_IN_DOCUMENT = 200


def column_of(evaluator: HydraulicEvaluator, name: str) -> int:
    quantity, colon, element = str(name).partition(":")
    network, columns = evaluator.network, evaluator.columns
    if quantity in ("serviceability", "water_lost") and not colon:
        return int(columns[quantity].start)
    if quantity == "flow" and element:
        return int(columns[quantity].start) + network.pipe_index(element)
    if quantity in ("delivered", "pressure") and element:
        return int(columns[quantity].start) + network.junction_index(element)
    raise InputError(
        f"--cdf takes serviceability, water_lost, flow:PIPE, delivered:NODE or pressure:NODE, not {name!r}."
    )


def cdf_names(evaluator: HydraulicEvaluator, asked: Names) -> list[str]:
    ids = evaluator.network.node_ids + evaluator.network.link_ids
    whole = {f"{quantity}:{name}" for name in ids if "," in name for quantity in _UNITS}
    return list(dict.fromkeys(["serviceability", *listed(asked, whole)]))


def columns_to_watch(evaluator: HydraulicEvaluator, names: Sequence[str]) -> list[int]:
    asked = [column_of(evaluator, name) for name in names]
    spans = [evaluator.columns[quantity] for quantity in _UNITS]
    every = [column for span in spans for column in range(span.start, span.stop)]
    return every if len(every) <= _MOST_KEPT_UNASKED else asked


@dataclass(frozen=True)
class Cdfs:
    evaluator: HydraulicEvaluator
    analysis: Analysis
    # The same study again, with other columns watched. One seed gives the same states.
    replay: Callable[..., Analysis]

    def whole(self, name: str) -> "pd.Series[float]":
        column = column_of(self.evaluator, name)
        analysis = self.analysis if column in self.analysis.watched_columns else self.replay(watch=[column])
        values, probabilities = analysis.cdf(column)
        quantity = name.partition(":")[0]
        return pd.Series(
            probabilities, pd.Index(values, name=quantity + _UNITS[quantity]), name="probability"
        )

    def thinned(self, name: str) -> "pd.Series[float]":
        """The points at which the CDF first reaches each of some evenly spaced probabilities."""
        cdf = self.whole(name)
        return cdf.iloc[np.unique(np.searchsorted(cdf.to_numpy(), np.linspace(0, 1, _STEPS_IN_DOCUMENT + 1)))]
