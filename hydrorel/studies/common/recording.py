"""How hydraulic states stand in a store, and what ties the store to a network."""

import hashlib
from dataclasses import dataclass, fields
from functools import cached_property
from itertools import pairwise

import numpy as np

from hydrorel.arrays import Floats, Ints, States
from hydrorel.errors import flag
from hydrorel.hydraulics.evaluator import HydraulicEvaluator, is_served
from hydrorel.hydraulics.quantities import side_by_side
from hydrorel.network.inp_text import split_lines
from hydrorel.network.moment import format_time
from hydrorel.network.outages import Outage
from hydrorel.options.hydraulics import ANY_HOUR
from hydrorel.reliability.batch import Job

# The order is part of the store's format. Who is served depends on theta, and is worked out on reading.
_ROW = ("serviceability", "delivered", "water_lost", "negative_pressure", "flow", "pressure", "isolated")
SERVICE = _ROW[:2]
_FIRST_SETTINGS = ("pressure_demand", "engine", "leak_ratio")
_NOT_HYDRAULIC = (
    b"",
    b"[TITLE]",
    b"[COORDINATES]",
    b"[VERTICES]",
    b"[LABELS]",
    b"[BACKDROP]",
    b"[TAGS]",
    b"[END]",
)


def identity(evaluator: HydraulicEvaluator) -> dict[str, str]:
    network, settings, law = evaluator.network, evaluator.settings, evaluator.settings.pressure_demand
    lines = (line for line in split_lines(network.text) if line.tokens and line.section not in _NOT_HYDRAULIC)
    text = b"\n".join(b"\t".join(line.tokens) for line in lines)
    return {
        "--time": ANY_HOUR if network.hours else format_time(network.time_s),
        "--tanks": "empty" if network.drained_tanks.any() else "model",
        "--engine": "wntr"
        if settings.engine == "wntr"
        else "epanet",  # which the native engine stands in for
        "--required-pressure": repr(law.required_m),
        "--leak-ratio": repr(float(settings.leak_ratio)),
        # Any later option counts where it is not at its default, so that older stores still match.
        **{
            flag(field.name): str(value)
            for field in fields(settings)
            if field.name not in _FIRST_SETTINGS and (value := getattr(settings, field.name)) != field.default
        },
        "model's checksum": hashlib.sha256(text).hexdigest()[:24],
    }


def outage_codes(outage: Outage) -> list[int]:
    return sorted([*(-1 - 2 * tank for tank in outage.tanks), *(-2 - 2 * pump for pump in outage.pumps)])


@dataclass(frozen=True, eq=False)
class HydraulicRecording:
    evaluator: HydraulicEvaluator
    intact: Floats

    @cached_property
    def job(self) -> Job:
        return Job(self.evaluator, self.intact, self.columns(_ROW))

    @property
    def origin(self) -> Floats:
        return self.intact[self.columns(_ROW)]

    def columns(self, quantities: tuple[str, ...]) -> Ints:
        return np.asarray(np.r_[tuple(self.evaluator.columns[name] for name in self._with_hour(quantities))])

    def _with_hour(self, quantities: tuple[str, ...]) -> tuple[str, ...]:
        """It stands early, as a store gives the first part of a row to a study that wants no more."""
        return (quantities[0], "hour", *quantities[1:]) if self.evaluator.network.hours else quantities

    def demands_m3s(self, rows: Floats) -> Floats:
        """Those of each row's hour. It broadcasts against the rows."""
        network = self.evaluator.network
        return network.demands_m3s[rows[:, 1].round().astype(int)] if network.hours else network.demands_m3s

    def keys(self, states: States) -> list[bytes]:
        """By tank and pump, not by facility, so that studies with other facilities share their states."""
        model, outages = self.evaluator.damage, list(self.evaluator.outages.values())
        sections = len(model.sections)
        rows, damaged = np.divmod(np.flatnonzero(states[:, :sections] != 0), sections)
        codes = (model.openings.shape[1] * damaged + states[rows, damaged]).astype("<i4").tobytes()
        edges = 4 * np.searchsorted(rows, np.arange(len(states) + 1))
        keys = [codes[start:stop] for start, stop in pairwise(edges.tolist())]
        failures = self.evaluator.failures(states)
        for row in np.flatnonzero(failures.any(axis=1)).tolist():
            outage = Outage.of_all([outages[place] for place in np.flatnonzero(failures[row])])
            keys[row] += np.array(outage_codes(outage), dtype="<i4").tobytes()
        if self.evaluator.network.hours:
            hours = self.evaluator.hours(states).astype("<i4")
            keys = [key + hour.tobytes() for key, hour in zip(keys, hours, strict=True)]
        return keys

    def values(self, rows: Floats) -> Floats:
        values, columns = np.empty((len(rows), len(self.intact))), self.evaluator.columns
        sizes = {name: len(self.intact[columns[name]]) for name in self._with_hour(_ROW)}
        for name, kept in side_by_side(sizes).items():
            values[:, columns[name]] = rows[:, kept]
        delivered = values[:, columns["delivered"]]
        values[:, columns["served"]] = is_served(self.demands_m3s(rows), delivered, self.evaluator.theta)
        return values
