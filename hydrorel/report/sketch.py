"""A water network as the maps draw it."""

import math
from dataclasses import dataclass

import numpy as np

from hydrorel.arrays import Floats
from hydrorel.epanet import codes
from hydrorel.network.units import FOOT_M, MILE_M
from hydrorel.report.layout import lay_out
from hydrorel.report.subject import Subject
from hydrorel.report.text import count

PLAIN, INK = "#c3c9cf", "#1d2733"
# A node so many times further out than most is a fault or a dummy, and would shrink the rest to a dot.
_FAR = 25


@dataclass(frozen=True)
class Sketch:
    """In the model's own coordinates, where it has them. What has no place is at NaN."""

    nodes: Floats
    links: list[Floats]  # the pipes, then the pumps and valves
    link_ids: list[str]
    link_kinds: list[str]
    node_kinds: list[str]
    frame: Floats  # the lower left and upper right corners of the first view
    stretch: float  # the length of a unit of y over one of x
    scale_units: dict[str, float]  # the length of each, in units of y; none if the drawing is not to scale
    note: str

    @classmethod
    def of(cls, subject: Subject) -> "Sketch":
        network, drawing = subject.network, subject.drawing
        order = [*network.pipe_links.tolist(), *np.flatnonzero(network.link_types > codes.PIPE).tolist()]
        ends = np.column_stack([network.link_start, network.link_end])[order]
        missing = int(np.isnan(drawing.nodes[:, 0]).sum())
        stretch, scale_units = 1.0, {}
        if drawing.is_blank or 2 * missing > len(drawing.nodes):
            nodes = lay_out(len(drawing.nodes), *ends.T)
            links = list(nodes[ends])
            few = "no" if drawing.is_blank else "few"
            notes = [
                f"The model has {few} coordinates. This diagram shows what joins what, not where it lies."
            ]
        else:
            drawing = subject.on_map.unwrapped(drawing)
            nodes, pipes = drawing.nodes, len(network.pipe_ids)
            links = [*drawing.paths(), *nodes[ends[pipes:]]]
            notes = [f"Not shown, for want of coordinates: {count(missing, 'node')} and their links."] * bool(
                missing
            )
            stretch, metres = _scale(subject, nodes)
            if subject.on_map.misfit:
                notes.append("The model's drawing is not to scale.")
            else:
                sizes = {"m": 1, "km": 1000} if network.units.metric else {"ft": FOOT_M, "mi": MILE_M}
                scale_units = {name: size / metres for name, size in sizes.items()}
        frame, outside = _frame(nodes, links)
        notes += [f"Outside the frame, far from the rest: {count(outside, 'node')}."] * bool(outside)
        node_kinds = {codes.JUNCTION: "Node", codes.RESERVOIR: "Reservoir", codes.TANK: "Tank"}
        return cls(
            nodes=nodes,
            links=links,
            link_ids=[network.link_ids[link] for link in order],
            link_kinds=[_link_kind(kind) for kind in network.link_types[order].tolist()],
            node_kinds=[node_kinds[kind] for kind in network.node_types.tolist()],
            frame=frame,
            stretch=stretch,
            scale_units=scale_units,
            note=" ".join(notes),
        )

    @property
    def mark_size(self) -> float:
        """Marks shrink as they crowd: 1 for a small network, and 0.3 for a city."""
        return float(np.clip((60 / len(self.nodes)) ** 0.25, 0.3, 1))


def line_width(weight: float, mark_size: float) -> float:
    """In pixels of a screen, as is a dot's size. The heaviest lines must stand out in a crowd too."""
    return (2 + 3.5 * weight) * max(mark_size, 0.45) + 3 * (1 - mark_size) * max(weight, 0) ** 2


def dot_size(weight: float, mark_size: float) -> float:
    return (9 + 7 * weight) * mark_size


def _link_kind(code: int) -> str:
    return "Pipe" if code <= codes.PIPE else "Pump" if code == codes.PUMP else "Valve"


def _scale(subject: Subject, nodes: Floats) -> tuple[float, float]:
    """The stretch, and the metres in a unit of y, at the middle of the network."""
    middle, step = np.nanmedian(nodes, axis=0), 1e-3
    here, east, north = subject.on_map.points_km(middle + step * np.array([[0, 0], [1, 0], [0, 1]]))
    across, up = math.dist(here, east), math.dist(here, north)
    return up / across, 1000 * up / step


def _frame(nodes: Floats, links: list[Floats]) -> tuple[Floats, int]:
    """Also the number of nodes that it leaves out."""
    middle = np.nanmedian(nodes, axis=0)
    distances = np.linalg.norm(nodes - middle, axis=1)
    reach = _FAR * np.nanquantile(distances, 0.75, method="lower") or np.inf
    points = np.vstack([nodes, *links])
    near = points[np.linalg.norm(points - middle, axis=1) <= reach]
    return np.array([near.min(axis=0), near.max(axis=0)]), int((distances > reach).sum())
