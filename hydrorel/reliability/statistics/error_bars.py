"""Moments, error bars and bounds from tallies.

    mean = p'q        variance = p'(q*q) - mean^2

with p normalised over the solved states. The 95% half-width of a mean is

    hypot(t * sampling error, 3 * sampled probability / samples * reach) + unknown probability * reach

The second term is the rule of three: an outcome that rare may never have been drawn. The unknown
probability is that of the states left out or unsolved. Reach is how far from the mean a value could lie.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import stdtrit

from hydrorel.arrays import Floats
from hydrorel.errors import SolveError
from hydrorel.reliability.statistics.tally import Tally

Z_95 = 1.959963984540054
RULE_OF_THREE = 3.0


@dataclass(frozen=True)
class Evidence:
    enumerated: Tally  # weighted by probability relative to the likeliest state's, which may underflow
    log_likeliest: float
    exhaustive: bool = False  # every state that can occur was enumerated
    replicates: Sequence[Tally] = ()  # a sample's weight is 1 on average
    sampled_probability: float = 0.0
    independent_samples: bool = False  # within a replicate too
    # An outcome that would come up this often, were all weights equal, may never have been drawn.
    unseen_count: float = RULE_OF_THREE

    @property
    def samples(self) -> int:
        return sum(replicate.states for replicate in self.replicates)

    @property
    def weights(self) -> tuple[float, float]:
        """Factors that bring the weights of enumerated and of sampled states to one scale."""
        if not self.replicates:
            return 1.0, 0.0
        weight = sum(replicate.weight for replicate in self.replicates)
        return math.exp(self.log_likeliest), self.sampled_probability / weight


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
    # The parts of column 0's half-width, from which that of a difference follows.
    replicate_errors: Floats
    unseen_half_width: float

    @property
    def states(self) -> int:
        return self.states_solved + self.states_unsolved


def summarise(
    evidence: Evidence, reference: Floats, limits: tuple[Floats, Floats], scales: Floats
) -> Statistics:
    enumerated_factor, sample_weight = evidence.weights
    evidence = replace(evidence, replicates=_less_control(evidence.replicates))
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
    errors, unseen = np.zeros((0, 1)), evidence.unseen_count * sample_weight * reach
    if evidence.replicates:
        residuals, scale = _residuals(evidence, sampled, shift), sample_weight / total.solved_weight
        spread = _plain_half_width(sampled, shift) if evidence.independent_samples else half_width(residuals)
        sampling_half_width, errors = np.hypot(spread * scale, unseen), residuals * scale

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
        replicate_errors=errors[:, 0],
        unseen_half_width=float(unseen[0]),
    )


def difference_error(
    first: Statistics, second: Statistics, references: tuple[float, float], one_system: bool = True
) -> float:
    """The standard error of the difference in column 0, where replicates of one number share their luck.

    An outcome that was never drawn is taken to differ between the two as much as their losses do.
    Two systems may have equal losses and still fail in other ways, so there it may differ wholly.
    """
    both = first, second
    losses = [max(reference - each.mean[0], 0) for reference, each in zip(references, both, strict=True)]
    gap = abs(first.mean[0] - second.mean[0])
    unlike = min(gap / max(losses), 1) if max(losses) and one_system else 1
    errors = np.zeros(max(len(each.replicate_errors) for each in both))
    for sign, each in zip((-1, 1), both, strict=True):
        errors[: len(each.replicate_errors)] += sign * each.replicate_errors
    spread = float(half_width(errors)) if len(errors) else 0
    unknown = sum(Z_95 * each.standard_error[0] - each.sampling_half_width[0] for each in both)
    unseen = unlike * max(each.unseen_half_width for each in both)
    return float(math.hypot(spread, unseen) + max(unknown, 0)) / Z_95


def half_width(residuals: Floats) -> Floats:
    """Student's 95% half-width of a sum, from its independent terms less their mean."""
    return _student(len(residuals), (residuals**2).sum(axis=0))


def _less_control(replicates: Sequence[Tally]) -> Sequence[Tally]:
    """Take out of each replicate what the control variate shows to be luck."""
    if not any(replicate.control_sum for replicate in replicates):
        return replicates
    total = sum(replicates[1:], replicates[0])
    slope = (
        total.control_products - total.sums * total.control_sum / total.solved_weight
    ) / total.solved_weight
    return [
        replace(replicate, sums=replicate.sums - slope * replicate.control_sum) for replicate in replicates
    ]


def _residuals(evidence: Evidence, sampled: Tally, shift: Floats) -> Floats:
    per_weight = (sampled.sums - sampled.solved_weight * shift) / sampled.weight
    sums = np.array([replicate.sums for replicate in evidence.replicates])
    solved, weights = np.array([(r.solved_weight, r.weight) for r in evidence.replicates]).T
    return np.asarray(sums - solved[:, None] * shift - weights[:, None] * per_weight)


def _plain_half_width(sampled: Tally, shift: Floats) -> Floats:
    squares = sampled.squares - 2 * shift * sampled.sums + sampled.solved * shift**2
    scatter = np.maximum(squares - (sampled.sums - sampled.solved * shift) ** 2 / sampled.states, 0)
    return _student(sampled.states, scatter)


def _student(count: int, scatter: Floats) -> Floats:
    width: Floats = stdtrit(count - 1, 0.975) * np.sqrt(scatter * count / (count - 1))
    return width
