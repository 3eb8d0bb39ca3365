"""What each job that a crew could take next is worth: the water that it gives back, for its hours.

Each is tried in the hydraulics of the moment, with the jobs under way taken as done. Water that no longer
spills counts too, as it stays in the tanks for later. A break is worth the better of two things: shutting
it in, or also replacing every known break of its segment.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from hydrorel.arrays import Floats
from hydrorel.hydraulics.solutions import Solutions
from hydrorel.recovery.crews import ISOLATE, REPAIR, REPLACE, Choice, Crews

# Against water delivered.
WORTH_OF_SPILL = 0.5
# As a share of the demand. A smaller gain is the solver's noise, and leaves the order to the simple rule.
_NOISE = 1e-4
_VALUES_AT_ONCE = 200_000


class Trial(NamedTuple):
    scenario: int
    mended: list[int]  # beyond those that are
    isolated: set[int]


def appraise(
    crews: dict[int, Crews], solve: Callable[[Sequence[Trial]], Solutions], links: int, demand_m3s: float
) -> dict[int, dict[Choice, float]]:
    """By scenario."""
    trials: list[Trial] = []
    cases = []
    for scenario, own in crews.items():
        if len(choices := own.choices()) > 1:
            base = len(trials)
            trials.append(Trial(scenario, *own.after(own.under_way)))
            for choice in choices:
                for work in _ways_on(own, choice):
                    cases.append((scenario, choice, base, len(trials), sum(map(own.seconds, work))))
                    trials.append(Trial(scenario, *own.after([*own.under_way, *work])))
    size, worth = max(_VALUES_AT_ONCE // links, 8), dict[int, dict[Choice, float]]()
    values = [v for first in range(0, len(trials), size) for v in _value(solve(trials[first : first + size]))]
    for scenario, choice, base, trial, seconds in cases:
        gain, known = values[trial] - values[base], worth.setdefault(scenario, {})
        rate = gain / seconds if abs(gain) > _NOISE * demand_m3s else 0.0
        known[choice] = max(known.get(choice, rate), rate)
    return worth


def _ways_on(crews: Crews, choice: Choice) -> Iterator[list[Choice]]:
    fault, action = choice
    if action != REPLACE:
        yield [choice]
    if action != REPAIR:
        breaks = [(each, REPLACE) for each in crews.breaks_in(crews.faults[fault].segment)]
        left = [each for each in breaks if each not in crews.under_way]
        yield [choice, *left] if action == ISOLATE else left


def _value(solutions: Solutions) -> Floats:
    value = np.maximum(solutions.delivered_m3s, 0).sum(axis=1) - WORTH_OF_SPILL * solutions.water_lost_m3s
    return np.where(solutions.solved, value, np.nan)
