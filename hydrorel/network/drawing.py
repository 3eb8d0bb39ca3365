"""Where things lie in the model's own coordinates."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from hydrorel.arrays import Floats, Ints
from hydrorel.network.model import Network
from hydrorel.network.opening import open_project

Point = tuple[float, float]

_NOWHERE = (np.nan, np.nan)
_LARGEST = 1e12


@dataclass(frozen=True)
class Drawing:
    """What has no coordinates is at NaN."""

    nodes: Floats
    points: Floats  # every pipe's ends and vertices, one pipe after another
    first_points: Ints  # each pipe's first among them, and last their number

    @classmethod
    def of(cls, network: Network) -> "Drawing":
        project = open_project(network.text)
        nodes = [project.coordinates(node + 1) or _NOWHERE for node in range(len(network.node_ids))]
        paths = [
            [nodes[network.link_start[link]], *project.vertices(link + 1), nodes[network.link_end[link]]]
            for link in network.pipe_links.tolist()
        ]
        points = np.array([point for path in paths for point in path]).reshape(-1, 2)
        return cls(_sane(np.array(nodes)), _sane(points), np.cumsum([0, *map(len, paths)]))

    @property
    def is_blank(self) -> bool:
        """Some exporters put every node at 0,0."""
        return len(np.unique(self.nodes[~np.isnan(self.nodes[:, 0])], axis=0)) < 2

    def unwrapped(self, period: float) -> "Drawing":
        """With x carried on past the edge of a map of the world, which is `period` wide."""
        if not period or self.is_blank:
            return self
        middle = np.nanquantile(self.nodes[:, 0], 0.5, method="lower")
        nodes, points = (_near(each, float(middle), period) for each in (self.nodes, self.points))
        return Drawing(nodes, points, self.first_points)

    def paths(self, points: Floats | None = None) -> list[Floats]:
        """Each pipe's points, or the same rows of others that stand for them."""
        return np.split(self.points if points is None else points, self.first_points[1:])[:-1]

    def lengths(self, to_space: Callable[[Floats], Floats]) -> Floats:
        """Of each pipe as drawn, measured after `to_space`."""
        return np.add.reduceat(self._steps(to_space), self.first_points[:-1])

    def along(self, pipes: Ints, shares: Floats, to_space: Callable[[Floats], Floats]) -> Floats:
        """The points at some shares of some pipes' drawn lengths."""
        travelled = np.cumsum(np.nan_to_num(self._steps(to_space)))
        first, last = self.first_points[pipes], self.first_points[pipes + 1] - 1
        target = travelled[first] + shares * (travelled[last] - travelled[first])
        end = np.clip(np.searchsorted(travelled, target), first + 1, last)
        step = travelled[end] - travelled[end - 1]
        share = (target - travelled[end - 1]) / np.where(step > 0, step, 1)
        points = self.points[end - 1] + share[:, None] * (self.points[end] - self.points[end - 1])
        return np.where(np.isnan(self.points[first] + self.points[last]), np.nan, points)

    def _steps(self, to_space: Callable[[Floats], Floats]) -> Floats:
        """To each point from the one before it in its pipe."""
        steps: Floats = np.linalg.norm(np.diff(to_space(self.points), axis=0, prepend=0), axis=1)
        steps[self.first_points[:-1]] = 0
        return steps


def _sane(points: Floats) -> Floats:
    """EPANET reads "inf" and 1e300 as coordinates, and neither is a place."""
    return np.where((np.abs(points) < _LARGEST).all(axis=1, keepdims=True), points, np.nan)


def _near(points: Floats, x: float, period: float) -> Floats:
    return np.column_stack([points[:, 0] - period * np.round((points[:, 0] - x) / period), points[:, 1]])


def cut_path(path: Sequence[Point], places: Sequence[float]) -> tuple[list[Point], list[list[Point]]]:
    """The points at some shares of a drawn link's length, and the vertices of the pieces between them."""
    points = np.array(path, dtype=float)
    if (np.abs(np.abs(points[:, 0]) - 180) < 1).all() and (np.abs(points[:, 1]) <= 90).all():
        points = _near(points, points[0, 0], 360)  # it may cross 180 degrees of longitude
    along = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(points, axis=0).T))])
    cuts = along[-1] * np.array(places)
    x, y = (np.interp(cuts, along, axis).tolist() for axis in points.T)
    edges = [1, *(1 + np.searchsorted(along[1:-1], cuts)).tolist(), len(path) - 1]
    return list(zip(x, y, strict=True)), [list(path[first:last]) for first, last in pairwise(edges)]
