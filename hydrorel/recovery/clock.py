"""Running a batch of scenarios through time. Each has its own clock, and all take a step together.

A step is one steady state. It ends at the model's next hydraulic step, within the hour, or at the first
event: a pattern moves on, a tank fills or empties, a control or a rule acts, a crew ends a job, a facility
is back.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hydrorel.arrays import Flags, Floats, Ints
from hydrorel.hydraulics.solutions import Solutions
from hydrorel.network.controls import OFF, SET
from hydrorel.recovery.best_first import Trial
from hydrorel.recovery.controls import Commands
from hydrorel.recovery.crews import Response
from hydrorel.recovery.instants import Instants, Stepper
from hydrorel.recovery.operation import HOUR_S, Operation
from hydrorel.recovery.rules import Step
from hydrorel.recovery.tanks import LEVEL_NOISE_M, seconds_to_reach
from hydrorel.recovery.works import Scenarios, Works

# A tank that has filled or emptied counts as such for this long, or two of them could take turns for ever.
_HOLD_S = 60.0
_MOST_ANSWERS_TO_PRESSURE = 8
# No event can come sooner. Rounding could otherwise stop a clock.
_SHORTEST_STEP_S = 1e-4


@dataclass(frozen=True)
class Tick:
    """One step of each scenario that is still running. Times are seconds since its earthquake."""

    rows: Ints
    from_s: Floats
    to_s: Floats
    late_s: Floats  # how long after the first possible earthquake its own struck
    instants: Instants
    solution: Solutions
    by_epanet: Flags
    level_m: Floats  # by tank, at the step's start
    stored_m3: Floats  # what the tanks have gained during it
    spilled_m3: Floats  # and what has run over, or out of those that have failed
    repaired: Flags  # nothing is damaged any more


class Clock:
    def __init__(
        self, operation: Operation, stepper: Stepper, response: Response, scenarios: Scenarios
    ) -> None:
        self._operation, self._stepper, self._response, self._scenarios = (
            operation,
            stepper,
            response,
            scenarios,
        )
        network, tanks, count = operation.network, operation.tanks, len(scenarios.start)
        self.works = Works(network, response, scenarios.damage)
        self._running, self._elapsed_s = np.arange(count), np.zeros(count)
        self._memory = stepper.memory(count)
        self._commands = operation.start_commands.take(scenarios.start)
        self._pumps, self._tanks = (
            np.array(list(network.pumps.values()), np.int64),
            tanks.nodes - len(network.junction_ids),
        )
        self._least_m3, self._most_m3 = tanks.volume_m3(np.stack([tanks.lowest_m, tanks.highest_m]))
        self._volume_m3 = np.where(
            scenarios.tank_back_s > 0,
            self._least_m3,
            tanks.volume_m3(operation.start_level_m[scenarios.start]),
        )
        self._full_until_s, self._drained_until_s = (
            np.zeros(self._volume_m3.shape),
            scenarios.tank_back_s.copy(),
        )
        self._back_s = np.hstack([scenarios.tank_back_s, scenarios.pump_back_s])

    def stop(self, rows: Ints) -> None:
        self._running = np.setdiff1d(self._running, rows, assume_unique=True)

    def ticks(self, horizon_s: float) -> Iterator[Tick]:
        """Until every scenario has been stopped. One step ends at the horizon."""
        while len(self._running):
            yield self._tick(self._running, horizon_s)

    def _tick(self, rows: Ints, horizon_s: float) -> Tick:
        operation, works, elapsed_s = self._operation, self.works, self._elapsed_s[rows]
        start_s, volume_m3 = operation.start_s[self._scenarios.start[rows]], self._volume_m3[rows]
        now_s, level_m, commands = (
            start_s + elapsed_s,
            operation.tanks.level_m(volume_m3),
            self._commands.take(rows),
        )
        works.finish(rows, elapsed_s)
        open_network = self._before_works(rows, now_s, level_m, commands)
        instants, solution, by_epanet = self._solve(rows, open_network)

        def try_out(trials: Sequence[Trial]) -> Solutions:
            scenarios = np.array([trial.scenario for trial in trials])
            shut = [self._response.segments.shut_in(trial.isolated) for trial in trials]
            junctions, links = (np.array(each) for each in zip(*shut, strict=True))
            tried = self._with_works(
                scenarios,
                open_network.take(np.searchsorted(rows, scenarios)),
                junctions,
                links,
                [trial.mended for trial in trials],
            )
            return self._stepper.solve(tried, self._memory, scenarios, remember=False)[0]

        works.look(rows, elapsed_s, solution.pipe_loss_m3s)
        works.dispatch(rows, elapsed_s, try_out)
        inflow_m3s = np.where(solution.solved[:, None], solution.inflow_m3s[:, self._tanks], 0)
        inflow_m3s = np.where(instants.drained[:, self._tanks], np.maximum(inflow_m3s, 0), inflow_m3s)
        kept_m3s = inflow_m3s * (elapsed_s[:, None] >= self._scenarios.tank_back_s[rows])
        until_s = np.minimum(
            self._next_fixed_event_s(rows, start_s, commands, horizon_s),
            elapsed_s + self._seconds_to_level(commands, level_m, volume_m3, kept_m3s),
        )
        step = Step(now_s, commands, solution, instants.demand_m3s, instants.head_m, volume_m3, kept_m3s)
        ruled_s = operation.rules.act(step, start_s + until_s)
        until_s = np.where(ruled_s < start_s + until_s, ruled_s - start_s, until_s)

        seconds = (until_s - elapsed_s)[:, None]
        new_m3 = np.clip(volume_m3 + kept_m3s * seconds, self._least_m3, self._most_m3)
        spilled_m3 = np.maximum(volume_m3 + inflow_m3s * seconds - new_m3, 0).sum(axis=1)
        self._volume_m3[rows], self._elapsed_s[rows] = new_m3, until_s
        self._commands.mode[rows], self._commands.setting[rows] = commands
        repaired = (works.unmended()[rows] == 0) & (self._back_s[rows] <= elapsed_s[:, None]).all(axis=1)
        return Tick(
            rows,
            elapsed_s,
            until_s,
            start_s - operation.start_s[0],
            instants,
            solution,
            by_epanet,
            level_m,
            (new_m3 - volume_m3).sum(axis=1),
            spilled_m3,
            repaired,
        )

    def _before_works(self, rows: Ints, now_s: Floats, level_m: Floats, commands: Commands) -> Instants:
        """Patterns and controls act on the commands. Nothing is damaged or shut in yet."""
        network, patterns, tanks = self._operation.network, self._operation.patterns, self._operation.tanks
        factors, elapsed_s = patterns.factors(now_s), self._elapsed_s[rows, None]
        speeds = factors[:, patterns.of_pumps]
        commands.mode[:, patterns.pumps], commands.setting[:, patterns.pumps] = (
            np.where(speeds > 0, SET, OFF),
            speeds,
        )
        self._operation.controls.act(commands, now_s, level_m)

        head_m = network.elevation_m[len(network.junction_ids) :] * factors[:, patterns.of_heads]
        full, drained = np.zeros((2, *head_m.shape), bool)
        for state, until_s, at_limit in (
            (drained, self._drained_until_s, level_m <= tanks.lowest_m + LEVEL_NOISE_M),
            (full, self._full_until_s, (level_m >= tanks.highest_m - LEVEL_NOISE_M) & ~tanks.overflows),
        ):
            until_s[rows] = held_s = np.maximum(until_s[rows], at_limit * (elapsed_s + _HOLD_S))
            state[:, self._tanks] = held_s > elapsed_s
        head_m[:, self._tanks] = network.elevation_m[tanks.nodes] + np.where(
            drained[:, self._tanks], tanks.lowest_m, level_m
        )
        demand_m3s = patterns.demand_m3s(factors)
        return Instants(
            self._scenarios.damage.take(rows),
            demand_m3s,
            np.zeros(demand_m3s.shape, bool),
            head_m,
            full & ~drained,
            drained,
            commands,
        )

    def _with_works(
        self, rows: Ints, instants: Instants, junctions: Flags, links: Flags, mended: Sequence[list[int]] = ()
    ) -> Instants:
        off = links.copy()
        off[:, self._pumps] |= self._elapsed_s[rows, None] < self._scenarios.pump_back_s[rows]
        return replace(
            instants,
            holes=self.works.holes(rows, links, mended),
            # A well that is shut in gives nothing.
            demand_m3s=np.where(junctions, np.maximum(instants.demand_m3s, 0), instants.demand_m3s),
            shut_in=junctions,
            commands=Commands(np.where(off, np.int8(OFF), instants.commands.mode), instants.commands.setting),
        )

    def _solve(self, rows: Ints, before: Instants) -> tuple[Instants, Solutions, Flags]:
        """And again, for as long as controls answer the pressures."""
        shut = self.works.shut_junctions[rows], self.works.shut_links[rows]
        instants = self._with_works(rows, before, *shut)
        solution, by_epanet = self._stepper.solve(instants, self._memory, rows)
        for _ in range(_MOST_ANSWERS_TO_PRESSURE):
            if not len(
                changed := self._operation.controls.answer_pressures(before.commands, solution.pressure_m)
            ):
                break
            instants = self._with_works(rows, before, *shut)
            again, by_epanet[changed] = self._stepper.solve(
                instants.take(changed), self._memory, rows[changed]
            )
            solution.put(changed, again)
        return instants, solution, by_epanet

    def _next_fixed_event_s(
        self, rows: Ints, start_s: Floats, commands: Commands, horizon_s: float
    ) -> Floats:
        operation, elapsed_s = self._operation, self._elapsed_s[rows]
        # A hold that was not renewed just now is on a tank that has left its limit.
        holds_s = np.hstack([self._full_until_s[rows], self._drained_until_s[rows]])
        holds_s[holds_s == elapsed_s[:, None] + _HOLD_S] = 0
        now_s, back_s = start_s + elapsed_s, np.hstack([self._back_s[rows], holds_s])
        events_s = [
            (elapsed_s // HOUR_S + 1) * HOUR_S,
            elapsed_s + operation.step_s,
            operation.patterns.next_change_s(now_s) - start_s,
            operation.controls.next_time_s(commands, now_s) - start_s,
            self.works.next_event_s(rows, elapsed_s),
            np.where(back_s > elapsed_s[:, None], back_s, np.inf).min(axis=1, initial=np.inf),
            np.where(elapsed_s < horizon_s, horizon_s, np.inf),
        ]
        return np.asarray(np.min(events_s, axis=0))

    def _seconds_to_level(
        self, commands: Commands, level_m: Floats, volume_m3: Floats, inflow_m3s: Floats
    ) -> Floats:
        tanks, rising = self._operation.tanks, inflow_m3s > 0
        ahead = np.where(rising, tanks.highest_m - level_m, level_m - tanks.lowest_m) > LEVEL_NOISE_M
        gap_m3 = np.where(rising, self._most_m3, self._least_m3) - volume_m3
        to_limit_s = seconds_to_reach(gap_m3 * ahead, inflow_m3s).min(axis=1, initial=np.inf)
        to_control_s = self._operation.controls.seconds_to_level(commands, level_m, volume_m3, inflow_m3s)
        return np.asarray(np.maximum(np.minimum(to_limit_s, to_control_s), _SHORTEST_STEP_S))
