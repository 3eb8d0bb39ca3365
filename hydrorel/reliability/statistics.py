"""Moments, error bars and bounds from tallies.

    mean = p'q        variance = p'(q*q) - mean^2

with p normalised over the solved states. The 95% half-width of a mean is

    hypot(t * sampling error, 3 * sampled probability / samples * reach) + unknown probability * reach

The second term is the rule of three: an outcome that rare may never have been drawn. The unknown
probability is that of the states left out or unsolved. Reach is how far from the mean a value could lie.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from hydrorel.arrays import Floats
from hydrorel.errors import SolveError
from hydrorel.reliability.tally import Tally

Z_95 = 1.959963984540054
RULE_OF_THREE = 3.0


@dataclass(frozen=True)
class Evidence:
    enumerated: Tally  # weighted by probability relative to the likeliest state's, which may underflow
    log_likeliest: float
    exhaustive: bool = False  # every state that can occur was enumerated
    replicates: Sequence[Tally] = ()  # each sample has weight 1
    sampled_probability: float = 0.0
    independent_samples: bool = False  # within a replicate too

    @property
    def samples(self) -> int:
        return sum(replicate.states for replicate in self.replicates)

    @property
    def weights(self) -> tuple[float, float]:
        """Factors that bring the weights of enumerated and of sampled states to one scale."""
        if not self.replicates:
            return 1.0, 0.0
        return math.exp(self.log_likeliest), self.sampled_probability / self.samples


@dataclass(frozen=True)
class Statistics:
    """The arrays have one value per column of the evaluator."""

    states_solved: int
    states_unsolved: int
    states_enumerated: int
    enumerated_probability: float
    unsolved_probability: float
    left_out_probability: float
    mean: Floats
    unnormalised_mean: Floats
    std: Floats
    sampling_half_width: Floats
    standard_error: Floats  # the whole 95% half-width over 1.96
    lower_bound: Floats  # certain, where the column has limits
    upper_bound: Floats

    @property
    def states(self) -> int:
        return self.states_solved + self.states_unsolved


def summarise(
    evidence: Evidence, reference: Floats, limits: tuple[Floats, Floats], scales: Floats
) -> Statistics:
    enumerated_factor, sample_weight = evidence.weights
    sampled = sum(evidence.replicates, Tally.empty(len(reference)))
    total = evidence.enumerated.scaled(enumerated_factor) + sampled.scaled(sample_weight)
    if total.solved_weight == 0:
        raise SolveError(f"{total.unsolved:,} damaged states did not converge, which leaves no result.")
    shift = total.sums / total.solved_weight
    mean = np.clip(reference + shift, *limits)
    std = np.sqrt(np.maximum(total.squares / total.solved_weight - shift**2, 0))

    exact = evidence.enumerated.scaled(math.exp(evidence.log_likeliest))
    enumerated = 1.0 if evidence.exhaustive else min(exact.solved_weight + exact.unsolved_weight, 1.0)
    unsolved = exact.unsolved_weight + sampled.unsolved_weight * sample_weight
    left_out = 0.0 if evidence.replicates else 1 - enumerated

    reach = np.maximum(limits[1] - mean, mean - limits[0])
    reach = np.where(np.isfinite(reach), reach, np.maximum(np.abs(mean) + std, scales))
    sampling_half_width = np.zeros_like(mean)
    if evidence.replicates:
        spread = _half_width_of_sum(evidence, sampled, shift) * sample_weight / total.solved_weight
        sampling_half_width = np.hypot(spread, RULE_OF_THREE * sample_weight * reach)

    known = mean if evidence.exhaustive and not unsolved else exact.sums + exact.solved_weight * reference
    not_known = 1 - enumerated + exact.unsolved_weight
    lower, upper = (known + not_known * limit if not_known else known for limit in limits)
    return Statistics(
        states_solved=total.solved,
        states_unsolved=total.unsolved,
        states_enumerated=exact.states,
        enumerated_probability=enumerated,
        unsolved_probability=unsolved,
        left_out_probability=left_out,
        mean=mean,
        unnormalised_mean=mean * (1 - left_out - unsolved),
        std=std,
        sampling_half_width=sampling_half_width,
        standard_error=(sampling_half_width + (left_out + unsolved) * reach) / Z_95,
        # Rounding must not put a bound on the wrong side of the mean.
        lower_bound=np.clip(lower, limits[0], mean),
        upper_bound=np.clip(upper, mean, limits[1]),
    )


def _half_width_of_sum(evidence: Evidence, sampled: Tally, shift: Floats) -> Floats:
    """Student's 95% half-width for the sum of the samples' residuals about the mean."""
    if evidence.independent_samples:
        count = sampled.states
        squares = sampled.squares - 2 * shift * sampled.sums + sampled.solved * shift**2
        scatter = np.maximum(squares - (sampled.sums - sampled.solved * shift) ** 2 / count, 0)
    else:
        count = len(evidence.replicates)
        per_sample = (sampled.sums - sampled.solved * shift) / sampled.states
        scatter = np.zeros_like(shift)
        for replicate in evidence.replicates:
            scatter += (replicate.sums - replicate.solved * shift - replicate.states * per_sample) ** 2
    half_width: Floats = stdtrit(count - 1, 0.975) * np.sqrt(scatter * count / (count - 1))
    return half_width
