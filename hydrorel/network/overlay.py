"""A network laid over a layer of polygons: which one each node lies in, and how much of each pipe.

Pipes are cut wherever they cross a polygon's edge, and each piece goes by its middle. Unlike intersecting
them with the polygons, that takes no longer for a polygon of many points, needs no valid polygons, and counts
no length twice where two overlap or share an edge.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from hydrorel.arrays import Floats, Ints
from hydrorel.errors import InputError, some_of
from hydrorel.network.drawing import Drawing
from hydrorel.network.geography import Map, crs_warnings, read_map, transformed
from hydrorel.network.model import Network
from hydrorel.tables.polygons import Polygons

OUTSIDE = -1
_EDGES_AT_ONCE = 20_000


@dataclass(frozen=True)
class Pieces:
    """Of pipes. Each lies within one section of its pipe, and crosses no polygon's edge."""

    sections: Ints  # counted through all the pipes
    shares: Floats  # of the section's length
    highest: Ints  # of the ranks of the features that it lies in, or OUTSIDE
    lowest: Ints


@dataclass(frozen=True, eq=False)
class Overlay:
    network: Network
    polygons: Polygons
    drawing: Drawing  # in the layer's coordinates
    parts: Any  # of the polygons, on the network's side of 180 degrees
    steps_km: Floats  # to each point of the drawing from the one before it
    placed: bool  # both are on the earth, so that nothing had to be assumed
    warnings: list[str]

    @classmethod
    def of(cls, network: Network, polygons: Polygons, crs: str | None = None) -> "Overlay":
        """`crs` is that of the model."""
        drawing = Drawing.of(network)
        if drawing.is_blank:
            raise InputError(f"{network.name} has no coordinates, so {polygons.name} cannot be laid over it.")
        on_map = read_map(network, drawing, crs, None)
        drawing, parts = on_map.unwrapped(drawing), polygons.parts
        steps_km = np.linalg.norm(np.diff(on_map.points_km(drawing.points), axis=0, prepend=0), axis=1)
        steps_km[drawing.first_points[:-1]] = 0
        if placed := on_map.crs is not None and polygons.crs is not None:
            nodes, points = (
                transformed(on_map.crs, polygons.crs, p) for p in (drawing.nodes, drawing.points)
            )
            if np.isnan(nodes).all():
                raise InputError(f"{network.name} lies off the map of {polygons.name}. Check --crs.")
            width = Map("", crs=polygons.crs).world_width(nodes)
            drawing = Drawing(nodes, points, drawing.first_points).unwrapped(width)
            parts = _near(parts, float(np.nanmedian(drawing.nodes[:, 0])), width)
        overlay = cls(network, polygons, drawing, parts, steps_km, placed, [*polygons.warnings])
        if not placed:
            overlay.warnings.extend(overlay._assumed(on_map))
        if on_map.misfit and crs is None:
            overlay.warnings.append(
                f"{network.name} is drawn as a schematic ({on_map.misfit}), so its places on "
                f"{polygons.name} may be wrong."
            )
        return overlay

    def _assumed(self, on_map: Map) -> list[str]:
        model, layer, system = self.network.name, self.polygons.name, self.polygons.crs
        if system is None:
            same = (
                f"{layer} states no coordinate system, so it is taken to be in that of {model}. Check that."
            )
            return [same] if on_map.crs else []
        if not self.polygons.crs_is_stated:
            return [
                f"{layer} is taken to be in the coordinates of {model}. If it is in longitude and latitude, "
                "give the model's --crs."
            ]
        if system.is_geographic and not on_map.may_be_degrees:
            raise self.missed()
        return [
            f"{model} is taken to be in {system.name}, as {layer} is. Give --crs to confirm or change that."
        ]

    def missed(self) -> InputError:
        model, layer, system = self.network.name, self.polygons.name, self.polygons.crs
        own = (*np.nanmin(self.drawing.nodes, axis=0), *np.nanmax(self.drawing.nodes, axis=0))
        stated = f" in {system.name}" if system else ""
        if self.placed:
            where, remedy = "in that system", "Check --crs, and that the layer is of this area."
        elif system:
            where, remedy = (
                "in its own coordinates",
                "Give the model's coordinate system, as in --crs EPSG:32610.",
            )
        else:
            where, remedy = "in its own coordinates", "The layer states no coordinate system: give it one."
        return InputError(
            f"{layer} misses the network. It spans {_extent(self.polygons.extent)}{stated}, and {model} "
            f"spans {_extent(own)} {where}. {remedy}"
        )

    def ranks_at(self, points: Floats, ranks: Ints) -> tuple[Ints, Ints]:
        """The highest and the lowest rank of the features that hold each point, if only on their edge."""
        import shapely

        highest, lowest = np.full(len(points), OUTSIDE), np.full(len(points), np.iinfo(np.int64).max)
        drawn = np.flatnonzero(~np.isnan(points[:, 0]))
        tree = shapely.STRtree(np.asarray(shapely.points(points[drawn])))
        # One at a time, so that memory does not grow with their overlap.
        for part in self._nearby().tolist():
            if (rank := ranks[self.polygons.features[part]]) != OUTSIDE:
                held = drawn[tree.query(self.parts[part], predicate="intersects")]
                highest[held], lowest[held] = np.maximum(highest[held], rank), np.minimum(lowest[held], rank)
        return highest, np.minimum(lowest, highest)

    def pieces(self, counts: Ints, ranks: Ints) -> Pieces:
        """Each pipe has `counts` equal sections. One with a point that has no coordinates has no pieces."""
        points, first = self.drawing.points, self.drawing.first_points
        pipes = np.repeat(np.arange(len(counts)), np.diff(first))
        lost = np.add.reduceat(np.isnan(points[:, 0] + self.steps_km), first[:-1]) > 0
        steps = np.where(lost[pipes], 0, self.steps_km)
        # A pipe that is drawn as a point lies wherever that does.
        steps[first[:-1][(np.add.reduceat(steps, first[:-1]) == 0) & ~lost] + 1] = 1
        ends = np.flatnonzero(steps > 0)
        owners = pipes[ends]

        # Along each pipe, in sections, so that a new one starts at every whole number.
        spans = steps[ends] / np.add.reduceat(steps, first[:-1])[owners] * counts[owners]
        before = np.cumsum(spans) - spans
        starts = before - before[np.searchsorted(owners, owners)]
        crossed = (np.floor(starts + spans) - np.floor(starts)).astype(np.int64)
        cut = np.repeat(np.arange(len(ends)), crossed)
        borders = np.floor(starts[cut]) + 1 + np.arange(len(cut)) - (np.cumsum(crossed) - crossed)[cut]

        every = np.arange(len(ends))
        cuts = [
            (every, np.zeros(len(ends))),
            (every, np.ones(len(ends))),
            (cut, np.minimum((borders - starts[cut]) / spans[cut], 1)),
            *self._crossings(points[ends - 1], points[ends]),
        ]
        step, along = (np.concatenate(each) for each in zip(*cuts, strict=True))
        order = np.lexsort((along, step))
        step, along = step[order], along[order]
        # The least length leaves out what only rounding put between two cuts.
        kept = np.flatnonzero((np.diff(step) == 0) & (np.diff(along) > 1e-9))
        step, middle, length = step[kept], (along[kept] + along[kept + 1]) / 2, np.diff(along)[kept]
        start, end, owner = points[ends[step] - 1], points[ends[step]], owners[step]
        within = np.minimum((starts[step] + middle * spans[step]).astype(np.int64), counts[owner] - 1)
        return Pieces(
            (np.cumsum(counts) - counts)[owner] + within,
            length * spans[step],
            *self.ranks_at(start + middle[:, None] * (end - start), ranks),
        )

    def _nearby(self) -> Ints:
        import shapely

        drawn, bounds = np.vstack([self.drawing.nodes, self.drawing.points]), shapely.bounds(self.parts)
        low, high = np.nanmin(drawn, axis=0), np.nanmax(drawn, axis=0)
        return np.flatnonzero(((bounds[:, :2] <= high) & (bounds[:, 2:] >= low)).all(axis=1))

    def _crossings(self, starts: Floats, ends: Floats) -> Iterator[tuple[Ints, Floats]]:
        """Straight steps that meet a polygon's edge, and how far along them."""
        import shapely

        tree = shapely.STRtree(np.asarray(shapely.linestrings(np.stack([starts, ends], axis=1))))
        corners, rings = shapely.get_coordinates(
            shapely.get_rings(self.parts[self._nearby()]), return_index=True
        )
        edges = np.flatnonzero(np.diff(rings) == 0)
        for batch in np.split(edges, range(_EDGES_AT_ONCE, len(edges), _EDGES_AT_ONCE)):
            lines = shapely.linestrings(np.stack([corners[batch], corners[batch + 1]], axis=1))
            edge, step = tree.query(lines, predicate="intersects")
            corner, run = corners[batch[edge]], ends[step] - starts[step]
            side = corners[batch[edge] + 1] - corner
            # A step that runs along an edge is cut by the edges at its ends.
            turn = _cross(run, side)
            along = _cross(corner - starts[step], side) / np.where(turn == 0, np.inf, turn)
            yield step, np.clip(along, 0, 1)


