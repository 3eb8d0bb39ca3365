"""Constant-power pumps, on which EPANET can settle on two answers.

Such a pump adds the head H = 8.814 P / Q (feet, horsepower, cfs). If its flow touches zero in any trial,
EPANET leaves it standing still, although it could run. A straight head curve has no such trap. So such
a state is solved again with each pump on a tangent to its true curve, moved until the pump works where
the two touch. A tangent is named by the head at that point.
"""

from dataclasses import dataclass

import numpy as np

from hydrorel.arrays import Flags, Floats, Ints
from hydrorel.epanet import codes
from hydrorel.epanet.project import Project
from hydrorel.network.inp_text import Line, extend, format_line, format_section, split_lines, unused_ids
from hydrorel.network.units import FOOT_M, Units

_M4S_PER_HORSEPOWER = 8.814 * FOOT_M**4
_KILOWATTS_PER_HORSEPOWER = 0.7457
# EPANET gives the curve up where it is steeper than 1e8 ft per cfs. This leaves a margin.
_STEEPEST_SLOPE_S_M2 = 1e7 / FOOT_M**2
# In place of a tangent: the pump adds no head, and passes next to nothing.
IDLE = 0.0
_HEADS_M = (0.01, 3000.0)
_PROBE_HEAD_M = 300.0
# As shares of the flow at the point of touch. The error in power is the square of the first.
_CLOSE_ENOUGH = 0.01
_NO_FLOW = 0.02
_BELOW_ZERO = 0.005


@dataclass(frozen=True)
class PowerPumps:
    links: Ints  # each pump's place among the links
    tokens: tuple[bytes, ...]
    head_times_flow_m4s: Floats

    @classmethod
    def of(cls, project: Project, units: Units) -> "PowerPumps":
        power = project.link_values(codes.PUMP_POWER)
        powered = np.flatnonzero(power).tolist()
        links = [link for link in powered if project.get_int("EN_getpumptype", link + 1) == codes.CONST_HP]
        horsepower = power[links] / (_KILOWATTS_PER_HORSEPOWER if units.metric else 1)
        tokens = tuple(project.get_id("EN_getlinkid", link + 1) for link in links)
        return cls(np.array(links, dtype=np.int64), tokens, _M4S_PER_HORSEPOWER * horsepower)

    def flows(self, flow_m3s: Floats, speed: Floats, status: Floats) -> Floats:
        """Each pump's flow at its nominal speed, or NaN if it is switched off. `status` is a PUMP_STATE."""
        switched_on = (status != codes.SET_CLOSED) & (speed > 0)
        return np.where(switched_on, np.maximum(flow_m3s, 0) / np.where(switched_on, speed, 1), np.nan)

    def standing(self, flows_m3s: Floats) -> Flags:
        return flows_m3s**2 < self.head_times_flow_m4s / _STEEPEST_SLOPE_S_M2

    def first_tangents(self, flows_m3s: Floats) -> Floats:
        """The head at which each pump works, or for one that does not, a head that starts it if any can."""
        running = flows_m3s > 0
        working_m = self.head_times_flow_m4s / np.where(running, flows_m3s, 1)
        return np.where(running & ~self.standing(flows_m3s), np.clip(working_m, *_HEADS_M), _PROBE_HEAD_M)

    def blocked(self, tangents_m: Floats, flows_m3s: Floats) -> Flags:
        """The pumps that pass nothing even on a high tangent, as against a closed valve."""
        return (tangents_m >= _PROBE_HEAD_M) & (flows_m3s * tangents_m < _NO_FLOW * self.head_times_flow_m4s)

    def next_tangents(self, tangents_m: Floats, flows_m3s: Floats) -> Floats:
        """Move to the point of the true curve with the same ratio of head to flow, unless close enough."""
        share = np.nan_to_num(flows_m3s * tangents_m / self.head_times_flow_m4s, nan=1.0)
        settled = (np.abs(share - 1) < _CLOSE_ENOUGH) | self.blocked(tangents_m, flows_m3s)
        share = np.clip(share, 0.1, 1.9)
        return np.where(settled, tangents_m, np.clip(tangents_m * np.sqrt(2 / share - 1), *_HEADS_M))

    def tangent_points(self, tangents_m: Floats, units: Units) -> Floats:
        """For each pump, the two flows and then the two heads of its tangent, in the file's units."""
        idle = tangents_m == IDLE
        head_m = np.where(idle, _PROBE_HEAD_M, tangents_m)[:, None]
        flow_m3s = self.head_times_flow_m4s[:, None] / head_m
        # From just below zero flow, or EPANET opens and closes a blocked pump for ever.
        shares = np.where(idle[:, None], [-_BELOW_ZERO, 0], [-_BELOW_ZERO, 2])
        flows, heads = shares * flow_m3s, (shares[:, 1:] - shares) * head_m
        return np.stack([flows / units.flow_m3s, heads / units.length_m], axis=1)

    def on_tangents(self, text: bytes, tangents_m: Floats, units: Units) -> bytes:
        lines = split_lines(text)
        curves = dict(zip(self.tokens, unused_ids(lines, b"power"), strict=False))
        points = (
            format_line(curve, flow, head)
            for curve, tangent in zip(curves.values(), self.tangent_points(tangents_m, units), strict=True)
            for flow, head in tangent.T.tolist()
        )
        lines = [
            line.with_tokens(*without_keywords(line, b"POWER", b"HEAD"), b"HEAD", curves[line.element])
            if line.section == b"[PUMPS]" and line.element in curves
            else line
            for line in lines
        ]
        return extend(lines, format_section(b"CURVES", points))


def without_keywords(pump: Line, *keywords: bytes) -> list[bytes]:
    """A pump's tokens, less some of its keywords and their values."""
    pairs = zip(pump.tokens[3::2], pump.tokens[4::2], strict=False)
    kept = (pair for pair in pairs if not pair[0].upper().startswith(keywords))
    return pump.tokens[:3] + [token for pair in kept for token in pair]
