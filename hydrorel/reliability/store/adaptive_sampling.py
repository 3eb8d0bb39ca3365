"""Adding states to a sample set until it supports every case that is asked of it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from hydrorel.arrays import Floats, Ints
from hydrorel.reliability.analysis import states_to_enumerate
from hydrorel.reliability.batch import Batch, Job
from hydrorel.reliability.batch_sizes import batch_size, draw_size
from hydrorel.reliability.progress import Progress
from hydrorel.reliability.sampling_plan import FEWEST_SAMPLES, REPLICATES, SamplingPlan
from hydrorel.reliability.states.mixture import Mixture
from hydrorel.reliability.states.sampling import Stream, shares, sobol_stream
from hydrorel.reliability.statistics.error_bars import RULE_OF_THREE, summarise
from hydrorel.reliability.store.control_variate import Guess, likely_singles
from hydrorel.reliability.store.importance_sampling import Target, Weighting
from hydrorel.reliability.store.sample_set import Draw, SampleSet, SparseStates
from hydrorel.reliability.workers.processes import Workers, run_batches

# Below this effective sample size, the error bars themselves cannot be trusted.
_FEWEST_EFFECTIVE = 0.75 * FEWEST_SAMPLES
# A sample set that is worth this share of --max-states counts as having spent it.
_NEARLY_ALL = 0.95


@dataclass(eq=False)
class System:
    """What solves the states of some cases. It remembers their performance."""

    job: Job
    workers: Workers
    known: dict[bytes, float] = field(default_factory=dict)


@dataclass(eq=False)
class _Source:
    """One set of chances, the systems that it is asked of, and its own draw."""

    target: Target
    systems: list[System]
    place: int = -1
    streams: list[Stream] = field(default_factory=list)
    drawn: int = 0


def grow(
    sample_set: SampleSet,
    cases: Sequence[tuple[Mixture, System]],
    plan: SamplingPlan,
    progress: Progress,
    guess_from: tuple[Mixture, System] | None = None,
) -> tuple[SampleSet, list[Weighting]]:
    """The case that is furthest from the tolerance draws next, and all cases use what it draws.

    `guess_from` is an earlier case whose control variate these are to share.
    """
    distinct: list[Mixture] = []
    for chances, _ in cases:
        if not any(map(chances.same_as, distinct)):
            distinct.append(chances)
            sample_set = sample_set.with_enumerated(_likeliest(chances, plan))
    severity = (guess_from or cases[0])[1].job.evaluator.severity()
    sources = [_Source(Target(chances, sample_set, severity, plan), []) for chances in distinct]
    owners = [next(s for s in sources if s.target.chances.same_as(chances)) for chances, _ in cases]
    for source, (_, system) in zip(owners, cases, strict=True):
        source.systems += [] if system in source.systems else [system]
    # Of cases that nothing supports yet, the most damaged is the widest, and so helps the others most.
    sources.sort(key=lambda source: source.target.chances.marginal.probabilities[:, 0].sum())

    growth = _Growth(sample_set, plan, progress)
    if any(source.target.probability for source in sources):
        growth.learn_guess(*guess_from or (sources[0].target.chances, sources[0].systems[0]), severity)
    # New samples change every weight, so it ends only when one pass finds all cases served.
    while lacking := growth.lacking(sources):
        while lacking:
            growth.draw_for(*max(lacking.items(), key=lambda item: item[1]))
            lacking = growth.lacking(list(lacking))
    weightings = {source: source.target.weighting(growth.sample_set, growth.guess) for source in sources}
    return growth.sample_set, [weightings[source] for source in owners]


def _likeliest(chances: Mixture, plan: SamplingPlan) -> SparseStates:
    changes, size = states_to_enumerate(chances, plan), draw_size(len(chances.marginal))
    starts = range(0, max(len(changes), 1), size)
    return SparseStates.join(
        [SparseStates.of(chances.marginal.as_states(changes[first : first + size])) for first in starts]
    )


class _Growth:
    def __init__(self, sample_set: SampleSet, plan: SamplingPlan, progress: Progress) -> None:
        self.sample_set = sample_set
        self._plan = plan
        self._progress = progress
        self._done = 0
        self.guess: Guess | None = None

    def learn_guess(self, chances: Mixture, system: System, severity: Floats) -> None:
        singles = likely_singles(chances.marginal, severity)
        performance = self._performance(system, singles, np.arange(len(singles)))
        self.guess = Guess.of(singles, performance / (system.job.reference[0] or 1), severity.shape)

    def lacking(self, sources: Sequence[_Source]) -> dict[_Source, float]:
        """The half-width of each one that needs more samples, and may still draw them."""
        lacking = {}
        for source in sources:
            if source.target.probability and source.drawn < (room := self._room(source)):
                weighting = source.target.weighting(self.sample_set, self.guess)
                width = self._half_width(weighting, source.systems)
                worth = min(weighting.effective_samples, RULE_OF_THREE / weighting.unseen_share)
                if width > self._plan.tolerance and worth < _NEARLY_ALL * room:
                    lacking[source] = width
        return lacking

    def draw_for(self, source: _Source, half_width: float) -> None:
        plan, target, draws = self._plan, source.target, list(self.sample_set.draws)
        if not source.drawn:
            source.place = len(draws)
            generators = np.random.default_rng([plan.seed, source.place + 1]).spawn(REPLICATES)
            source.streams = [
                sobol_stream(target.remainder, len(target.chances.marginal), rng) for rng in generators
            ]
            nothing = SparseStates(self.sample_set.enumerated.matrix[:0])
            draws.append(Draw(target.chances, target.probability, nothing, np.empty(0, dtype=np.int64)))
            wanted = FEWEST_SAMPLES
        else:
            wanted = plan.next_samples(source.drawn, half_width) if plan.tolerance else 2 * source.drawn
        wanted, draw = min(wanted, self._room(source)), draws[source.place]
        counts = shares(source.drawn, wanted, REPLICATES)
        size = draw_size(len(target.chances.marginal))
        parts = [
            SparseStates.of(stream(min(size, count - first)))
            for stream, count in zip(source.streams, counts, strict=True)
            for first in range(0, count, size)
        ]
        replicates = np.concatenate([draw.replicates, np.repeat(np.arange(REPLICATES), counts)])
        draws[source.place] = replace(
            draw, states=SparseStates.join([draw.states, *parts]), replicates=replicates
        )
        self.sample_set, source.drawn = replace(self.sample_set, draws=tuple(draws)), wanted

    def _room(self, source: _Source) -> int:
        """Earlier cases may have enumerated any number of states, at no cost to this one."""
        budget = self._plan.budget
        return max(budget - min(len(source.target.enumerated), budget // 2), REPLICATES)

    def _half_width(self, weighting: Weighting, systems: Sequence[System]) -> float:
        if weighting.effective_samples < _FEWEST_EFFECTIVE:
            return 1 + weighting.unseen_share
        widths = []
        for system in systems:
            enumerated = self._performance(system, self.sample_set.enumerated, weighting.enumerated)
            sampled = self._performance(system, self.sample_set.samples, weighting.samples)
            reference = system.job.reference[:1]
            evidence = weighting.evidence(enumerated, sampled, reference)
            statistics = summarise(evidence, reference, (np.zeros(1), np.ones(1)), np.zeros(1))
            widths.append(float(statistics.sampling_half_width[0]))
        return max(widths)

    def _performance(self, system: System, states: SparseStates, rows: Ints) -> Floats:
        keys = [states.keys[row] for row in rows.tolist()]
        new = {key: row for key, row in zip(keys, rows.tolist(), strict=True) if key not in system.known}
        planned, values = self._done + len(new), []
        size = batch_size(states.matrix.shape[1], system.job.evaluator)
        groups = states.in_batches(np.array(list(new.values()), dtype=np.int64), size)
        batches = (Batch(group, np.ones(len(group))) for group in groups)
        for batch, outcome in run_batches(system.job, batches, system.workers) if new else ():
            values += np.where(outcome.solved, outcome.performance.values[:, 0], math.nan).tolist()
            self._done += len(batch.states)
            self._progress(self._done, planned)
        system.known.update(zip(new, values, strict=True))
        return np.array([system.known[key] for key in keys])
