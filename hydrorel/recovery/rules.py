"""Rules over time, as EPANET runs them: at every rule step between two solves, while the tanks' levels move.

Tables are by scenario and then by moment, or broadcast to that.
"""

from dataclasses import dataclass

import numpy as np

from hydrorel.arrays import Flags, Floats
from hydrorel.epanet import codes
from hydrorel.epanet.project import Action, Premise, Project, Rule
from hydrorel.hydraulics.solutions import Solutions
from hydrorel.network.controls import OFF, SET, command_of
from hydrorel.network.model import Network
from hydrorel.recovery.controls import DAY_S, Commands
from hydrorel.recovery.tanks import Tanks, seconds_to_reach

_EQUAL = 1e-3  # in the file's units


@dataclass(frozen=True)
class Step:
    """What holds from one solve to the next."""

    now_s: Floats
    commands: Commands
    solution: Solutions
    demand_m3s: Floats
    head_m: Floats  # by tank and reservoir
    volume_m3: Floats
    inflow_m3s: Floats  # by tank


@dataclass(frozen=True, eq=False)
class Rules:
    network: Network
    tanks: Tanks
    rules: list[Rule]  # the one that wins a link comes first
    step_s: int
    clock_start_s: int

    @classmethod
    def of(cls, project: Project, network: Network, tanks: Tanks) -> "Rules":
        rules = sorted((rule for rule in project.rules() if rule.enabled), key=lambda rule: -rule.priority)
        return cls(network, tanks, rules, project.time(codes.RULESTEP), project.time(codes.STARTTIME))

    def act(self, step: Step, until_s: Floats) -> Floats:
        """Returns when each step ends: early, if a rule changes a link. Its commands are then changed."""
        if not self.rules:
            return until_s
        count = int((until_s // self.step_s - step.now_s // self.step_s).max()) + 1
        moments = np.minimum(
            (step.now_s[:, None] // self.step_s + 1 + np.arange(count)) * self.step_s, until_s[:, None]
        )
        taken: dict[int, Flags] = {}
        changes: list[tuple[Action, Flags]] = []
        for rule in self.rules:
            holds = self._holds(rule, step, moments)
            for actions, chosen in ((rule.then, holds), (rule.otherwise, ~holds)):
                for action in actions:
                    before = taken.get(action.link, np.zeros(moments.shape, bool))
                    changes.append((action, chosen & ~before & self._would_change(action, step)[:, None]))
                    taken[action.link] = before | chosen
        acts = np.any([np.zeros(moments.shape, bool), *(when for _, when in changes)], axis=0)
        first = np.arange(len(acts)), np.where(acts.any(axis=1), acts.argmax(axis=1), count - 1)
        for action, when in changes:
            own = when[first], action.link - 1
            step.commands.mode[own], step.commands.setting[own] = self._command(action)
        return np.asarray(moments[first])

    def _command(self, action: Action) -> tuple[int, float]:
        words = {codes.R_IS_OPEN: b"OPEN", codes.R_IS_CLOSED: b"CLOSED"}
        return command_of(
            int(self.network.link_types[action.link - 1]), words.get(action.status, action.setting)
        )

    def _would_change(self, action: Action, step: Step) -> Flags:
        link = action.link - 1
        mode, setting = (each[:, link] for each in step.commands)
        new_mode, new_setting = self._command(action)
        differs: Flags = (mode != new_mode) | (np.abs(setting - new_setting) > _EQUAL)
        if action.status == codes.R_IS_OPEN:  # a pump that runs keeps its speed, and a valve its setting
            is_valve = self.network.link_types[link] > codes.PUMP
            return np.asarray(differs & ((mode == OFF) | (is_valve & step.solution.stopped[:, link])))
        return differs & (action.status != codes.R_IS_ACTIVE)

    def _holds(self, rule: Rule, step: Step, moments: Floats) -> Flags:
        """From left to right; an AND after a part that fails ends it."""
        holds, refuted = np.ones(moments.shape, bool), np.zeros(moments.shape, bool)
        for premise in rule.premises:
            if premise.joined_by == codes.R_OR:
                holds = holds | self._is_true(premise, step, moments)
            else:
                refuted, holds = refuted | ~holds, holds & self._is_true(premise, step, moments)
        return holds & ~refuted

    def _is_true(self, premise: Premise, step: Step, moments: Floats) -> Flags:
        if premise.variable in (codes.R_TIME, codes.R_CLOCKTIME):
            return self._is_time(premise, step.now_s, moments)
        if premise.status > 0:
            stopped, regulating = (
                each[:, premise.number - 1, None]
                for each in (step.solution.stopped, step.solution.regulating)
            )
            status = np.select([stopped, regulating], [codes.R_IS_CLOSED, codes.R_IS_ACTIVE], codes.R_IS_OPEN)
            return np.asarray((status == premise.status) == (premise.relation == codes.R_EQ))
        gap = self._value(premise, step, moments) - premise.value
        # EPANET's own: a strict comparison holds at equality, and the other kind does not.
        outcomes = (
            np.abs(gap) <= _EQUAL,
            np.abs(gap) >= _EQUAL,
            gap <= -_EQUAL,
            gap >= _EQUAL,
            gap <= _EQUAL,
            gap >= -_EQUAL,
        )
        return np.asarray(outcomes[premise.relation])

    def _is_time(self, premise: Premise, now_s: Floats, moments: Floats) -> Flags:
        """A time equals any since the moment before."""
        since, time = np.diff(moments, axis=1, prepend=now_s[:, None]), moments
        past = time - premise.value
        if premise.variable == codes.R_CLOCKTIME:
            time = (moments + self.clock_start_s) % DAY_S
            past = (time - premise.value) % DAY_S
        equal, value = (past >= 0) & (past < since), premise.value
        return np.asarray(
            (equal, ~equal, time <= value, time >= value, time < value, time > value)[premise.relation]
        )

    def _value(self, premise: Premise, step: Step, moments: Floats) -> Floats:
        """In the file's units, or NaN if it has none."""
        network, units, place, solution = self.network, self.network.units, premise.number - 1, step.solution
        if premise.subject == codes.R_SYSTEM:
            return np.asarray(np.maximum(step.demand_m3s, 0).sum(axis=1, keepdims=True) / units.flow_m3s)
        if premise.variable == codes.R_FLOW:
            return np.asarray(np.abs(solution.link_flow_m3s[:, place, None]) / units.flow_m3s)
        if premise.variable == codes.R_SETTING:
            known = (step.commands.mode[:, place] == SET) | (network.link_types[place] == codes.PUMP)
            return np.where(known, step.commands.setting[:, place], np.nan)[:, None]
        fixed, to_fill = place - len(network.junction_ids), np.full((2, 1, 1), np.nan)
        if fixed < 0:
            height_m, outflow = solution.pressure_m[:, place, None], solution.delivered_m3s[:, place, None]
        else:
            height_m = step.head_m[:, fixed, None] - network.elevation_m[place]
            outflow = solution.inflow_m3s[:, fixed, None]
        if place in self.tanks.nodes:
            height_m, to_fill = self._tank(int(np.searchsorted(self.tanks.nodes, place)), step, moments)
        values = {
            codes.R_DEMAND: outflow / units.flow_m3s,
            codes.R_LEVEL: height_m / units.length_m,
            codes.R_PRESSURE: height_m / units.pressure_m,
            codes.R_FILLTIME: to_fill[0],
            codes.R_DRAINTIME: to_fill[1],
            **dict.fromkeys(
                (codes.R_HEAD, codes.R_GRADE), (height_m + network.elevation_m[place]) / units.length_m
            ),
        }
        return np.asarray(values.get(premise.variable, np.nan))

    def _tank(self, tank: int, step: Step, moments: Floats) -> tuple[Floats, Floats]:
        """Its level, and the seconds that it needs to fill and to drain."""
        tanks, inflow_m3s = self.tanks, step.inflow_m3s[:, tank, None]
        limits_m3 = tanks.volume_m3(np.stack([tanks.highest_m, tanks.lowest_m]))[:, tank]
        volume_m3 = step.volume_m3[:, tank, None] + inflow_m3s * (moments - step.now_s[:, None])
        volume_m3 = np.clip(volume_m3, limits_m3[1], limits_m3[0])
        seconds = seconds_to_reach(limits_m3[:, None, None] - volume_m3, inflow_m3s)
        curve = tanks.curves.get(tank)
        level_m = volume_m3 / tanks.area_m2[tank] if curve is None else np.interp(volume_m3, *curve.T[::-1])
        return level_m, np.where(np.isinf(seconds), np.nan, seconds)