def polygon_of_each_node(
    network: Network, polygons: Polygons, crs: str | None = None
) -> tuple[Ints, list[str]]:
    """Each node's place in `polygons.values` or OUTSIDE, and any warnings. Of several, the first holds."""
    overlay, last = Overlay.of(network, polygons, crs), len(polygons.values) - 1
    nodes, warnings = overlay.drawing.nodes, [*crs_warnings(network, crs), *overlay.warnings]
    highest, lowest = overlay.ranks_at(nodes, last - np.arange(last + 1))
    if (highest == OUTSIDE).all():
        raise overlay.missed()
    found = np.where(highest == OUTSIDE, OUTSIDE, last - highest)
    values = np.array(polygons.values, dtype=object)
    doubtful = (highest != OUTSIDE) & (values[found] != values[np.minimum(last - lowest, last)])
    for which, message in (
        (np.isnan(nodes[:, 0]), f"These nodes have no coordinates, so lie in no polygon of {polygons.name}"),
        (doubtful, f"These nodes lie in several polygons of {polygons.name}, and take the first"),
    ):
        if which.any():
            warnings.append(f"{message}: {some_of([network.node_ids[n] for n in np.flatnonzero(which)])}.")
    return found, warnings


def _near(parts: Any, x: float, world_width: float) -> Any:
    import shapely

    if not world_width:
        return parts
    bounds, parts = shapely.bounds(parts), parts.copy()
    turns = np.round(((bounds[:, 0] + bounds[:, 2]) / 2 - x) / world_width)
    for turn in np.unique(turns[turns != 0]):
        shift = np.array([turn * world_width, 0])
        parts[turns == turn] = shapely.transform(parts[turns == turn], shift.__rsub__)
    return parts


def _cross(first: Floats, second: Floats) -> Floats:
    return first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]


def _extent(bounds: tuple[float, ...]) -> str:
    west, south, east, north = (f"{each:.0f}" if abs(each) > 1000 else f"{each:.7g}" for each in bounds)
    return f"x {west} to {east}, y {south} to {north}"
