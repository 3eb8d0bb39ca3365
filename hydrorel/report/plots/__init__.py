"""Matplotlib plots of a result. Nothing here touches pyplot."""

import io

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hydrorel.errors import InputError, check_choice
from hydrorel.report.content.estimates import cdf
from hydrorel.report.plots.charts import draw_chart
from hydrorel.report.plots.maps import draw_map
from hydrorel.report.sketch import Sketch
from hydrorel.report.subject import Subject
from hydrorel.report.text import is_biased

CHART_INCHES, MAP_INCHES = (6.0, 3.8), (7.5, 5.0)


class NotebookFigure(Figure):
    """A notebook shows a plain figure only once pyplot has been used."""

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        self.savefig(picture, format="png")
        return picture.getvalue()


def new_axes(inches: tuple[float, float]) -> Axes:
    return NotebookFigure(inches, layout="compressed").add_subplot()


def plot(subject: Subject, kind: str | None, ax: Axes | None, of: str | None) -> Figure:
    content = subject.content
    layers, charts = (
        {each.name: each for each in content.layers},
        {each.kind: each for each in content.charts},
    )
    kinds = [*(["map"] if layers else []), *charts, *(["cdf"] if "cdfs" in subject.document else [])]
    if not kinds:
        raise InputError(f"This result of {subject.command} has no plots.")
    if kind is None:
        kind = content.main_plot if content.main_plot in kinds else kinds[0]
    check_choice("kind", kind, kinds)
    if kind == "map":
        check_choice("of", of := of or next(iter(layers)), list(layers))
        ax = ax or new_axes(MAP_INCHES)
        draw_map(ax, Sketch.of(subject), layers[of], subject.network.node_ids)
    else:
        if of is not None and kind in charts:
            raise InputError(f"`of` is a map's layer or a CDF's quantity. A plot of {kind} takes none.")
        chart = charts.get(kind) or cdf(subject, of or "serviceability")
        ax = ax or new_axes(CHART_INCHES)
        draw_chart(ax, chart)
    if is_biased(subject.document):
        # A plot travels without the result's warnings.
        ax.set_title("bnb: the likeliest states alone", loc="right", fontsize="small")
    return figure_of(ax)


def figure_of(ax: Axes) -> Figure:
    figure = ax.figure.figure  # the outermost, if the axes are in a subfigure
    assert isinstance(figure, Figure)
    return figure
