"""Several models under the same damage, wherever their pipes and facilities correspond.

States are drawn for the components of all the models together, and each model reads its own off them. One
that it lacks takes its chances from a model that has it. That changes nothing for this model, as it never
looks there, but it gives the models the same chances, and so the same samples. The rest is as between any
cases of a sweep: chances that still differ are met by weighing the samples anew.

Components correspond by name. A false match costs precision, and never adds bias.
"""

import hashlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hydrorel.arrays import Floats, Ints, States
from hydrorel.reliability.accumulator import Analysis
from hydrorel.reliability.batch import Batch, Job, Outcome
from hydrorel.reliability.evaluator import Evaluation, Evaluator
from hydrorel.reliability.progress import Progress, no_progress
from hydrorel.reliability.sampling_plan import SamplingPlan
from hydrorel.reliability.states.components import Components
from hydrorel.reliability.states.mixture import Mixture
from hydrorel.reliability.statistics.notable import NotableStates, StateList
from hydrorel.reliability.store.reuse import Question, Replay
from hydrorel.reliability.store.stored_workers import Recording, StoredWorkers
from hydrorel.reliability.witnesses import Witnesses
from hydrorel.reliability.workers.processes import Workers, run_batches
from hydrorel.studies.common.exposed_network import ExposedNetwork

# A component's kind, name and number within that name.
_Name = tuple[str, str, int]


@dataclass(frozen=True, eq=False)
class _OnCommonStates:
    """One model's evaluator, for states of all the models' components."""

    inner: Evaluator
    own: Ints  # its components' places among all
    common_severity: Floats
    quick: bool
    size: int

    def own_states(self, states: States) -> States:
        return states.take(self.own, axis=1)

    def evaluate(self, states: States) -> Evaluation:
        return self.inner.evaluate(self.own_states(states))

    def limits(self) -> tuple[Floats, Floats]:
        return self.inner.limits()

    def scales(self) -> Floats:
        return self.inner.scales()

    def severity(self) -> Floats:
        return self.common_severity


@dataclass(frozen=True, eq=False)
class _CommonRecording:
    """A store keeps the model's own states, so it serves that model alone too."""

    inner: Recording
    seen: _OnCommonStates

    @cached_property
    def job(self) -> Job:
        return replace(self.inner.job, evaluator=replace(self.seen, inner=self.inner.job.evaluator))

    def keys(self, states: States) -> list[bytes]:
        return self.inner.keys(self.seen.own_states(states))

    def values(self, rows: Floats) -> Floats:
        return self.inner.values(rows)


def in_common(
    cases: Sequence[ExposedNetwork], questions: Sequence[Question], plan: SamplingPlan, crew: Workers
) -> list[Question]:
    """The questions of cases that differ in their model alone, made to share what they can."""
    names = [_component_names(case) for case in cases]
    family = "models " + _checksum([names, [question.family for question in questions]])
    if all(own == names[0] for own in names):
        return [replace(question, family=family) for question in questions]
    mixtures = [case.chances for case in cases if isinstance(case.chances, Mixture)]
    # Under scatter each model has a field of its own. And a model that is solved whole must stay so.
    if len(mixtures) < len(cases) or all(_is_only_listed(each, plan) for each in mixtures):
        return [replace(question, family=f"{family} {place}") for place, question in enumerate(questions)]

    places: dict[_Name, int] = {}
    owns = [np.array([places.setdefault(name, len(places)) for name in own]) for own in names]
    severity = _merged([case.evaluator.severity() for case in cases], owns, 0)
    shared = []
    for place, (case, question) in enumerate(zip(cases, questions, strict=True)):
        weights = mixtures[place].weights
        tables = [_by_magnitude(each, weights) for each in mixtures]
        chances = Mixture(
            [Components(_merged(own, owns, place)) for own in zip(*tables, strict=True)], weights
        )
        seen = _OnCommonStates(
            question.evaluator, owns[place], severity, case.evaluator.quick, case.evaluator.size
        )
        stored = StoredWorkers(question.stored.store, _CommonRecording(question.stored.recording, seen), crew)
        shared.append(Question(chances, seen, question.reference, stored, family))
    return shared


def in_own_states(case: ExposedNetwork, question: Question, replay: Replay) -> Replay:
    """An analysis names states, for the result and for the audit. They have to be the model's own."""
    if not isinstance(question.evaluator, _OnCommonStates):
        return replay
    return _OwnReplay(case, question.evaluator, replay)


@dataclass(frozen=True, eq=False)
class _OwnReplay:
    case: ExposedNetwork
    seen: _OnCommonStates
    replay: Replay

    def __call__(
        self, *, watch: Iterable[int] = (), workers: Workers = 1, progress: Progress = no_progress
    ) -> Analysis:
        notable, witnesses = NotableStates(len(self.seen.own), self.case.intact[0]), Witnesses()

        def noting(job: Job, batches: Iterable[Batch]) -> Iterator[tuple[Batch, Outcome]]:
            for batch, outcome in run_batches(job, batches, workers):
                states, solved = self.seen.own_states(batch.states), outcome.solved
                witnesses.add(replace(batch, states=states), outcome)
                notable.add_unsolved(states[~solved], outcome.crashed[~solved])
                logs = self.case.chances.log_probability(states[solved])
                notable.add(StateList(states[solved], logs, outcome.watched[:, 0]))
                yield batch, outcome

        analysis = self.replay(watch=watch, workers=noting, progress=progress)
        return replace(analysis, notable=notable, witnesses=witnesses)


def _component_names(case: ExposedNetwork) -> list[_Name]:
    counts = zip(case.network.pipe_ids, case.damage.sections.counts.tolist(), strict=True)
    names = [("pipe", pipe, section) for pipe, count in counts for section in range(count)]
    names += [("facility", facility.name, 0) for facility in case.damage.facilities]
    return names + [("hour", "", digit) for digit in range(len(case.chances.marginal) - len(names))]


def _checksum(value: object) -> str:
    return hashlib.sha256(ascii(value).encode()).hexdigest()[:24]


def _is_only_listed(chances: Mixture, plan: SamplingPlan) -> bool:
    fits = plan.method == "hybrid" and plan.tolerance == 0 and chances.marginal.state_count <= plan.budget
    return fits or not plan.samples


def _by_magnitude(chances: Mixture, weights: Floats) -> list[Floats]:
    if np.array_equal(chances.weights, weights):
        return [case.probabilities for case in chances.cases]
    return [chances.marginal.probabilities] * len(weights)


def _merged(tables: Sequence[Floats], owns: Sequence[Ints], preferred: int) -> Floats:
    """A row for every component: the preferred model's, or else that of the first to have one."""
    merged = np.empty((max(own.max() for own in owns) + 1, tables[0].shape[1]))
    for place in (*reversed(range(len(tables))), preferred):
        merged[owns[place]] = tables[place]
    return merged
