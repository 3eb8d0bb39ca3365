"""What a recovery from an earthquake and one from known damage share."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.ndimage import minimum_filter1d

from hydrorel.earthquake.notes import Notes
from hydrorel.errors import InputError, some_of
from hydrorel.hydraulics.settings import settings_as_asked
from hydrorel.network.model import Network
from hydrorel.network.moment import format_time, is_any_hour, seconds_of
from hydrorel.recovery.measures import RECOVERED, Yardstick
from hydrorel.recovery.operation import HOUR_S, Operation
from hydrorel.recovery.simulator import Simulator
from hydrorel.recovery.works import Scenarios
from hydrorel.reliability.states.any_hour import HOURS
from hydrorel.studies.common.damage_notes import damage_assumptions, idle_option_warnings
from hydrorel.studies.common.intact_network import delivery_assumption, pressure_warnings
from hydrorel.studies.common.node_regions import read_regions
from hydrorel.studies.common.people import people_assumption
from hydrorel.studies.recover.responses import Case

# Known damage to a network of no more pipes takes EPANET less time than loading compiled code.
_FEW_PIPES = 50
_WEEK_HOURS = 7 * 24
# The share of the scenarios that are to be over within the curve.
_MOSTLY = 0.9
_SHORT_WHEN_INTACT = 0.99


def start_times_s(time: float | str | None, known: bool) -> list[int]:
    if is_any_hour(time):
        if known:
            raise InputError("Known damage has one schedule, and so needs one --time, as 7:30, not any.")
        time = None
    if time is None and not known:
        return [hour * HOUR_S for hour in range(HOURS)]
    return [seconds_of(time or 0)]


class Setting:
    def __init__(
        self,
        model: Network,
        options: Mapping[str, Any],
        start_s: list[int],
        known: bool,
        notes: Notes,
    ) -> None:
        self.options, self.notes, self._known = options, notes, known
        self.operation = operation = Operation.of(model, start_s, options["tanks"] == "empty")
        if start_s[-1] > max(operation.duration_s, _WEEK_HOURS * HOUR_S):
            raise InputError(
                f"--time is past the end of {model.name}'s run. Give hours into it, as 7.5 or 7:30."
            )
        settings = settings_as_asked(operation.network, options)
        if settings.engine == "auto":
            settings = replace(
                settings, engine="epanet" if known and len(model.pipe_ids) <= _FEW_PIPES else "native"
            )
        self.settings, self._lowest = settings, 1.0
        self._about_people = Notes()
        self._regions = read_regions(operation.network, settings, options, self._about_people)

    def yardstick(self, simulator: Simulator, cases: Sequence[Case], pilot: Scenarios) -> Yardstick:
        """With no --hours, the curve takes the whole days in which most of the pilot's scenarios are over."""
        hours, share = self.options["hours"], float(self.options["outage_share"])
        # An undamaged model can take days to settle into its cycle, and damage may take it there sooner.
        looked_at = _WEEK_HOURS if hours is None else hours + len(self.operation.start_s) - 1
        lowest = simulator.undamaged(cases[0].response, Yardstick(looked_at, False, share)).lowest_service
        self._lowest = float(lowest.min())
        yardstick = Yardstick(float(hours or 0), hours is None, share, regions=self._regions)
        if self._lowest < RECOVERED:
            # Damage may also shift a dip by an hour.
            levels = np.minimum(_SHORT_WHEN_INTACT * minimum_filter1d(lowest, 3, mode="wrap"), RECOVERED)
            yardstick = replace(yardstick, recovered=tuple(levels.tolist()))
        if hours is not None:
            return yardstick
        runs = [simulator.run(pilot, case.response, yardstick)[0] for case in cases]
        ends_s = max(np.quantile(np.maximum(run.repaired_s, run.recovered_s), _MOSTLY) for run in runs)
        return replace(yardstick, hours=24.0 * max(math.ceil(ends_s / HOUR_S / 24), 1))

    def note(self, simulator: Simulator, yardstick: Yardstick) -> None:
        operation, settings, network, notes = (
            self.operation,
            self.settings,
            self.operation.network,
            self.notes,
        )
        first_s, last_s = operation.start_s[[0, -1]].astype(int)
        when = "any whole hour of the first day" if last_s > first_s else format_time(first_s)
        tanks = "empty" if self.options["tanks"] == "empty" else "as they are then"
        notes.assumptions.extend(
            damage_assumptions(
                replace(settings, damage_model="midpoint") if self._known else settings,
                self._known,
                "until it is shut in",
            )
        )
        notes.assumptions.append(
            f"It strikes at {when} of the model's run, with any tanks {tanks}. "
            "Patterns repeat, and controls and rules go on acting."
        )
        notes.assumptions.append(delivery_assumption(network, settings))
        if settings.removes:
            spared = [network.junction_ids[node] for node in np.flatnonzero(simulator.epanet.spared)]
            but = f", but for those that have it with no damage too: {some_of(spared, 8)}" if spared else ""
            notes.assumptions.append(f"At each step, junctions under negative pressure are taken out{but}.")
        notes.assumptions.append(
            f"A node is out while it gets {yardstick.outage_share:.0%} of its demand or less."
        )
        notes.assumptions.extend(self._about_people.assumptions)
        if self._regions and self._regions.population is not None:
            notes.assumptions.append(people_assumption(yardstick.outage_share))
        notes.warnings.extend(self._about_people.warnings)
        notes.warnings.extend([*pressure_warnings(network, settings), *idle_option_warnings(self.options)])
        if self._lowest < _SHORT_WHEN_INTACT:
            scaled = (
                " At such hours of the day, service counts as back once it is as good."
                if self._lowest < RECOVERED
                else ""
            )
            notes.warnings.append(
                f"Even with no damage, {network.name} at times delivers only {self._lowest:.1%} of its "
                f"demand, so not all of the loss is the earthquake's.{scaled} Check its pumps and tanks "
                "over a week's run, and --required-pressure."
            )
        last_timer_s = operation.controls.last_timer_s
        if (
            last_timer_s
            and last_s + yardstick.hours * HOUR_S > max(operation.duration_s, last_timer_s) + 24 * HOUR_S
        ):
            notes.warnings.append(
                f"The last of {network.name}'s controls by time acts at {format_time(int(last_timer_s))}, "
                "and its links then stay as they are. To repeat them daily, write them AT CLOCKTIME."
            )
        if operation.unbalanced_s:
            notes.warnings.append(
                f"The intact run did not converge at {format_time(operation.unbalanced_s[0])}, so the tank "
                "levels at which the earthquake strikes may be off. Run it in EPANET to find the cause."
            )
