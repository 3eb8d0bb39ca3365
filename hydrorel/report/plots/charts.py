"""Drawing a chart on Matplotlib axes."""

from dataclasses import replace
from typing import Any

import matplotlib.axis
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter

from hydrorel.report.content.parts import MOST_SERIES, Axis, Chart, Series
from hydrorel.report.content.tornado import Tornado
from hydrorel.report.text import percent, printable

# Okabe and Ito's colours, which stay apart without full colour vision. The last is for what is only context.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#7a838c")
_GRID = "#e3e7eb"
_MARKERS = "osD^vP"
_LONGEST_WORD = 32
# Of a tornado: the least width of its bars' view, and the room for a letter of a label, as a share of that.
_NARROWEST_VIEW, _LETTER_ROOM, _LONGEST_MARK = 1e-4, 0.028, 16


def literal(text: str) -> str:
    """Between two dollar signs, Matplotlib would read an ID as mathematics."""
    return printable(text).replace("$", r"\$")


def draw_chart(ax: Axes, chart: Chart) -> None:
    if isinstance(chart, Tornado):
        _draw_tornado(ax, chart)
        return
    entries = {literal(series.label): _draw_series(ax, series) for series in chart.series}
    entries.pop("", None)
    ax.set_xscale("log" if chart.x.log else "linear")
    ax.set(xlim=chart.x.limits, ylim=chart.y.limits)
    _label(ax.xaxis, chart.x)
    _label(ax.yaxis, chart.y)
    if sum(map(len, chart.x.words)) > 50:
        for label in ax.get_xticklabels():
            label.set(rotation=30, horizontalalignment="right", rotation_mode="anchor")
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(axis="x" if chart.y.words else "both", color=_GRID, linewidth=0.7)
    ax.set_axisbelow(True)
    if len(entries) > 1 or chart.legend_title:
        title = literal(chart.legend_title)
        ax.legend(entries.values(), entries, title=title, fontsize="small", edgecolor=_GRID, framealpha=0.85)


def _draw_series(ax: Axes, series: Series) -> Any:
    x, y, low, high = series.x, series.y, series.low, series.high
    colour = _COLOURS[-1 if series.colour < 0 else series.colour % MOST_SERIES]
    marker = _MARKERS[series.colour % len(_MARKERS)]
    drawn: Any = None
    if series.style == "bars":
        assert y is not None
        drawn = ax.barh(x, y, height=0.65, color=colour, alpha=0.6)
        if low is not None and high is not None:
            ax.hlines(x, low, high, color="black", linewidth=1)
        return drawn
    if series.style == "spans":
        assert low is not None
        assert high is not None
        return ax.barh(x, high - low, left=low, height=0.65, color=colour, edgecolor="white", linewidth=0.5)
    if low is not None and high is not None:
        if series.style in ("points", "joined"):
            drawn = ax.vlines(x, low, high, color=colour, linewidth=1.4)
        else:
            drawn = ax.fill_between(
                x, low, high, color=colour, alpha=0.16 if series.colour < 0 else 0.25, lw=0
            )
    if y is None:
        return drawn
    looks: dict[str, dict[str, Any]] = {
        "line": {},
        "dashed": {"linestyle": "--", "linewidth": 1.1},
        "points": {"linestyle": "none", "marker": marker},
        "joined": {"marker": marker},
        "pre": {"drawstyle": "steps-pre"},
        "post": {"drawstyle": "steps-post"},
    }
    return ax.plot(x, y, **{"color": colour, "linewidth": 1.8, "markersize": 4.5, **looks[series.style]})[0]


def _draw_tornado(ax: Axes, chart: Tornado) -> None:
    base = chart.baseline
    ends = [(base, "")]
    for row, bar in enumerate(chart.bars):
        values = [mark.value for mark in bar.marks]
        for side, colour, extreme in ((-1, _COLOURS[1], min), (1, _COLOURS[0], max)):
            mark = extreme(bar.marks, key=lambda mark: mark.value)
            if side * (mark.value - base) > 0 or (side, mark.value) == (1, base):
                ax.barh(row, mark.value - base, left=base, height=0.65, color=colour, alpha=0.6)
                ends.append((mark.value + side * mark.half_width, _shortened(mark.label, _LONGEST_MARK)))
                look: dict[str, Any] = {
                    "ha": "left" if side > 0 else "right",
                    "va": "center",
                    "size": "small",
                }
                ax.annotate(
                    literal(ends[-1][1]), (ends[-1][0], row), (5 * side, 0), "data", "offset points", **look
                )
        widths = [mark.half_width for mark in bar.marks]
        ax.errorbar(values, [row] * len(values), xerr=widths, fmt="o", color="black", markersize=2.5, lw=1)
    ax.axvline(base, color="black", linewidth=0.8)
    ax.annotate(
        f"baseline {percent(base)}",
        (base, 1),
        (0, 3),
        ax.get_xaxis_transform(),
        "offset points",
        ha="center",
        size="small",
    )
    letter = _LETTER_ROOM * max(max(ends)[0] - min(ends)[0], _NARROWEST_VIEW)
    reaches = [
        x + side * letter * (len(label) + 2)
        for x, label in ends
        for side in (-1, 1)
        if side * (x - base) >= 0
    ]
    ax.set(xlim=(min(reaches), max(reaches)), ylim=(len(chart.bars) - 0.4, -0.6))
    _label(ax.xaxis, chart.x)
    # The labels need room beyond what a share can be.
    ax.set_xticks(
        [tick for tick in ax.get_xticks() if max(min(reaches), 0) <= round(tick, 9) <= min(max(reaches), 1)]
    )
    _label(ax.yaxis, replace(chart.y, label="", words=[bar.label for bar in chart.bars]))
    ax.tick_params(axis="y", length=0, labelsize="small")
    ax.spines[["top", "right", "left"]].set_visible(False)
    ax.grid(axis="x", color=_GRID, linewidth=0.7)
    ax.set_axisbelow(True)


def _shortened(word: str, longest: int = _LONGEST_WORD) -> str:
    return word if len(word) <= longest else f"{word[: longest // 2]}…{word[-longest // 2 :]}"


def _label(drawn: matplotlib.axis.Axis, axis: Axis) -> None:
    drawn.set_label_text(literal(axis.label))
    if axis.words:
        drawn.set_ticks(range(len(axis.words)), [literal(_shortened(word)) for word in axis.words])
        return
    if axis.log:
        drawn.set_minor_formatter(NullFormatter())
    else:
        drawn.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    largest = max(map(abs, drawn.get_view_interval()))
    factor, sign = (100, "%") if axis.percent else (1e-6, "M") if largest >= 1e6 and not axis.log else (1, "")
    drawn.set_major_formatter(FuncFormatter(lambda value, _: f"{round(factor * value, 10):z,.10g}{sign}"))
