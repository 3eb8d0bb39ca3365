"""Solving states that differ in a hole or two, each from the solution of the first. That halves the trials.

A result then depends on its batch, though only within the solver's tolerance. So it serves to compare
pipes, but is never stored.
"""

import numpy as np

from hydrorel.arrays import States
from hydrorel.hydraulics.evaluator import HydraulicEvaluator, served_share
from hydrorel.reliability.evaluator import Evaluation

# Every other state is compared with the first, so its own error must be small.
_FIRST_TIGHTNESS = 10.0


def can_start_from_first(evaluator: HydraulicEvaluator) -> bool:
    """Which junctions are removed for negative pressure can depend on the start."""
    return evaluator.quick and not evaluator.settings.removes


def evaluate_from_first(evaluator: HydraulicEvaluator, states: States) -> Evaluation:
    """The states are all at one hour. Any that fail so are solved as usual."""
    hour = evaluator.hours(states[:1])[0]
    native, holes = evaluator.moments[hour].native, evaluator.damage.holes(states)
    assert native
    table, rows = native.conditions(evaluator.outages_in(states))
    first = native.solve(holes.take(np.arange(1)), (table, rows[:1]), keep=True, tightness=_FIRST_TIGHTNESS)
    if first.trials[0] < 0:
        return evaluator.evaluate(states)
    with_hour = "hour" in evaluator.columns
    results = native.solve(
        holes,
        (table, rows),
        (first.kept, np.zeros(len(states), np.int64)),
        served_share=served_share(evaluator.theta),
        spare_columns=int(with_hour),
    )
    values, solved, referred = results.values, results.trials > 0, np.zeros(len(states), bool)
    if with_hour:
        values[:, -1] = hour
    if len(failed := np.flatnonzero(~solved)):
        again = evaluator.evaluate(states[failed])
        values[failed], solved[failed], referred[failed] = again.values, again.solved, again.referred
    return Evaluation(values, solved, referred)
