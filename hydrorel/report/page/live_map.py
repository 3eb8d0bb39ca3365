"""The map that pans and zooms: an empty Bokeh plot, and the data with which map.js fills it."""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np
from bokeh import models
from bokeh.embed import json_item
from bokeh.resources import Resources

from hydrorel.arrays import Floats
from hydrorel.report.content.parts import Content
from hydrorel.report.sketch import INK, PLAIN, Sketch, dot_size, line_width
from hydrorel.report.text import printable

# Whole numbers keep the file small. This is the longer side of the first view.
_GRID = 1_000_000


@functools.cache
def bokeh_script() -> str:
    return "\n".join(Resources("inline", components=["bokeh"], log_level="warn").js_raw)


def map_data(sketch: Sketch, content: Content, node_ids: Sequence[str]) -> dict[str, Any]:
    shape = np.array([1, sketch.stretch])
    factor = _GRID / ((sketch.frame[1] - sketch.frame[0]) * shape).max()

    def placed(points: Floats) -> list[int] | None:
        """x, y, x, y and so on."""
        moved = (points - sketch.frame[0]) * shape * factor
        return moved.round().astype(int).ravel().tolist() if np.isfinite(moved).all() else None

    def elements(kind: str, ids: Sequence[str], kinds: list[str], shapes: Any) -> dict[str, Any]:
        return {
            "ids": list(map(printable, ids)),
            "kinds": kinds,
            "shapes": list(map(placed, shapes)),
            "details": [(column.title, list(column.texts)) for column in content.details.get(kind, [])],
        }

    sizes = {"pipe": line_width, "node": dot_size}
    return {
        "plot": _empty_plot(),
        "corner": placed(sketch.frame[1]),
        "scaleUnits": [(unit, size * sketch.stretch * factor) for unit, size in sketch.scale_units.items()],
        "plain": {"colour": PLAIN, "size": line_width(-0.1, sketch.mark_size)},
        "markSize": sketch.mark_size,
        "pipe": elements("pipe", sketch.link_ids, sketch.link_kinds, sketch.links),
        "node": elements("node", node_ids, sketch.node_kinds, sketch.nodes),
        "layers": [
            {
                "kind": layer.kind,
                "shades": [
                    {
                        "colour": shade.colour,
                        "size": sizes[layer.kind](shade.weight, sketch.mark_size),
                        "members": shade.members.tolist(),
                    }
                    for shade in sorted(layer.shades, key=lambda shade: shade.weight)
                ],
            }
            for layer in content.layers
        ],
    }


@functools.cache
def _empty_plot() -> Any:
    wheel = models.WheelZoomTool(zoom_on_axis=False, speed=1 / 400)
    plot = models.Plot(
        name="map",
        x_range=models.Range1d(),
        y_range=models.Range1d(),
        toolbar=models.Toolbar(tools=[models.PanTool(), wheel], active_scroll=wheel),
        toolbar_location=None,
        sizing_mode="stretch_both",
        min_border=0,
        outline_line_color=None,
        lod_threshold=None,
    )
    ends: dict[str, Any] = {"line_cap": "round", "line_join": "round"}
    glyphs = {
        "halo": models.MultiLine(
            xs="xs", ys="ys", line_color="#56b4e9", line_width=22, line_alpha=0.6, **ends
        ),
        "lines": models.MultiLine(xs="xs", ys="ys", line_color="colour", line_width="size", **ends),
        "sources": models.Scatter(
            x="x", y="y", size="size", marker="marker", fill_color="white", line_color=INK, line_width=1.5
        ),
        "names": models.Text(
            x="x",
            y="y",
            text="text",
            x_offset=8,
            y_offset=-6,
            text_font_size="12px",
            text_color=INK,
            background_fill_color="white",
            background_fill_alpha=0.85,
        ),
    }
    columns = "x", "y", "xs", "ys", "size", "colour", "marker", "text"
    for name, glyph in glyphs.items():
        plot.add_glyph(models.ColumnDataSource({column: [] for column in columns}, name=name), glyph)
    return json_item(plot)
