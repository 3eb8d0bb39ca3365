"""The analyses of a study's cases, their audit and their differences."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from hydrorel.hydraulics.audit import Audit
from hydrorel.reliability.accumulator import Analysis
from hydrorel.reliability.progress import Progress
from hydrorel.reliability.statistics.error_bars import difference_error
from hydrorel.reliability.store.database import Store
from hydrorel.reliability.store.reuse import Question, Replay
from hydrorel.reliability.witnesses import Witnesses
from hydrorel.reliability.workers.processes import Workers
from hydrorel.studies.common.exposed_network import ExposedNetwork
from hydrorel.studies.sweep.grid import Point


@dataclass(frozen=True, eq=False)
class Analysed:
    point: Point
    case: ExposedNetwork
    question: Question
    replay: Replay
    analysis: Analysis
    solves: int  # that its own analysis still needed
    audit: Audit = Audit()  # noqa: RUF009 (it is frozen)

    @classmethod
    def of(
        cls,
        point: Point,
        case: ExposedNetwork,
        question: Question,
        replay: Replay,
        progress: Progress,
        watch: Sequence[int] = (),
    ) -> "Analysed":
        earlier = question.stored.solves
        analysis = replay(watch=watch, workers=question.stored, progress=progress)
        return cls(point, case, question, replay, analysis, question.stored.solves - earlier)

    @property
    def mean(self) -> float:
        return float(self.analysis.statistics.mean[0])

    @property
    def intact(self) -> float:
        return float(self.case.intact[0])

    def against(self, other: "Analysed") -> tuple[float, float]:
        """How much more this one is expected to deliver, and the standard error of that."""
        if other is self:
            return 0.0, 0.0
        references, alike = (other.intact, self.intact), other._system == self._system
        error = difference_error(other.analysis.statistics, self.analysis.statistics, references, alike)
        return self.mean - other.mean, error

    @property
    def _system(self) -> tuple[object, ...]:
        """A change in one of these can leave most outcomes alone, and move a rare one far."""
        settings, scatters = self.case.evaluator.settings, self.case.damage.scatter is not None
        rules = settings.damage_model, settings.leak_model, settings.negative_pressure
        return self.case.network, scatters, rules


def audited(
    analyse: Callable[[Sequence[ExposedNetwork]], list[Analysed]],
    cases: Sequence[ExposedNetwork],
    crew: Workers,
) -> tuple[list[Analysed], Audit]:
    """If the native engine fails its audit in any case, all are analysed again on EPANET."""
    analysed = analyse(cases)
    witnesses: dict[tuple[Store, str], Witnesses] = defaultdict(Witnesses)
    for each in analysed:
        witnesses[_group(each)].include(each.analysis.witnesses)
    examples = {_group(each): each.case for each in analysed}
    audits = {group: case.audit(witnesses[group], crew) for group, case in examples.items()}
    if (whole := Audit.of_all(audits.values())).failed:
        return [replace(each, audit=whole) for each in analyse([case.on_epanet() for case in cases])], whole
    return [replace(each, audit=audits[_group(each)]) for each in analysed], whole


def _group(analysed: Analysed) -> tuple[Store, str]:
    """The cases of a group give a state the same solution."""
    return analysed.question.stored.store, analysed.question.family
