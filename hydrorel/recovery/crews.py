"""The crews of one scenario: what they have found, which job each takes next, and what is shut meanwhile."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from hydrorel.arrays import Flags
from hydrorel.recovery.operation import HOUR_S
from hydrorel.recovery.segments import Segments

ISOLATE, REPLACE, REPAIR = ACTIONS = ("isolate", "replace", "repair")
# Shutting a segment in changes the hydraulics, and so takes a step of the clock.
_SHORTEST_S = 1e-3


@dataclass(frozen=True)
class Practice:
    """After the Battle of Post-Disaster Response and Restoration (Paez and others 2020)."""

    start_hours: float
    valve_hours: float
    repair_hours: tuple[float, float]  # a and b of a D^b, with D in mm
    replace_hours: tuple[float, float]
    visible_break_m: float
    visible_leak_m: float
    visible_flow_m3s: float
    find_hours: float

    def work_s(self, diameter_m: float, broken: bool) -> float:
        factor, exponent = self.replace_hours if broken else self.repair_hours
        return max(float(HOUR_S * factor * (1000 * diameter_m) ** exponent), _SHORTEST_S)


@dataclass(frozen=True, eq=False)
class Response:
    """How a utility answers the damage."""

    crews: int
    priority: str
    segments: Segments
    practice: Practice
    plan: Mapping[int, int]  # the place of each pipe in the user's own order


class Fault(NamedTuple):
    pipe: int
    diameter_m: float
    opening: float
    segment: int

    @property
    def broken(self) -> bool:
        return self.opening == math.inf


class Job(NamedTuple):
    fault: int
    action: str
    crew: int
    start_s: float
    end_s: float


Choice = tuple[int, str]  # a fault, and what can be done about it now


class Crews:
    """Times are seconds since the earthquake. `found` and `mended` are by fault, and are shared."""

    def __init__(self, response: Response, faults: list[Fault], found: Flags, mended: Flags) -> None:
        self.response, self.faults, self.found, self.mended = response, faults, found, mended
        self.jobs: list[Job] = []
        self.isolated: set[int] = set()
        self._busy: dict[int, Job] = {}
        self._isolated_for: set[int] = set()

    @property
    def idle(self) -> int:
        return self.response.crews - len(self._busy)

    @property
    def next_end_s(self) -> float:
        return min((job.end_s for job in self._busy.values()), default=math.inf)

    def finish(self, now_s: float) -> bool:
        """Returns whether any valve has moved."""
        done = [self._busy.pop(crew) for crew, job in list(self._busy.items()) if job.end_s <= now_s]
        before, (mended, self.isolated) = self.isolated, self.after((job.fault, job.action) for job in done)
        self.mended[mended] = True
        return before != self.isolated

    def after(self, work: Iterable[Choice]) -> tuple[list[int], set[int]]:
        """The faults that it mends, and the segments then isolated: none without a break that is known."""
        mended, isolated = [], set(self.isolated)
        for fault, action in work:
            if action == ISOLATE:
                isolated.add(self.faults[fault].segment)
            else:
                mended.append(fault)
        return mended, {segment for segment in isolated if set(self.breaks_in(segment)).difference(mended)}

    def breaks_in(self, segment: int) -> list[int]:
        """Those that are known and not yet replaced."""
        return [
            number
            for number, fault in enumerate(self.faults)
            if fault.segment == segment and fault.broken and self.found[number] and not self.mended[number]
        ]

    @property
    def under_way(self) -> list[Choice]:
        return [(job.fault, job.action) for job in self._busy.values()]

    def choices(self) -> list[Choice]:
        """In the order of the plan, and then of the priority."""
        taken = {job.fault for job in self._busy.values()}
        closing = {self.faults[fault].segment for fault, action in self.under_way if action == ISOLATE}
        choices = []
        for number in (self.found & ~self.mended).nonzero()[0].tolist():
            fault = self.faults[number]
            if number in taken or (fault.broken and fault.segment in closing):
                continue
            choices.append(
                (
                    number,
                    REPAIR if not fault.broken else REPLACE if fault.segment in self.isolated else ISOLATE,
                )
            )
        return sorted(choices, key=self._rank)

    def _rank(self, choice: Choice) -> tuple[float, ...]:
        fault, stage = self.faults[choice[0]], ACTIONS.index(choice[1])
        size = -round(fault.diameter_m, 6)
        order = (size, stage == 2, -stage) if self.response.priority == "largest-first" else (stage, size)
        return self.response.plan.get(fault.pipe, math.inf), *order, -fault.opening

    def dispatch(self, now_s: float, worth: Mapping[Choice, float]) -> None:
        """The plan's pipes go first, and then the choices of most `worth`."""
        while self.idle and (choices := self.choices()):
            planned = self.faults[choices[0][0]].pipe in self.response.plan
            fault, action = choices[0] if planned else max(choices, key=lambda choice: worth.get(choice, 0))
            crew = next(crew for crew in range(self.response.crews) if crew not in self._busy)
            if (
                action == REPLACE and fault not in self._isolated_for
            ):  # its valves were shut for another break
                self.jobs.append(Job(fault, ISOLATE, crew, now_s, now_s))
            self._isolated_for.add(fault)
            self._busy[crew] = Job(fault, action, crew, now_s, now_s + self.seconds((fault, action)))
            self.jobs.append(self._busy[crew])

    def seconds(self, choice: Choice) -> float:
        fault, practice = self.faults[choice[0]], self.response.practice
        if choice[1] != ISOLATE:
            return practice.work_s(fault.diameter_m, fault.broken)
        valves = self.response.segments.valves_to_shut(fault.segment, self.isolated)
        return max(valves * practice.valve_hours * HOUR_S, _SHORTEST_S)
