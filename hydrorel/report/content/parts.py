"""What a result has to show, in terms that the page and the plots share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from hydrorel.arrays import Floats, Ints

# As many as there are colours that everyone can tell apart.
MOST_SERIES = 7


@dataclass(frozen=True)
class Column:
    """Words have no values, and sort as words."""

    title: str
    texts: Sequence[str]
    values: Floats | None = None


@dataclass(frozen=True)
class Table:
    title: str
    note: str
    columns: Sequence[Column]
    order: Sequence[int] | Ints  # the rows to list, first to last
    on_map: str = ""  # pipe or node, if the rows are those of the network
    whole: bool = False  # whether every row shows at once, and so in print


@dataclass(frozen=True)
class Shade:
    """One entry of a map's legend."""

    label: str
    colour: str
    weight: float  # 1 at most; what is heavier is drawn larger, and on top
    members: Ints


@dataclass(frozen=True)
class Layer:
    name: str  # as in plot("map", of=name)
    title: str
    kind: str  # pipe or node
    shades: Sequence[Shade]
    note: str = ""


@dataclass(frozen=True)
class Series:
    """A band, or with `points` error bars, runs from low to high."""

    label: str
    x: Floats
    y: Floats | None = None
    low: Floats | None = None
    high: Floats | None = None
    # Or dashed, points, joined (points and a line), bars, or steps that hold up to each x (pre) or on (post).
    # Or spans: bars from low to high, at the height x.
    style: str = "line"
    colour: int = 0  # -1 is grey


@dataclass(frozen=True)
class Axis:
    label: str
    percent: bool = False
    log: bool = False
    limits: tuple[float, float] | None = None
    words: Sequence[str] = ()  # in place of 0, 1, 2 and so on


@dataclass(frozen=True)
class Chart:
    kind: str  # as in plot(kind)
    title: str
    note: str
    x: Axis
    y: Axis
    series: Sequence[Series]
    legend_title: str = ""


@dataclass(frozen=True)
class Fact:
    label: str
    value: str
    note: str = ""


@dataclass(frozen=True)
class Brief:
    """A first screen for a reader who has never seen the tool."""

    answer: str
    facts: Sequence[Fact]
    lines: Mapping[str, str]  # what the figures rest on, by label
    tables: Sequence[Table] = ()  # that stand above the map


@dataclass(frozen=True)
class Content:
    title: str
    answer: str
    caveat: str = ""
    facts: Sequence[Fact] = ()
    cautions: Sequence[str] = ()  # beyond the result's own warnings
    layers: Sequence[Layer] = ()
    details: Mapping[str, Sequence[Column]] = field(default_factory=dict)  # of what is under the pointer
    charts: Sequence[Chart] = ()
    tables: Sequence[Table] = ()
    method: str = ""
    main_plot: str = "map"
    # With one, the answer, the caveat, the facts and the warnings in full move below the map.
    brief: Brief | None = None
