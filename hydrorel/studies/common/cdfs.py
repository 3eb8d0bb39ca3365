"""Cumulative distributions of a network's quantities, by name."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hydrorel.errors import InputError
from hydrorel.options.types import Names
from hydrorel.reliability.accumulator import Analysis
from hydrorel.studies.common.ids import listed
from hydrorel.studies.common.quantities import Quantities

# Each quantity's unit, as in the names of its other figures.
_UNITS = {"serviceability": "", "water_lost": "_m3s", "flow": "_m3s", "delivered": "_m3s", "pressure": "_m"}
_ELEMENTS = {"flow": "PIPE", "delivered": "NODE", "pressure": "NODE"}
# Up to this many quantities, all are kept as the states are solved.
_MOST_KEPT_UNASKED = 128
_STEPS_IN_DOCUMENT = 200


def column_of(evaluator: Quantities, name: str) -> int:
    quantity, colon, element = str(name).partition(":")
    network, columns = evaluator.network, evaluator.columns
    known = [each for each in _UNITS if each in columns]
    if quantity in known and quantity not in _ELEMENTS and not colon:
        return int(columns[quantity].start)
    if quantity in known and quantity in _ELEMENTS and element:
        find = network.pipe_index if _ELEMENTS[quantity] == "PIPE" else network.junction_index
        return int(columns[quantity].start) + find(element)
    *forms, last = (f"{each}:{_ELEMENTS[each]}" if each in _ELEMENTS else each for each in known)
    raise InputError(f"--cdf takes {', '.join(forms)} or {last}, not {name!r}.")


def cdf_names(evaluator: Quantities, asked: Names) -> list[str]:
    ids = evaluator.network.node_ids + evaluator.network.link_ids
    whole = {f"{quantity}:{name}" for name in ids if "," in name for quantity in _UNITS}
    return list(dict.fromkeys(["serviceability", *listed(asked, whole)]))


def columns_to_watch(evaluator: Quantities, names: Sequence[str]) -> list[int]:
    asked = [column_of(evaluator, name) for name in names]
    spans = [evaluator.columns[quantity] for quantity in _UNITS if quantity in evaluator.columns]
    every = [column for span in spans for column in range(span.start, span.stop)]
    return every if len(every) <= _MOST_KEPT_UNASKED else asked


@dataclass(frozen=True)
class Cdfs:
    evaluator: Quantities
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
        return thin(self.whole(name))


def thin(cdf: "pd.Series[float]") -> "pd.Series[float]":
    """The points at which a CDF first reaches each of some evenly spaced probabilities."""
    return cdf.iloc[np.unique(np.searchsorted(cdf.to_numpy(), np.linspace(0, 1, _STEPS_IN_DOCUMENT + 1)))]
