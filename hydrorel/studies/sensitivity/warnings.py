"""The warnings of all the cases, with those that recur said once."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from hydrorel.errors import some_of
from hydrorel.options.slips import slip_warnings
from hydrorel.reliability.sampling_plan import SamplingPlan
from hydrorel.report.text import chance, count
from hydrorel.studies.common.damage_notes import idle_option_warnings
from hydrorel.studies.common.weighed_result import accuracy_warnings
from hydrorel.studies.sweep.analyses import Analysed

_FIGURE = re.compile(r"\d[\d,.e-]*")


def all_warnings(analysed: Sequence[Analysed], plan: SamplingPlan, options: Mapping[str, Any]) -> list[str]:
    """The baseline's come first. It is the first of `analysed`."""
    base, *others = analysed
    said = [*_own(base, plan), *slip_warnings(options, "tolerance")]
    alike: dict[str, list[tuple[Analysed, str]]] = {}
    for each in others:
        for line in _own(each, plan):
            if line not in said:
                alike.setdefault(_FIGURE.sub("", line), []).append((each, line))
    for (first, line), *rest in alike.values():
        more = f" (and much the same with {some_of([str(each.point) for each, _ in rest])})" if rest else ""
        said.append(f"With {first.point}{more}: {line}")
    return said + _unsolved(analysed)


def _own(each: Analysed, plan: SamplingPlan) -> list[str]:
    return [
        *each.case.warnings,
        *accuracy_warnings(plan, each.analysis, each.intact),
        *idle_option_warnings(each.point.options),
        *each.question.stored.store.warnings,
    ]


def _unsolved(analysed: Sequence[Analysed]) -> list[str]:
    warnings = []
    for each in analysed:
        statistics, notable = each.analysis.statistics, each.analysis.notable
        if statistics.states_unsolved:
            where = f"With {each.point}" if each.point.labels else "In the baseline"
            example = each.case.in_words(next(iter((notable.crashed | notable.not_converged).values())))
            fate = "crashed a worker" if notable.crashed else "did not converge"
            warnings.append(
                f"{where}, {count(statistics.states_unsolved, 'state')} (probability "
                f"{chance(statistics.unsolved_probability)}) could not be solved: the one with {example} "
                f"{fate}. The mean leaves them out, and the error bars allow for any outcome there."
            )
    return warnings
