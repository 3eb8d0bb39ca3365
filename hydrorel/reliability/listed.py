"""An analysis of a list of cases, of which exactly one occurs. Every case is solved."""

import numpy as np

from hydrorel.arrays import Floats
from hydrorel.reliability.accumulator import Analysis
from hydrorel.reliability.batch import Batch, Job
from hydrorel.reliability.batch_sizes import batch_size
from hydrorel.reliability.evaluator import Evaluator
from hydrorel.reliability.progress import Progress
from hydrorel.reliability.statistics.error_bars import Evidence, summarise
from hydrorel.reliability.statistics.notable import NotableStates
from hydrorel.reliability.statistics.tally import Tally
from hydrorel.reliability.workers.processes import Workers, run_batches


def analyse_listed(
    probabilities: Floats, evaluator: Evaluator, reference: Floats, *, workers: Workers, progress: Progress
) -> tuple[Analysis, Floats]:
    """In case k, component k alone is in state 1. Also gives each case's performance, NaN if unsolved."""
    cases, components = len(probabilities), len(evaluator.severity())
    size = batch_size(components, evaluator)
    batches = (
        Batch(np.eye(min(size, cases - k), components, k, dtype=np.uint8), probabilities[k : k + size])
        for k in range(0, cases, size)
    )
    tally, notable = Tally.empty(len(reference)), NotableStates(components, reference[0])
    performance = np.full(cases, np.nan)
    progress(0, cases)
    for batch, outcome in run_batches(Job(evaluator, reference, np.array([0])), batches, workers):
        performance[tally.states + np.flatnonzero(outcome.solved)] = outcome.watched[:, 0]
        notable.add_unsolved(batch.states[~outcome.solved], outcome.crashed[~outcome.solved])
        tally += outcome.tally
        progress(tally.states, cases)
    evidence = Evidence(tally, log_likeliest=0.0, exhaustive=True)
    statistics = summarise(evidence, reference, evaluator.limits(), evaluator.scales())
    return Analysis(statistics, notable, watched_columns=[], distributions=[], convergence=[]), performance
