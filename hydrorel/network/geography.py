"""What a model's coordinates mean on the ground. An .inp file does not say, so its pipe lengths have to."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from hydrorel.arrays import Floats
from hydrorel.errors import InputError
from hydrorel.network.drawing import Drawing, Point
from hydrorel.network.model import Network
from hydrorel.network.units import FOOT_M, MILE_M

if TYPE_CHECKING:
    import pyproj

_LON_LAT = "EPSG:4326"
_UNITS_M = {"metres": 1.0, "feet": FOOT_M, "kilometres": 1000.0, "miles": MILE_M, "millimetres": 0.001}
# A pipe fits if its length is within this factor of its drawing's, and a drawing if this share of pipes do.
_FIT_FACTOR, _FITTING_SHARE = 1.25, 0.7
_SAME_UNIT_FACTOR = 1.1
_DEGREE_M = 111_320
# Degrees may be rounded to any of these steps. Coarser ones say too little of where a pipe is.
_STEPS = (1e-2, 1e-3, 1e-4, 1e-5)
_ROUNDED_SHARE = 0.9
# Rounded ends turn a straight line into stairs, and a drawing may leave bends out.
_ROUNDED_TOTAL = (0.55, 1.4)


@dataclass(frozen=True)
class Map:
    """A plane with a scale, or with `crs` a part of the earth."""

    description: str
    metres_per_unit: float = 1.0
    crs: "pyproj.CRS | None" = None
    misfit: str = ""  # how the drawing disagrees with the pipes' lengths, if it does
    rounding_degrees: float = 0  # the step of its coordinates, if they fit only when that is allowed for
    may_be_degrees: bool = False  # of a plane

    @property
    def rounding_m(self) -> float:
        """How far north or south that may have moved a place."""
        return self.rounding_degrees * _DEGREE_M / 2

    def unwrapped(self, drawing: Drawing) -> Drawing:
        """In one piece, even if the edge of the coordinate system cuts it at 180 degrees."""
        return drawing if drawing.is_blank else drawing.unwrapped(self.world_width(drawing.nodes))

    def world_width(self, points: Floats) -> float:
        """At the points' latitude, or 0 if the coordinate system has no edge at 180 degrees."""
        if self.crs is None:
            return 0
        lat = np.nanmedian(self.lon_lat(points)[:, 1])
        edges = transformed(_LON_LAT, self.crs, np.array([[-180 + 1e-9, lat], [180 - 1e-9, lat]]))
        width = abs(edges[1, 0] - edges[0, 0])
        return float(round(width, 3)) if width > 1 else 0

    def lon_lat(self, points: Floats) -> Floats:
        return transformed(self.crs, _LON_LAT, points)

    def points_km(self, points: Floats) -> Floats:
        """In a space where a straight line is the distance, across a town."""
        if self.crs is None:
            return points * self.metres_per_unit / 1000
        on_ellipsoid = np.pad(self.lon_lat(points), ((0, 0), (0, 1)))
        return transformed("EPSG:4979", "EPSG:4978", on_ellipsoid) / 1000

    def distance_km(self, points: Floats, epicenter: Point) -> Floats:
        """The epicentre is in the plane, or else in longitude and latitude."""
        if self.crs is None:
            distance: Floats = np.linalg.norm(self.points_km(points - epicenter), axis=1)
            return distance
        import pyproj

        lon_lat = self.lon_lat(points)
        metres = pyproj.Geod(ellps="WGS84").inv(*lon_lat.T, *np.broadcast_to(epicenter, lon_lat.shape).T)[2]
        return np.asarray(metres / 1000)


def read_map(network: Network, drawing: Drawing, crs: str | None, metres_per_unit: float | None) -> Map:
    if crs is not None:
        system = _coordinate_system(crs)
        stated = Map(f"in {system.name}", crs=system)
        if np.isnan(stated.lon_lat(drawing.nodes[~np.isnan(drawing.nodes[:, 0])])).any():
            raise InputError(
                f"The coordinates of {network.name} cannot be in {system.name}. "
                "--crs is the system of the model's coordinates, not of the epicentre."
            )
        return _judged(stated, network, drawing)
    ratios = _ratios(Map(""), network, drawing)
    scale = float(np.median(ratios)) if len(ratios) else 1.0
    may_be_degrees = _may_be_degrees(drawing, scale, drawn_share=len(ratios) / max(len(network.pipe_ids), 1))
    if metres_per_unit is not None:
        plane = Map(f"at {metres_per_unit:g} m a unit", metres_per_unit, may_be_degrees=may_be_degrees)
        return _judged(plane, network, drawing)
    if may_be_degrees:
        degrees = Map(
            "in longitude and latitude, going by the pipes' lengths", crs=_coordinate_system(_LON_LAT)
        )
        degrees = _judged(degrees, network, drawing)
        # No plane would do, however well it fits: a degree east is shorter than one north.
        return Map("", scale, misfit=degrees.misfit, may_be_degrees=True) if degrees.misfit else degrees
    unit, scale = _known_unit(scale) or (f"units of {scale:.3g} m", scale)
    return _judged(Map(f"in {unit}, going by the pipes' lengths", scale), network, drawing)


def crs_warnings(network: Network, crs: str | None) -> list[str]:
    """Check a --crs that only places the results, before the work and not after it."""
    if crs is None:
        return []
    drawing = Drawing.of(network)
    on_map = read_map(network, drawing, crs, None)
    if drawing.is_blank:
        return [f"{network.name} has no coordinates, so --crs has no effect."]
    return [misfit_warning(network, on_map, "--crs")] if on_map.misfit else []


