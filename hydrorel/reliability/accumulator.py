"""Everything that an analysis accumulates as its states are evaluated."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from hydrorel.arrays import Floats, States
from hydrorel.reliability.batch import Batch, Job
from hydrorel.reliability.batch_sizes import batch_size
from hydrorel.reliability.progress import Progress
from hydrorel.reliability.sampling_plan import SamplingPlan
from hydrorel.reliability.states.chances import Chances
from hydrorel.reliability.states.sampling import Stream, shares
from hydrorel.reliability.statistics.convergence import Checkpoint, Prefixes, checkpoints
from hydrorel.reliability.statistics.distribution import Distribution, cdf
from hydrorel.reliability.statistics.error_bars import Evidence, Statistics, summarise
from hydrorel.reliability.statistics.notable import NotableStates, StateList
from hydrorel.reliability.statistics.tally import Tally
from hydrorel.reliability.witnesses import Witnesses
from hydrorel.reliability.workers.processes import Workers, run_batches


@dataclass(frozen=True)
class Analysis:
    statistics: Statistics
    notable: NotableStates
    watched_columns: list[int]
    distributions: list[tuple[Distribution, float]]
    convergence: list[Checkpoint]
    witnesses: Witnesses = field(default_factory=Witnesses)
    effective_samples: float | None = None  # None if all samples weigh the same

    def cdf(self, column: int) -> tuple[Floats, Floats]:
        return cdf(self.distributions, self.watched_columns.index(column))


class Accumulator:
    def __init__(self, chances: Chances, job: Job, workers: Workers, progress: Progress) -> None:
        self._chances, components = chances, chances.marginal
        self._job = job
        self._workers = workers
        self._progress = progress
        self._done = 0
        self.batch_size = batch_size(len(components), job.evaluator)
        self.evidence = Evidence(Tally.empty(len(job.reference)), chances.log_likeliest)
        self._notable = NotableStates(len(components), job.reference[0])
        self._witnesses = Witnesses()
        self._enumerated_values = Distribution(len(job.watched_columns))
        self._sampled_values = Distribution(len(job.watched_columns))
        self._enumerated_prefixes = Prefixes(job.reference)
        self._sampled_prefixes: list[Prefixes] = []

    def analysis(self) -> Analysis:
        evidence, job = self.evidence, self._job
        return Analysis(
            self._statistics(),
            self._notable,
            job.watched_columns.tolist(),
            list(zip((self._enumerated_values, self._sampled_values), evidence.weights, strict=True)),
            checkpoints(evidence, self._enumerated_prefixes, self._sampled_prefixes, job.reference),
            self._witnesses,
        )

    def enumerate(self, groups: Iterable[States], count: int) -> None:
        chances = self._chances
        batches = (
            Batch(states, np.exp(chances.log_probability(states) - chances.log_likeliest))
            for states in groups
        )
        tallies = (tally for _, tally in self._evaluate(batches, count, self._enumerated_values))
        total = sum(tallies, self.evidence.enumerated)
        exhaustive = count == chances.marginal.state_count
        self.evidence = replace(self.evidence, enumerated=total, exhaustive=exhaustive)

    def start_sampling(self, replicates: int, probability: float) -> None:
        nothing = (Tally.empty(len(self._job.reference)),) * replicates
        self.evidence = replace(self.evidence, replicates=nothing, sampled_probability=probability)
        self._sampled_prefixes = [Prefixes(self._job.reference) for _ in nothing]

    def add_samples(self, batches: Iterable[Batch], count: int) -> None:
        replicates = list(self.evidence.replicates)
        for batch, tally in self._evaluate(batches, count, self._sampled_values):
            replicates[batch.replicate] += tally
        self.evidence = replace(self.evidence, replicates=tuple(replicates))

    def sample(self, streams: Sequence[Stream], probability: float, plan: SamplingPlan) -> None:
        """Extend every replicate in rounds, until the tolerance is met or the budget is spent."""
        self.start_sampling(len(streams), probability)
        self.evidence = replace(self.evidence, independent_samples=plan.method == "mc")
        budget = plan.budget - self._done
        target = plan.first_samples(probability)
        while True:
            target, drawn = min(target, budget), self.evidence.samples
            self.add_samples(self._draw(streams, shares(drawn, target, len(streams))), target - drawn)
            half_width = self._statistics().sampling_half_width[0]
            if target == budget or half_width <= plan.tolerance:
                return
            target = plan.next_samples(target, half_width)

    def _statistics(self) -> Statistics:
        evaluator = self._job.evaluator
        return summarise(self.evidence, self._job.reference, evaluator.limits(), evaluator.scales())

    def _draw(self, streams: Sequence[Stream], counts: Sequence[int]) -> Iterator[Batch]:
        for replicate, (stream, count) in enumerate(zip(streams, counts, strict=True)):
            for first in range(0, count, self.batch_size):
                states = stream(min(self.batch_size, count - first))
                yield Batch(states, np.ones(len(states)), replicate)

    def _evaluate(
        self, batches: Iterable[Batch], count: int, distribution: Distribution
    ) -> Iterator[tuple[Batch, Tally]]:
        planned = self._done + count
        self._progress(self._done, planned)
        for batch, outcome in run_batches(self._job, batches, self._workers):
            states = batch.states
            if not outcome.solved.all():
                self._notable.add_unsolved(states[~outcome.solved], outcome.crashed[~outcome.solved])
                states = states[outcome.solved]
            self._witnesses.add(batch, outcome)
            distribution.add(outcome.watched, batch.weights[outcome.solved])
            self._notable.add(StateList(states, self._chances.log_probability(states), outcome.watched[:, 0]))
            prefixes = self._sampled_prefixes or [self._enumerated_prefixes]
            prefixes[batch.replicate].add(outcome.performance, batch)
            self._done += len(batch.states)
            self._progress(self._done, planned)
            yield batch, outcome.tally
