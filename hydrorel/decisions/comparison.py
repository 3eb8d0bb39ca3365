"""Plans compared with no retrofit, on the same fresh states."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hydrorel.arrays import Flags, Floats, Ints, States
from hydrorel.decisions.memo import Memo
from hydrorel.decisions.strengthening import Strengthening
from hydrorel.reliability.accumulator import Analysis
from hydrorel.reliability.analysis import analyse
from hydrorel.reliability.batch import Batch, Job, Outcome
from hydrorel.reliability.evaluator import Evaluation
from hydrorel.reliability.sampling_plan import SamplingPlan
from hydrorel.reliability.states.mixture import Mixture
from hydrorel.reliability.states.random_chances import RandomChances

# Solved together, so that every worker has some.
_BATCHES_AT_ONCE = 32


def compare(
    chances: Mixture | RandomChances,
    memo: Memo,
    strengthening: Strengthening,
    plans: Sequence[Flags],
    plan: SamplingPlan,
    solves: int,
    largest_losses: Floats,
    rival: int | None = None,
) -> Analysis:
    """The columns are the performance with no retrofit and under each plan, then each less the first.

    With a `rival`, one more has the last plan's performance less that under the plan in that place.

    An outcome that was never drawn is taken to gain no more than the largest loss of a plan's components.
    """
    owners = strengthening.makeup.owners(len(chances.marginal))
    by_component = [np.zeros(len(owners), dtype=bool), *(each[owners] for each in plans)]
    losses = largest_losses[owners[: strengthening.makeup.first[-1]]]
    differences = [(place, 0) for place in range(len(by_component))]
    differences += [] if rival is None else [(len(plans), 1 + rival)]
    evaluator = _UnderPlans(memo, strengthening, by_component, np.array(differences), losses)
    reference = np.repeat([memo.reference, 0.0], [len(by_component), len(differences)])
    within = replace(plan, max_states=max(solves // len(evaluator.plans), 4))
    return analyse(strengthening.split(chances), evaluator, reference, within, workers=evaluator.run)


@dataclass(frozen=True)
class _UnderPlans:
    memo: Memo
    strengthening: Strengthening
    plans: Sequence[Flags]
    differences: Ints  # a row for each: the places of its two plans
    largest_losses: Floats

    def evaluate(self, states: States) -> Evaluation:
        under = np.concatenate([self.strengthening.apply(states, plan) for plan in self.plans])
        values = self.memo.of(under).reshape(len(self.plans), -1).T
        solved = np.asarray(np.isfinite(values).all(axis=1))
        return Evaluation(np.hstack([values, np.subtract(*values.T[self.differences.T]).T]), solved)

    def run(self, job: Job, batches: Iterable[Batch]) -> Iterator[tuple[Batch, Outcome]]:
        remaining = iter(batches)
        while some := list(itertools.islice(remaining, _BATCHES_AT_ONCE)):
            self.evaluate(np.concatenate([batch.states for batch in some]))
            yield from ((batch, job.run(batch)) for batch in some)

    def limits(self) -> tuple[Floats, Floats]:
        counts = [len(self.plans), 1, len(self.differences) - 1]
        return np.repeat([0.0, 0, -np.inf], counts), np.repeat([1.0, 0, np.inf], counts)

    def scales(self) -> Floats:
        losses = self.largest_losses
        apart = (self.plans[one] ^ self.plans[other] for one, other in self.differences)
        return np.array(
            [*np.zeros(len(self.plans)), *(losses[p[: len(losses)]].max(initial=0) for p in apart)]
        )

    def severity(self) -> Floats:
        return self.strengthening.split_severity(self.memo.severity)