def misfit_warning(network: Network, on_map: Map, option: str) -> str:
    return f"{network.name} does not fit {option}: {on_map.misfit}. Places may be wrong."


def _known_unit(metres: float) -> tuple[str, float] | None:
    return next((unit for unit in _UNITS_M.items() if _within(metres / unit[1], _SAME_UNIT_FACTOR)), None)


def _may_be_degrees(drawing: Drawing, metres_per_unit: float, drawn_share: float) -> bool:
    nodes = drawing.unwrapped(360).nodes
    if np.isnan(nodes).all() or (np.abs(drawing.nodes) > (360, 90)).any():
        return False
    # A degree of latitude is 111 km, and one of longitude down to a fifth of that where people live.
    if 2e4 < metres_per_unit < 2e5:
        return True
    if _known_unit(metres_per_unit) and drawn_share > _FITTING_SHARE:
        return False
    # Rounding spoils that scale. But a town still spans under a degree, and does not lie at 0,0.
    low, middle, high = np.nanquantile(nodes, (0.1, 0.5, 0.9), axis=0, method="nearest")
    return bool((high - low < 1).all() and np.abs(middle).max() > 2)


def _coordinate_system(crs: str) -> "pyproj.CRS":
    # pyproj is imported only for models that are placed on the earth.
    import pyproj

    try:
        system = pyproj.CRS.from_user_input(crs)
    except pyproj.exceptions.CRSError:
        system = None
    if system is None or not (system.is_geographic or system.is_projected):
        raise InputError(f"--crs {crs!r} is not a map's coordinate system. Give a code such as EPSG:32610.")
    return system


def transformed(
    source: "pyproj.CRS | str | None", target: "pyproj.CRS | str | None", points: Floats
) -> Floats:
    import pyproj

    transformer = pyproj.Transformer.from_crs(source, target, always_xy=True)
    moved = np.column_stack(transformer.transform(*points.T.tolist()))
    on_earth = np.isfinite(moved).all(axis=1) & ((np.abs(moved[:, 1]) <= 90) | (target != _LON_LAT))
    return np.where(on_earth[:, None], moved, np.nan)


def _ratios(on_map: Map, network: Network, drawing: Drawing) -> Floats:
    """Each drawn pipe's length over the length that it has on the map."""
    drawn_m = 1000 * drawing.lengths(on_map.points_km)
    return network.length_m[drawn_m > 0] / drawn_m[drawn_m > 0]


def _within(ratio: Floats | float, factor: float) -> Floats:
    return np.asarray(np.abs(np.log(ratio)) < np.log(factor))


def _judged(on_map: Map, network: Network, drawing: Drawing) -> Map:
    strictly = _judged_as_drawn(on_map, network, drawing)
    if strictly.misfit and on_map.crs is not None and on_map.crs.is_geographic and not drawing.is_blank:
        steps = _rounding_steps(drawing)
        if steps.any() and _fits_if_rounded(on_map, network, drawing, steps):
            step = float(steps.max())
            description = f"{on_map.description}, and rounded to {step:g} degrees"
            return replace(on_map, description=description, rounding_degrees=step)
    return strictly


def _rounding_steps(drawing: Drawing) -> Floats:
    """Of each axis, or 0. Six significant digits leave a longitude one decimal fewer than its latitude."""
    nodes = drawing.nodes[~np.isnan(drawing.nodes[:, 0])]
    steps = np.zeros(2)
    for step in reversed(_STEPS):
        on_step = np.abs(nodes / step - np.round(nodes / step)) < 0.01
        steps[on_step.mean(axis=0) >= _ROUNDED_SHARE] = step
    return np.minimum(steps, 10 * float(steps.min()))


def _fits_if_rounded(on_map: Map, network: Network, drawing: Drawing, steps: Floats) -> bool:
    """Each pipe is allowed the rounding of its points. That evens out in the total, which is not."""
    drawn_m = 1000 * drawing.lengths(on_map.points_km)
    slack_m = _DEGREE_M * np.hypot(*steps) * (np.diff(drawing.first_points) - 1)
    length_m = network.length_m
    fitting = (length_m > (drawn_m - slack_m) / _FIT_FACTOR) & (length_m < (drawn_m + slack_m) * _FIT_FACTOR)
    if fitting.sum() < _FITTING_SHARE * np.isfinite(drawn_m).sum() or not drawn_m[fitting].any():
        return False
    return bool(_ROUNDED_TOTAL[0] < length_m[fitting].sum() / drawn_m[fitting].sum() < _ROUNDED_TOTAL[1])


def _judged_as_drawn(on_map: Map, network: Network, drawing: Drawing) -> Map:
    ratios = _ratios(on_map, network, drawing)
    if not len(ratios):
        return replace(on_map, misfit="none of its pipes is drawn")
    fitting, typical = _within(ratios, _FIT_FACTOR).mean(), np.median(ratios)
    if not _within(typical, _FIT_FACTOR):
        return replace(
            on_map, misfit=f"its pipes are typically {typical:.3g} times as long as they are drawn"
        )
    if fitting < _FITTING_SHARE:
        return replace(on_map, misfit=f"only {fitting:.0%} of its pipes are drawn near their length")
    return on_map
