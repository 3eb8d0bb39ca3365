"""What a sample set's states are worth under one set of chances."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hydrorel.arrays import Floats, Ints
from hydrorel.reliability.accumulator import Accumulator, Analysis
from hydrorel.reliability.batch import Batch, Job
from hydrorel.reliability.evaluator import Evaluation, Evaluator
from hydrorel.reliability.progress import Progress, no_progress
from hydrorel.reliability.sampling_plan import REPLICATES, SamplingPlan
from hydrorel.reliability.states.mixture import Mixture
from hydrorel.reliability.states.sampling import SOBOL_DIMENSIONS
from hydrorel.reliability.statistics.error_bars import RULE_OF_THREE, Evidence
from hydrorel.reliability.statistics.tally import Tally
from hydrorel.reliability.store.control_variate import Guess, calibrate
from hydrorel.reliability.store.sample_set import SampleSet, SparseStates
from hydrorel.reliability.workers.processes import Workers

# Samples that together weigh less than this share are not worth reading.
_NEGLIGIBLE_SHARE = 1e-7
# With less probability left, its share of the guess's mean is lost in rounding.
_WORTH_A_CONTROL = 1e-6
# Enough probes that several stand for a probability as small as the tolerance.
_PROBES_PER_TOLERANCE, _PROBE_LIMITS, _PROBES_AT_ONCE = 8, (4096, 65_536), 1024


class Target:
    """Chances that a sample set is to serve. The pool's enumerated states must stay as they are."""

    def __init__(self, chances: Mixture, sample_set: SampleSet, severity: Floats, plan: SamplingPlan) -> None:
        self.chances = chances
        self._plan = plan
        logs = sample_set.enumerated.log_probability(chances)
        possible = np.flatnonzero(chances.can_occur(logs))
        self.enumerated = possible[np.argsort(-logs[possible], kind="stable")]
        self.enumerated_weights = np.exp(logs[self.enumerated] - chances.log_likeliest)
        self.exhaustive = len(possible) == chances.marginal.state_count
        changes = (chances.marginal.as_changes(s) for s in sample_set.enumerated.in_batches(self.enumerated))
        self.remainder = chances.remainder(severity, [each for part in changes for each in part])
        self.probability = 0.0 if self.exhaustive else self.remainder.probability

    def weighting(self, sample_set: SampleSet, guess: Guess | None) -> "Weighting":
        weights = sample_set.weights(self.chances) if self.probability else np.zeros(0)
        rows = np.flatnonzero(weights > _NEGLIGIBLE_SHARE * weights.sum() / max(len(weights), 1))
        # In a random order, so that the first samples are a fair part of the whole.
        rows = np.random.default_rng(0).permutation(rows)
        weights = weights[rows] / weights[rows].mean() if len(rows) else np.zeros(0)
        control = np.zeros_like(weights)
        if guess and len(rows) and self.probability > _WORTH_A_CONTROL:
            listed = guess(sample_set.enumerated)[self.enumerated] * self.enumerated_weights
            mean = guess.mean(self.chances) - listed.sum() * np.exp(self.chances.log_likeliest)
            weights, control = calibrate(weights, guess(sample_set.samples)[rows] - mean / self.probability)
        unseen = self._unseen_share(sample_set) if self.probability else 0.0
        described = self.chances, self.enumerated, self.enumerated_weights, self.exhaustive, self.probability
        return Weighting(sample_set, *described, rows, weights, control, unseen)

    def _unseen_share(self, sample_set: SampleSet) -> float:
        """The rule of three for unequal weights: the most probability that three samples are expected in.

        The weights of the samples cannot show states that the draws hardly ever reach, so fresh states of
        these chances are asked. They are never solved.
        """
        probes, log_probability = self._probes
        log_counts = sample_set.log_density(probes) - log_probability + np.log(self.probability / len(probes))
        counts = np.sort(np.exp(np.minimum(log_counts, 100)))
        reached = np.cumsum(counts)
        whole = int(np.searchsorted(reached, RULE_OF_THREE))
        if whole == len(probes):
            return 1.0
        return float(whole + 1 - (reached[whole] - RULE_OF_THREE) / counts[whole]) / len(probes)

    @cached_property
    def _probes(self) -> tuple[SparseStates, Floats]:
        rng, tolerance = np.random.default_rng(self._plan.seed), self._plan.tolerance
        count = np.clip(_PROBES_PER_TOLERANCE * self.probability / (tolerance or 1), *_PROBE_LIMITS)
        probes = SparseStates.join(
            [
                SparseStates.of(self.remainder.states(rng.random((_PROBES_AT_ONCE, SOBOL_DIMENSIONS)), rng))
                for _ in range(int(count) // _PROBES_AT_ONCE)
            ]
        )
        return probes, probes.log_probability(self.chances)


@dataclass(frozen=True, eq=False)
class Weighting:
    sample_set: SampleSet
    chances: Mixture
    enumerated: Ints  # rows of the sample set's enumerated states, the likeliest first
    enumerated_weights: Floats
    exhaustive: bool
    probability: float  # of the other states
    samples: Ints  # rows of the sample set's samples
    weights: Floats  # 1 on average
    control: Floats
    unseen_share: float

    @property
    def effective_samples(self) -> float:
        """Kish's: how many samples of equal weight these are worth."""
        return float(self.weights.sum() ** 2 / (self.weights**2).sum()) if len(self.weights) else 0.0

    def evidence(self, enumerated: Floats, sampled: Floats, reference: Floats) -> Evidence:
        """From column 0 alone of this weighting's states, which is NaN where they are unsolved."""

        def tally(values: Floats, weights: Floats, control: Floats | None = None) -> Tally:
            return Tally.of(Evaluation(values[:, None], ~np.isnan(values)), weights, reference[:1], control)

        return Evidence(
            tally(enumerated, self.enumerated_weights),
            self.chances.log_likeliest,
            self.exhaustive,
            [tally(sampled[each], self.weights[each], self.control[each]) for each in self._by_replicate],
            self.probability,
            unseen_count=self.unseen_share * len(self.samples),
        )

    def analyse(
        self,
        evaluator: Evaluator,
        reference: Floats,
        *,
        watch: Iterable[int] = (),
        workers: Workers = 1,
        progress: Progress = no_progress,
    ) -> Analysis:
        totals = Accumulator(self.chances, Job.watching(evaluator, reference, watch), workers, progress)
        totals.enumerate(
            self.sample_set.enumerated.in_batches(self.enumerated, totals.batch_size), len(self.enumerated)
        )
        if len(self.samples):
            totals.start_sampling(REPLICATES, self.probability)
            totals.add_samples(self._batches(totals.batch_size), len(self.samples))
            totals.evidence = replace(totals.evidence, unseen_count=self.unseen_share * len(self.samples))
        return replace(totals.analysis(), effective_samples=self.effective_samples)

    @property
    def _by_replicate(self) -> list[Ints]:
        replicates = self.sample_set.replicates[self.samples]
        return [np.flatnonzero(replicates == replicate) for replicate in range(REPLICATES)]

    def _batches(self, size: int) -> Iterator[Batch]:
        for replicate, places in enumerate(self._by_replicate):
            for first in range(0, len(places), size):
                some = places[first : first + size]
                states = self.sample_set.samples.dense(self.samples[some])
                yield Batch(states, self.weights[some], replicate, self.control[some])
