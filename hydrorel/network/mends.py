"""Curves and tanks that EPANET accepts, and then treats as no real one behaves."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from hydrorel.arrays import Floats, Ints
from hydrorel.epanet import codes
from hydrorel.epanet.project import Project
from hydrorel.network.inp_text import Line, extend, format_line, format_section, split_lines, unused_ids
from hydrorel.network.power_pumps import without_keywords

# In the file's units. EPANET takes a tank within 0.0005 ft of either limit to be at it.
_CLEAR_OF_LIMITS = 1e-3


@dataclass(frozen=True)
class Mends:
    curves: dict[bytes, Floats]  # by link, in the file's units
    # Those that EPANET takes for reservoirs, since their diameter is 0.
    bottomless_tanks: tuple[bytes, ...]
    # Those whose two limits are equal. When empty they are also full, and must still take what is spilled.
    flat_tanks: tuple[bytes, ...]

    @classmethod
    def of(cls, project: Project, node_types: Ints, link_types: Ints) -> "Mends":
        curves = {}
        for kind, code, mend in (
            (codes.PUMP, codes.PUMP_HCURVE, _down_to_zero_flow),
            (codes.GPV, codes.GPV_CURVE, _never_a_gain),
        ):
            for link in (np.flatnonzero(link_types == kind) + 1).tolist():
                curve = int(project.get_float("EN_getlinkvalue", link, code))
                if curve and (points := mend(project.curve(curve))) is not None:
                    curves[project.get_id("EN_getlinkid", link)] = points
        depth = project.node_values(codes.MAXLEVEL) - project.node_values(codes.MINLEVEL)
        bottomless, flat = (
            tuple(project.get_id("EN_getnodeid", node + 1) for node in np.flatnonzero(chosen).tolist())
            for chosen in (
                (node_types == codes.RESERVOIR) & (depth > 2 * _CLEAR_OF_LIMITS),
                (node_types == codes.TANK) & (depth <= 2 * _CLEAR_OF_LIMITS),
            )
        )
        return cls(curves, bottomless, flat)

    def applied(self, text: bytes, empty_tanks: Collection[bytes]) -> bytes:
        if not (self.curves or self.bottomless_tanks or self.flat_tanks):
            return text
        lines = split_lines(text)
        names = dict(zip(self.curves, unused_ids(lines, b"curve"), strict=False))

        def mended(line: Line) -> Line:
            name, is_node = line.element, line.section in (b"[TANKS]", b"[RESERVOIRS]")
            if line.section == b"[PUMPS]" and name in names:
                return line.with_tokens(*without_keywords(line, b"HEAD"), b"HEAD", names[name])
            if line.section == b"[VALVES]" and name in names:
                return line.with_tokens(*line.tokens[:5], names[name], *line.tokens[6:])
            if is_node and name in self.bottomless_tanks:
                return _with_a_diameter(line, name in empty_tanks)
            if is_node and name in self.flat_tanks and name in empty_tanks:
                return line.with_tokens(*line.tokens[:4], b"%.15g" % (float(line.tokens[4]) + 1), b"1", b"0")
            return line

        points = (format_line(names[link], *xy) for link, curve in self.curves.items() for xy in curve)
        return extend(map(mended, lines), format_section(b"CURVES", points))


def _down_to_zero_flow(points: Floats) -> Floats | None:
    """EPANET runs a pump along its curve's first piece, but stops it above the first point's head."""
    if len(points) < 2 or points[0, 0] <= 0:
        return None
    # Three points from zero flow would be fitted with a power law.
    return np.vstack([(0, _at_zero_flow(points)), points[1:] if len(points) == 2 else points])


def _never_a_gain(points: Floats) -> Floats | None:
    """A general purpose valve's loss. EPANET extends its first piece, even to below zero."""
    if len(points) < 2 or min(_at_zero_flow(points), points[:, 1].min()) >= -1e-9:
        return None
    return np.vstack([(0, 0), np.maximum(points[points[:, 0] > 0], 0)])


def _at_zero_flow(points: Floats) -> float:
    (x0, y0), (x1, y1) = points[:2]
    return float(y0 - x0 * (y1 - y0) / (x1 - x0))


def _with_a_diameter(tank: Line, empty: bool) -> Line:
    """Until it is drained, it gives and takes water at any level, as its owner has seen it do."""
    name, bottom, level, lowest, highest, *_ = tank.tokens
    if not empty:
        limits = float(lowest) + _CLEAR_OF_LIMITS, float(highest) - _CLEAR_OF_LIMITS
        level = b"%.15g" % np.clip(float(level), *limits)
    return tank.with_tokens(name, bottom, level, lowest, highest, b"1", b"0")
