"""Which cases a run has: the baseline, and for each assumption the values that differ from it."""

import contextlib
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hydrorel.earthquake.scenario import Scenario, idle_options
from hydrorel.errors import InputError, SolveError, closest, flag
from hydrorel.network.moment import format_time
from hydrorel.options.command import usual
from hydrorel.options.hydraulics import ANY_HOUR
from hydrorel.options.types import Model, Names
from hydrorel.studies.common.ids import listed
from hydrorel.studies.common.weighed_result import sampling_plan
from hydrorel.studies.sensitivity.options import ALL, SENSITIVITY, SensitivityOptions
from hydrorel.studies.sensitivity.ranges import USUAL
from hydrorel.studies.sweep.cases import Assessed, Cases, naming
from hydrorel.studies.sweep.grid import MOST_CASES, Point, labelled_values, of_a_case
from hydrorel.studies.sweep.stores import HYDRAULIC

_OWN_SOURCE = "Given for this run."


@dataclass(frozen=True)
class LeftOut:
    option: str
    value: Any  # None for all of its range
    reason: str


@dataclass
class Factors:
    """Made before any file is read, so that a bad option is refused at once."""

    model: Model
    options: Mapping[str, Any]
    left_out: list[LeftOut] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._given = {name: labelled_values(name, self.options[name]) for name in of_a_case(self.options)}
        self._own = {name: values[1:] for name, values in self._given.items() if values[1:]}
        self._first = {name: values[0][1] for name, values in self._given.items()}
        if (count := sum(map(len, self._own.values()))) > MOST_CASES:
            raise InputError(
                f"These ranges have {count:,} values, over the limit of {MOST_CASES:,}. Give fewer."
            )
        self._held = _held(self.options["hold"], self._own)
        self.baseline = self._point({}, {})
        self._own_points = [
            self._point({name: value}, {name: label})
            for name, values in self._own.items()
            for label, value in values
        ]
        for point in (self.baseline, *self._own_points):
            with naming(point):
                self._check(point)

    def assess(self, cases: Cases) -> list[Assessed]:
        """The baseline first."""
        found = []
        for point in (self.baseline, *self._own_points):
            with naming(point):
                found.append(cases.assess(point))
        for name in USUAL:
            if name not in self._own:
                found += self._usual(name, found[0], cases)
        for name, reason in idle_options(self._first).items():
            if all(case.point.options[name] is None for case in found):
                raise InputError(reason)
        if not found[1:]:
            values = (each for each in self.left_out if each.value is not None)
            why = "".join(f" {flag(each.option)} {each.value}: {each.reason}" for each in values)
            raise InputError(
                "No assumption is left to vary. Give some option several values, as --magnitude 7,6.5,7.5, "
                f"or hold fewer.{why}"
            )
        return found

    @contextlib.contextmanager
    def attempt(self, point: Point) -> Iterator[None]:
        """A case that the user asked for has to work. A usual one that does not is left out, and named."""
        if not point.labels or point.labels.keys() <= self._own.keys():
            with naming(point):
                yield
            return
        ((name, label),) = point.labels.items()
        try:
            yield
        except InputError as error:
            self.left_out.append(LeftOut(name, label, str(error)))
        except SolveError as error:
            self.left_out.append(LeftOut(name, label, str(error)))
            self.warnings.append(f"With {point} there is no result, so the range may be wider: {error}")

    def source(self, name: str) -> str:
        return _OWN_SOURCE if name in self._own else USUAL[name].source

    def baseline_value(self, name: str, base: Assessed) -> Any:
        """What holds there, even if the option was not given."""
        label, value = self._given[name][0]
        if isinstance(self.options[name], Mapping):
            return label
        if name == "time":
            return ANY_HOUR if base.network.hours else format_time(base.network.time_s)
        if name == "required_pressure":
            return float(f"{base.settings.pressure_demand.required_m:.6g}")
        if value is None:
            value = False if name == "scatter" else usual(SensitivityOptions, name)
            return labelled_values(name, value)[0][0]
        return label

    def _point(self, changes: Mapping[str, Any], labels: dict[str, Any]) -> Point:
        """An option that suits only some cases, as --vs30 does, holds in those."""
        options = {**self._first, **changes}
        idle = [name for name in idle_options(options) if name not in changes]
        return Point(self.model, options | dict.fromkeys(idle), labels)

    def _check(self, point: Point) -> None:
        SENSITIVITY.check(point.options)
        Scenario.of(point.options)
        sampling_plan({**self.options, **point.options})

    def _usual(self, name: str, base: Assessed, cases: Cases) -> list[Assessed]:
        own, found = USUAL[name], list[Assessed]()
        if reason := own.why_idle(base) or (f"Held by {flag('hold')}." if name in self._held else ""):
            self.left_out.append(LeftOut(name, None, reason))
            return []
        values = []
        with self.attempt(Point(self.model, base.point.options, {name: None})):
            values = labelled_values(name, own.values(base, cases) if callable(own.values) else own.values)
        for label, value in values:
            if _is_same(label, self.baseline_value(name, base)):
                continue
            with self.attempt(point := self._point({name: value}, {name: label})):
                self._check(point)
                case = cases.assess(point)
                if reason := own.why_unfair(base, case) or _why_no_change(name, base, case):
                    raise InputError(reason)
                found.append(case)
        return found


def _held(hold: Names, own: Mapping[str, Any]) -> set[str]:
    held = set[str]()
    for text in listed(hold, ()):
        name = text.lower().lstrip("-").replace("-", "_")
        if name in own:
            raise InputError(
                f"{flag(name)} has several values, and --hold keeps it at one. Give one of them."
            )
        if name != ALL and name not in USUAL:
            known = [flag(each).removeprefix("--") for each in USUAL]
            hint = f" Did you mean {match!r}?" if (match := closest(text, known)) else ""
            raise InputError(f"--hold must be {ALL} or one of {', '.join(known)}, not {text!r}.{hint}")
        held |= USUAL.keys() if name == ALL else {name}
    return held


def _is_same(first: Any, second: Any) -> bool:
    if isinstance(first, float) and isinstance(second, float):
        return math.isclose(first, second, rel_tol=1e-3)  # as 20 psi is by way of a file
    return bool(first == second)


def _why_no_change(name: str, base: Assessed, case: Assessed) -> str:
    if name in HYDRAULIC:
        return ""
    first, second = (each.damage.chances.marginal.probabilities for each in (base, case))
    return "It changes no chance of damage in this run." if np.array_equal(first, second) else ""
