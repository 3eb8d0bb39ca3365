"""Analyses that share their states: with each other, and with earlier runs in a store."""

import functools
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hydrorel.arrays import Floats
from hydrorel.reliability.accumulator import Analysis
from hydrorel.reliability.analysis import analyse
from hydrorel.reliability.batch import Batch, Job, Outcome
from hydrorel.reliability.evaluator import Evaluator
from hydrorel.reliability.progress import Progress
from hydrorel.reliability.sampling_plan import FEWEST_SAMPLES, SamplingPlan
from hydrorel.reliability.states.chances import Chances
from hydrorel.reliability.states.mixture import Mixture
from hydrorel.reliability.store.adaptive_sampling import System, grow
from hydrorel.reliability.store.importance_sampling import Target
from hydrorel.reliability.store.sample_set import Draw, SampleSet, SparseStates
from hydrorel.reliability.store.stored_workers import StoredWorkers

# Takes `watch`, `workers` and `progress`, and gives the same analysis every time.
Replay = Callable[..., Analysis]


@dataclass(frozen=True, eq=False)
class Question:
    chances: Chances
    evaluator: Evaluator
    reference: Floats
    stored: StoredWorkers
    family: str  # questions of one family have the same components, so one's states can serve another

    def alone(self, plan: SamplingPlan, severity: Floats | None = None) -> Replay:
        return functools.partial(
            analyse, self.chances, self.evaluator, self.reference, plan, severity=severity
        )


def answer(
    question: Question, plan: SamplingPlan, watch: Iterable[int], progress: Progress
) -> tuple[Analysis, Replay]:
    """The first chances that a store meets get the very result that they would get without it."""
    chances, replay = question.chances, question.alone(plan)
    if not (_can_reweigh(plan) and isinstance(chances, Mixture)):
        return replay(watch=watch, workers=question.stored, progress=progress), replay
    kept = _KeptSamples(question, plan)
    sample_set = kept.sample_set
    if sample_set.draws and not (sample_set.first_is_plain and sample_set.draws[0].chances.same_as(chances)):
        (replay,) = prepare([question], plan, progress)
        return replay(watch=watch, workers=question.stored, progress=progress), replay

    seen: list[tuple[SparseStates, int]] = []

    def noting(job: Job, batches: Iterable[Batch]) -> Iterator[tuple[Batch, Outcome]]:
        for batch, outcome in question.stored(job, batches):
            seen.append((SparseStates.of(batch.states), batch.replicate))
            yield batch, outcome

    analysis = replay(watch=watch, workers=noting, progress=progress)
    states, listed = SparseStates.join([part for part, _ in seen]), analysis.statistics.states_enumerated
    if len(states) - listed > max([FEWEST_SAMPLES - 1, *(len(draw.states) for draw in sample_set.draws[:1])]):
        enumerated, samples = SparseStates(states.matrix[:listed]), SparseStates(states.matrix[listed:])
        rest = Target(chances, SampleSet(enumerated), question.evaluator.severity(), plan).probability
        replicates = np.concatenate([np.full(len(part), replicate) for part, replicate in seen])[listed:]
        draws = (Draw(chances, rest, samples, replicates), *sample_set.draws[1:])
        kept.save(replace(sample_set.with_enumerated(enumerated), draws=draws, first_is_plain=True))
    return analysis, replay


def prepare(questions: Sequence[Question], plan: SamplingPlan, progress: Progress) -> list[Replay]:
    """Questions that cannot share samples still share their random numbers, and any state that recurs."""
    replays: dict[Question, Replay] = {}
    for family in dict.fromkeys(question.family for question in questions):
        members = [question for question in questions if question.family == family]
        severity = members[0].evaluator.severity()
        replays |= {question: question.alone(plan, severity) for question in members}
        pooled = {q: q.chances for q in members if _can_reweigh(plan) and isinstance(q.chances, Mixture)}
        if not pooled:
            continue
        # Column 0 is the same for all that read one store.
        systems = {q.stored.store: System(Job.watching(q.evaluator, q.reference), q.stored) for q in pooled}
        kept = _KeptSamples(next(iter(pooled)), plan)
        cases = [(chances, systems[question.stored.store]) for question, chances in pooled.items()]
        sample_set, weightings = grow(kept.sample_set, cases, plan, progress)
        kept.save(sample_set)
        for question, weighting in zip(pooled, weightings, strict=True):
            replays[question] = functools.partial(weighting.analyse, question.evaluator, question.reference)
    return [replays[question] for question in questions]


class BaseCase:
    """One question, with which others are compared one at a time.

    Each takes its samples, and draws more for itself alone if it needs them. So a hard one costs the rest
    nothing, and no answer depends on which others are asked. The stores keep states, but no samples.
    """

    def __init__(self, question: Question, plan: SamplingPlan, progress: Progress) -> None:
        self._question, self._plan, self._progress = question, plan, progress
        self._samples, self._case = SampleSet.empty(len(question.chances.marginal)), self._as_case(question)
        self.replay = question.alone(plan)
        if self._case:
            self._samples, (weighting,) = grow(self._samples, [self._case], plan, progress)
            self.replay = functools.partial(weighting.analyse, question.evaluator, question.reference)

    def prepare(self, question: Question) -> Replay:
        """One of another family shares its random numbers, but cannot take its samples."""
        alike, case = question.family == self._question.family, self._as_case(question)
        if case is None:
            return question.alone(self._plan, self._question.evaluator.severity() if alike else None)
        samples = self._samples if alike else SampleSet.empty(len(question.chances.marginal))
        _, (weighting,) = grow(samples, [case], self._plan, self._progress, self._case if alike else None)
        return functools.partial(weighting.analyse, question.evaluator, question.reference)

    def _as_case(self, question: Question) -> tuple[Mixture, System] | None:
        if not (_can_reweigh(self._plan) and isinstance(question.chances, Mixture)):
            return None
        return question.chances, System(Job.watching(question.evaluator, question.reference), question.stored)


def _can_reweigh(plan: SamplingPlan) -> bool:
    return plan.method == "hybrid" and plan.budget >= 2 * FEWEST_SAMPLES


class _KeptSamples:
    """Each seed has its own, so that another seed is still an independent check."""

    def __init__(self, question: Question, plan: SamplingPlan) -> None:
        self._store, components = question.stored.store, len(question.chances.marginal)
        self._name = f"{plan.seed} {question.family}"
        with self._store.connect() as session:
            self._data = session.sample_set(self._name)
        try:
            self.sample_set = (
                SampleSet.empty(components)
                if self._data is None
                else SampleSet.from_bytes(self._data, components)
            )
        except (zipfile.BadZipFile, ValueError, KeyError) as error:
            raise self._store.damaged(error) from None

    def save(self, sample_set: SampleSet) -> None:
        def size(each: SampleSet) -> tuple[int, int]:
            return len(each.enumerated), len(each.samples)

        if self._store.durable and size(sample_set) != size(self.sample_set):
            with self._store.connect() as session:
                session.replace_sample_set(self._name, self._data, sample_set.to_bytes())
