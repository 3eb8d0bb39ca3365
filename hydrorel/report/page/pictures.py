"""The page's charts and printed maps: the Matplotlib plots, as pictures that stay sharp on paper."""

import base64
import io
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace

import matplotlib.style
from markupsafe import Markup
from matplotlib.axes import Axes

from hydrorel.report.content.parts import Chart, Layer
from hydrorel.report.content.tornado import Tornado
from hydrorel.report.plots import figure_of, new_axes
from hydrorel.report.plots.charts import draw_chart
from hydrorel.report.plots.maps import draw_map
from hydrorel.report.sketch import INK, Sketch

_TALLEST_MAP_INCHES = 4.9
_STYLE = {
    "svg.hashsalt": "hydrorel",  # so that one result gives one file
    "axes.edgecolor": "#7a838c",
    **dict.fromkeys(("text.color", "axes.labelcolor", "xtick.color", "ytick.color"), INK),
}


def chart_picture(chart: Chart) -> Markup:
    inches = (7.5, 1 + 0.27 * max(len(chart.bars), 4)) if isinstance(chart, Tornado) else (5.2, 3.5)
    return _picture(inches, lambda ax: draw_chart(ax, chart))


def map_picture(sketch: Sketch, layer: Layer, node_ids: Sequence[str]) -> Markup:
    width, height = sketch.frame[1] - sketch.frame[0]
    inches = (
        min(max(5.6 * sketch.stretch * height / width, 2.4), _TALLEST_MAP_INCHES)
        if width
        else _TALLEST_MAP_INCHES
    )
    return _picture((7.5, inches), lambda ax: draw_map(ax, sketch, replace(layer, title=""), node_ids))


def _picture(inches: tuple[float, float], draw: Callable[[Axes], None]) -> Markup:
    """The address of an SVG image. Its text is set by the browser, which has the letters of every script."""
    picture = io.BytesIO()
    with matplotlib.style.context(["default", _STYLE, {"svg.fonttype": "none"}]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not support")
        draw(ax := new_axes(inches))
        figure_of(ax).savefig(picture, format="svg", dpi=220, metadata={"Date": None})
    return Markup(f"data:image/svg+xml;base64,{base64.b64encode(picture.getvalue()).decode()}")
