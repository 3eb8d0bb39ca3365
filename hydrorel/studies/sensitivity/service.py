"""A case's serviceability alone, which is all that is compared. A state then takes a few bytes of a store."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hydrorel.arrays import Floats, States
from hydrorel.reliability.batch import Job
from hydrorel.reliability.evaluator import Evaluation
from hydrorel.reliability.store.database import Store
from hydrorel.reliability.store.reuse import Question
from hydrorel.reliability.store.stored_workers import StoredWorkers
from hydrorel.reliability.workers.processes import Workers
from hydrorel.studies.common.exposed_network import ExposedNetwork
from hydrorel.studies.common.recording import HydraulicRecording


def service_question(case: ExposedNetwork, store: Store, workers: Workers) -> Question:
    service = _Service(case.recording)
    stored = StoredWorkers(store, service, workers)
    return replace(case.question(store, workers), evaluator=service, reference=case.intact[:1], stored=stored)


@dataclass(frozen=True, eq=False)
class _Service:
    """An evaluator of column 0, and its recording."""

    hydraulics: HydraulicRecording

    @cached_property
    def job(self) -> Job:
        return Job.watching(self, self.hydraulics.intact[:1])

    @property
    def quick(self) -> bool:
        return self.hydraulics.evaluator.quick

    @property
    def size(self) -> int:
        return self.hydraulics.evaluator.size

    def keys(self, states: States) -> list[bytes]:
        return self.hydraulics.keys(states)

    def values(self, rows: Floats) -> Floats:
        return rows

    def evaluate(self, states: States) -> Evaluation:
        whole = self.hydraulics.evaluator.evaluate(states)
        return replace(whole, values=whole.values[:, :1].copy())

    def limits(self) -> tuple[Floats, Floats]:
        return np.zeros(1), np.ones(1)

    def scales(self) -> Floats:
        return np.zeros(1)

    def severity(self) -> Floats:
        return self.hydraulics.evaluator.severity()
