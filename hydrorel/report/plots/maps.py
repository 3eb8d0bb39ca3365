"""Drawing one layer of a network's map on Matplotlib axes."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.transforms import Bbox
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

from hydrorel.report.content.parts import Layer
from hydrorel.report.plots.charts import literal
from hydrorel.report.sketch import INK, PLAIN, Sketch, dot_size, line_width

_POINTS_PER_PIXEL = 0.66
_MOST_NAMED, _MOST_AS_VECTORS = 40, 2000
_LETTERS_ACROSS = 75
_SOURCE_MARKERS = {"Reservoir": "^", "Tank": "s"}


def draw_map(ax: Axes, sketch: Sketch, layer: Layer, node_ids: Sequence[str]) -> None:
    size, crowded = sketch.mark_size, len(sketch.links) > _MOST_AS_VECTORS

    def lines(links: Any, colour: str, pixels: float, order: float) -> None:
        paths = [sketch.links[link] for link in links]
        style: dict[str, Any] = {"capstyle": "round", "zorder": order, "rasterized": crowded}
        ax.add_collection(
            LineCollection(paths, colors=colour, linewidths=_POINTS_PER_PIXEL * pixels, **style)
        )

    def dots(nodes: Any, pixels: float, **style: Any) -> Line2D:
        x, y = sketch.nodes[nodes].T
        return ax.plot(x, y, linestyle="none", markersize=_POINTS_PER_PIXEL * pixels, **style)[0]

    lines(range(len(sketch.links)), PLAIN, line_width(-0.1, size), 1)
    legend = {}
    for shade in layer.shades:
        label, colour = f"{shade.label} ({len(shade.members):,})", shade.colour
        if layer.kind == "pipe":
            lines(shade.members, colour, line_width(shade.weight, size), 2 + shade.weight)
            legend[label] = Line2D([], [], color=colour, lw=_POINTS_PER_PIXEL * line_width(shade.weight, 1))
        else:
            look: dict[str, Any] = {"marker": "o", "color": colour, "mec": "white", "mew": 0.5 * (size > 0.5)}
            dots(
                shade.members,
                dot_size(shade.weight, size),
                zorder=2 + shade.weight,
                rasterized=crowded,
                **look,
            )
            legend[label] = Line2D(
                [], [], ls="none", ms=_POINTS_PER_PIXEL * dot_size(shade.weight, 0.9), **look
            )
    for kind, marker in _SOURCE_MARKERS.items():
        if (sources := np.array(sketch.node_kinds) == kind).any():
            legend[kind] = dots(sources, 10 * max(size, 0.8), marker=marker, color=INK, mfc="white", zorder=4)
    if len(node_ids) <= _MOST_NAMED:
        _name_elements(ax, sketch, layer, node_ids)
    _frame(ax, sketch)
    ax.legend(
        legend.values(),
        legend,
        title=layer.title,
        alignment="left",
        loc="upper left",
        bbox_to_anchor=(1, 1),
        frameon=False,
        fontsize="small",
    )


def _name_elements(ax: Axes, sketch: Sketch, layer: Layer, node_ids: Sequence[str]) -> None:
    names, places = node_ids, list(sketch.nodes)
    if layer.kind == "pipe":
        names = sketch.link_ids
        places = [(path[(len(path) - 1) // 2] + path[len(path) // 2]) / 2 for path in sketch.links]
    width, height = sketch.frame[1] - sketch.frame[0]
    letter = max(width, height * sketch.stretch) / _LETTERS_ACROSS
    taken: list[Bbox] = []
    # Sources come last, and matter most.
    for name, (x, y) in reversed(list(zip(names, places, strict=True))):
        room = Bbox.from_bounds(x, y, letter * len(name), 1.5 * letter / sketch.stretch)
        if not math.isnan(x) and not room.count_overlaps(taken):
            taken.append(room)
            label = ax.annotate(literal(name), (x, y), (5, 5), textcoords="offset points", fontsize="x-small")
            label.set(zorder=3.5, in_layout=False, bbox={"fc": "white", "lw": 0, "pad": 0.8, "alpha": 0.85})


def _frame(ax: Axes, sketch: Sketch) -> None:
    (left, bottom), (right, top) = sketch.frame
    margin = 0.06 * max(right - left, (top - bottom) * sketch.stretch)
    ax.set_xlim(left - margin, right + margin)
    ax.set_ylim(bottom - 1.5 * margin / sketch.stretch, top + margin / sketch.stretch)
    ax.set_aspect(sketch.stretch)
    ax.set(xticks=[], yticks=[], frame_on=False)
    ax.set_xlabel(sketch.note.replace(". ", ".\n"), fontsize="x-small", loc="left")
    if sketch.scale_units:
        most = 4 * margin / sketch.stretch
        small, large = sketch.scale_units.items()
        unit, unit_size = large if large[1] <= most else small
        power = 10 ** math.floor(math.log10(most / unit_size))
        length = max(step * power for step in (1, 2, 5) if step * power <= most / unit_size)
        bar = length * unit_size * sketch.stretch
        ax.add_artist(
            AnchoredSizeBar(
                ax.transData,
                bar,
                f"{length:,g} {unit}",
                "lower left",
                frameon=False,
                fontproperties={"size": 8},
            )
        )
