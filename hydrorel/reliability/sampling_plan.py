"""A method and its options: how many states to enumerate, and how many to sample."""

import math
from dataclasses import dataclass
from functools import cached_property

from hydrorel.errors import InputError, check_count
from hydrorel.options.command import usual
from hydrorel.options.method import Method
from hydrorel.reliability.states.components import Components
from hydrorel.reliability.statistics.error_bars import RULE_OF_THREE, Z_95

REPLICATES = 16
FEWEST_SAMPLES = 16 * REPLICATES

_DEFAULT_MAX_STATES = 100_000
_DEFAULT_MAX_STATES_FULL = 2_000_000
# Enumerated whether that pays or not, so that the likeliest states can be named.
_FEWEST_ENUMERATED = 10
# The typical standard deviation of one sample after variance reduction. It only sizes the enumeration.
_TYPICAL_SPREAD = 0.05
_TYPICAL_PLAIN_SPREAD = 0.15
_NEGLIGIBLE_PROBABILITY = 1e-12


@dataclass(frozen=True)
class SamplingPlan:
    method: str = usual(Method, "method")
    tolerance: float = usual(Method, "tolerance")
    max_states: int | None = None
    target_probability: float = usual(Method, "target_probability")
    seed: int = usual(Method, "seed")

    def __post_init__(self) -> None:
        # An error bar takes two samples, and hybrid may enumerate half of its states.
        check_count("--max-states", self.budget, 4 if self.samples else 1)

    @property
    def samples(self) -> bool:
        return self.method in ("hybrid", "mc")

    @cached_property
    def budget(self) -> int:
        if self.max_states is not None:
            return self.max_states
        return _DEFAULT_MAX_STATES_FULL if self.method == "full" else _DEFAULT_MAX_STATES

    def likely_states(self, components: Components) -> int:
        """A rough forecast of how many states it will solve."""
        if not (self.samples and self.tolerance):
            return min(components.state_count, self.budget)
        spread = _TYPICAL_SPREAD if self.method == "hybrid" else _TYPICAL_PLAIN_SPREAD
        likely = math.ceil(min(Z_95 * spread / self.tolerance, self.budget) ** 2)
        return min(likely, self.budget, self.budget if self.method == "mc" else components.state_count)

    def check_feasible(self, components: Components) -> None:
        count = components.state_count
        if self.method == "full" and count > self.budget:
            size = f"{count:,}" if count < 1e12 else f"about 10^{math.log10(count):.0f}"
            raise InputError(
                f"--method full would solve {size} states, more than --max-states ({self.budget:,}). "
                "Use --method hybrid."
            )

    def enumerates(self, components: Components, count: int, covered: float, probability: float) -> bool:
        """Whether to enumerate the next state, after `count` states that hold the probability `covered`."""
        if self.method == "bnb":
            # A sum that rounds to 1 is not yet every state.
            return count < self.budget and (covered < self.target_probability or self.target_probability == 1)
        fits = components.state_count <= self.budget
        if fits and self.tolerance == 0:
            return True
        if count >= self.budget // 2 and not fits:
            return False
        if count < min(_FEWEST_ENUMERATED, self.budget // 20) or count >= self.budget - REPLICATES:
            return True
        # It pays while the sampler would draw the state more than once.
        rest = 1 - covered
        samples = self.budget - count
        if self.tolerance:
            likely = min(Z_95 * _TYPICAL_SPREAD * rest / self.tolerance, samples) ** 2
            samples = min(samples, max(self.first_samples(rest), math.ceil(likely)))
        return rest > _NEGLIGIBLE_PROBABILITY and probability * samples >= rest

    def first_samples(self, probability: float) -> int:
        """The first round: enough for the rule of three alone to meet the tolerance."""
        if self.tolerance == 0:
            return self.budget
        needed = min(RULE_OF_THREE * probability / self.tolerance, self.budget)
        return REPLICATES << math.ceil(math.log2(max(needed, FEWEST_SAMPLES) / REPLICATES))

    def next_samples(self, samples: int, half_width: float) -> int:
        """The total after the next round: twice as many at most, in steps that keep a Sobol set balanced."""
        wanted = samples * min(2, 1.1 * min(half_width / self.tolerance, 2) ** 2)
        step = 1 << (samples.bit_length() - 3)
        return math.ceil(wanted / step) * step
