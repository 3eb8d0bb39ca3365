"""One reliability analysis: choose states by a plan, have them evaluated, and sum up."""

import functools
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hydrorel.arrays import Floats, States
from hydrorel.reliability.batch import Batch, Job
from hydrorel.reliability.chances import Chances
from hydrorel.reliability.components import Changes
from hydrorel.reliability.convergence import Checkpoint, Prefixes, checkpoints
from hydrorel.reliability.distribution import Distribution, cdf
from hydrorel.reliability.enumeration import all_states, likeliest_states
from hydrorel.reliability.evaluator import Evaluator
from hydrorel.reliability.notable import NotableStates, StateList
from hydrorel.reliability.plan import REPLICATES, Plan
from hydrorel.reliability.sampling import Stream, plain_stream, sobol_stream
from hydrorel.reliability.statistics import Evidence, Statistics, summarise
from hydrorel.reliability.tally import Tally
from hydrorel.reliability.workers import run_batches

# Takes the states done and the states planned so far.
Progress = Callable[[int, int], None]

# Batches depend on the system's size alone, never on the workers, so one seed gives one result.
# They are small, because a worker idles while the last one of a round is solved.
_COMPONENT_STATES_PER_BATCH = 40_000
_BATCH_SIZE_LIMITS = (4, 256)


@dataclass(frozen=True)
class Analysis:
    statistics: Statistics
    notable: NotableStates
    watched_columns: list[int]
    distributions: list[tuple[Distribution, float]]
    convergence: list[Checkpoint]

    def cdf(self, column: int) -> tuple[Floats, Floats]:
        return cdf(self.distributions, self.watched_columns.index(column))


def analyse(
    chances: Chances,
    evaluator: Evaluator,
    reference: Floats,
    plan: Plan,
    *,
    watch: Iterable[int] = (),
    workers: int = 1,
    progress: Progress = lambda done, planned: None,
) -> Analysis:
    """`reference` holds the undamaged system's values. Column 0 and those in `watch` get a CDF."""
    components = chances.marginal
    plan.check_feasible(components)
    watched = sorted({0, *watch})
    run = _Run(chances, Job(evaluator, reference, np.array(watched)), workers, progress)
    enumerated: list[Changes] = []
    if plan.method == "full":
        run.enumerate(all_states(components, run.batch_size), components.state_count)
    elif plan.method != "mc":
        enumerated = likeliest_states(chances.best_first(), functools.partial(plan.enumerates, components))
        starts = range(0, len(enumerated), run.batch_size)
        run.enumerate(
            (components.as_states(enumerated[i : i + run.batch_size]) for i in starts), len(enumerated)
        )

    if plan.samples and not run.evidence.exhaustive:
        generators = np.random.default_rng(plan.seed).spawn(min(REPLICATES, plan.budget - len(enumerated)))
        if plan.method == "mc":
            run.sample([plain_stream(chances, rng) for rng in generators], 1.0, plan)
        else:
            remainder = chances.remainder(evaluator.severity(), enumerated)
            if remainder.probability > 0:  # it can underflow
                run.sample([sobol_stream(remainder, rng) for rng in generators], remainder.probability, plan)

    distributions = list(zip((run.enumerated_values, run.sampled_values), run.evidence.weights, strict=True))
    statistics = run.statistics()
    convergence = checkpoints(run.evidence, run.enumerated_prefixes, run.sampled_prefixes, reference)
    return Analysis(statistics, run.notable, watched, distributions, convergence)


def batch_size(components: int) -> int:
    return int(np.clip(_COMPONENT_STATES_PER_BATCH // components, *_BATCH_SIZE_LIMITS))


class _Run:
    """Everything that an analysis accumulates."""

    def __init__(self, chances: Chances, job: Job, workers: int, progress: Progress) -> None:
        self._chances, components = chances, chances.marginal
        self._job = job
        self._workers = workers
        self._progress = progress
        self._done = 0
        self.batch_size = batch_size(len(components))
        self.evidence = Evidence(Tally.empty(len(job.reference)), chances.log_likeliest)
        self.notable = NotableStates(len(components), job.reference[0])
        self.enumerated_values = Distribution(len(job.watched_columns))
        self.sampled_values = Distribution(len(job.watched_columns))
        self.enumerated_prefixes = Prefixes(job.reference)
        self.sampled_prefixes: list[Prefixes] = []

    def statistics(self) -> Statistics:
        evaluator = self._job.evaluator
        return summarise(self.evidence, self._job.reference, evaluator.limits(), evaluator.scales())

    def enumerate(self, groups: Iterable[States], count: int) -> None:
        chances = self._chances
        batches = (
            Batch(states, np.exp(chances.log_probability(states) - chances.log_likeliest))
            for states in groups
        )
        tallies = (tally for _, tally in self._evaluate(batches, count, self.enumerated_values))
        total = sum(tallies, self.evidence.enumerated)
        exhaustive = count == chances.marginal.state_count
        self.evidence = replace(self.evidence, enumerated=total, exhaustive=exhaustive)

    def sample(self, streams: Sequence[Stream], probability: float, plan: Plan) -> None:
        """Extend every replicate in rounds, until the tolerance is met or the budget is spent."""
        replicates = [Tally.empty(len(self._job.reference))] * len(streams)
        self.sampled_prefixes = [Prefixes(self._job.reference) for _ in streams]
        budget = plan.budget - self._done
        target = plan.first_samples(probability)
        while True:
            target = min(target, budget)
            more = [len(range(i, target, len(streams))) - tally.states for i, tally in enumerate(replicates)]
            for batch, tally in self._evaluate(self._draw(streams, more), sum(more), self.sampled_values):
                replicates[batch.replicate] += tally
            self.evidence = replace(
                self.evidence,
                replicates=tuple(replicates),
                sampled_probability=probability,
                independent_samples=plan.method == "mc",
            )
            half_width = self.statistics().sampling_half_width[0]
            if target == budget or half_width <= plan.tolerance:
                return
            target = plan.next_samples(target, half_width)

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
            states = batch.states[outcome.solved]
            self.notable.add_unsolved(batch.states[~outcome.solved], outcome.crashed[~outcome.solved])
            distribution.add(outcome.watched, batch.weights[outcome.solved])
            self.notable.add(StateList(states, self._chances.log_probability(states), outcome.watched[:, 0]))
            prefixes = self.sampled_prefixes or [self.enumerated_prefixes]
            prefixes[batch.replicate].add(outcome.performance, batch.weights)
            self._done += len(batch.states)
            self._progress(self._done, planned)
            yield batch, outcome.tally
