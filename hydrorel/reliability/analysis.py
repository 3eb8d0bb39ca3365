"""One reliability analysis: choose states by a plan, have them evaluated, and sum up."""

import functools
from collections.abc import Iterable

import numpy as np

from hydrorel.arrays import Floats
from hydrorel.reliability.accumulator import Accumulator, Analysis
from hydrorel.reliability.batch import Job
from hydrorel.reliability.evaluator import Evaluator
from hydrorel.reliability.progress import Progress, no_progress
from hydrorel.reliability.sampling_plan import REPLICATES, SamplingPlan
from hydrorel.reliability.states.chances import Chances
from hydrorel.reliability.states.components import Changes
from hydrorel.reliability.states.enumeration import all_states, likeliest_states
from hydrorel.reliability.states.sampling import plain_stream, sobol_stream
from hydrorel.reliability.workers.processes import Workers


def analyse(
    chances: Chances,
    evaluator: Evaluator,
    reference: Floats,
    plan: SamplingPlan,
    *,
    watch: Iterable[int] = (),
    workers: Workers = 1,
    progress: Progress = no_progress,
    severity: Floats | None = None,
) -> Analysis:
    """`reference` holds the undamaged system's values. Column 0 and those in `watch` get a CDF.

    Analyses with one seed and one `severity` share their random numbers.
    """
    components = chances.marginal
    plan.check_feasible(components)
    totals = Accumulator(chances, Job.watching(evaluator, reference, watch), workers, progress)
    enumerated: list[Changes] = []
    if plan.method == "full":
        totals.enumerate(all_states(components, totals.batch_size), components.state_count)
    elif plan.method != "mc":
        enumerated = states_to_enumerate(chances, plan)
        starts = range(0, len(enumerated), totals.batch_size)
        totals.enumerate(
            (components.as_states(enumerated[i : i + totals.batch_size]) for i in starts), len(enumerated)
        )

    if plan.samples and not totals.evidence.exhaustive:
        generators = np.random.default_rng(plan.seed).spawn(min(REPLICATES, plan.budget - len(enumerated)))
        if plan.method == "mc":
            totals.sample([plain_stream(chances, rng) for rng in generators], 1.0, plan)
        else:
            remainder = chances.remainder(evaluator.severity() if severity is None else severity, enumerated)
            if remainder.probability > 0:  # it can underflow
                streams = [sobol_stream(remainder, len(components), rng) for rng in generators]
                totals.sample(streams, remainder.probability, plan)
    return totals.analysis()


def states_to_enumerate(chances: Chances, plan: SamplingPlan) -> list[Changes]:
    return likeliest_states(chances.best_first(), functools.partial(plan.enumerates, chances.marginal))
