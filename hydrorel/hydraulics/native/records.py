"""The solver's data, in SI. A `Layout` and its `Conditions` are read, and a `Workspace` is written.

Nodes are in elimination order. Links are in three runs: plain pipes, pipes that can shut themselves, and
machines (pumps and valves). The last two runs are the switches.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from hydrorel.arrays import Flags, Floats, Ints
from hydrorel.compiled import inlined

WIDTH = 8

# Compiled code reads a record's fields as attributes, which NumPy's own types do not have.
Records: TypeAlias = Any
Record: TypeAlias = Any
Places = NDArray[np.uint32]
Words = NDArray[np.uint64]
Codes = NDArray[np.int8]

HAZEN_WILLIAMS, DARCY_WEISBACH, CHEZY_MANNING = range(3)
PIPE, CHECK_VALVE, CURVE_PUMP, TABLE_PUMP, POWER_PUMP, PRV, PSV, PBV, FCV, THROTTLE, GPV, PORT = range(12)
# What the hydraulics have made of a switch.
SHUT, OPEN, ACTIVE = range(3)
# A reservoir is always FREE, and a FULL tank takes no water. A DRAINED one spills what rises to its lowest
# level, and its ports are then PASSING, as any junction is: see `ports`.
FREE, FULL, DRAINED, PASSING = range(4)


def _record(numbers: str = "", places: str = "") -> Any:
    fields = [(name, "f8") for name in numbers.split()] + [(name, "u4") for name in places.split()]
    return np.dtype(fields, align=True)


def _lanes(doubles: str = "", singles: str = "", places: str = "") -> Any:
    kinds = (doubles, "f8"), (singles, "f4"), (places, "u4")
    return np.dtype([(name, kind, (WIDTH,)) for names, kind in kinds for name in names.split()], align=True)


# `entry` is a link's place in the matrix.
LINK = np.dtype(
    [(name, "f4") for name in ("resistance", "minor_loss", "typical_gradient", "creeping_flow")]
    + [(name, "u4") for name in ("start", "end", "entry")],
    align=True,
)
WALL = _record("roughness laminar_flow")  # for Darcy-Weisbach: e / 3.7 D, and the flow at Re 2,000
# `orifice` is a full-bore outlet's flow under 1 m. The leakage is for the whole length: see `emitters`.
BORE = _record("area orifice start_elevation end_elevation fixed_leakage growing_leakage", "link")
# A pump adds shutoff - coefficient * flow ** exponent, or coefficient / flow, or what its points give.
SWITCH = _record("shutoff coefficient exponent", "kind first_point points controlled")
CONTROL = _record("head setting", "node link above mode")
EMITTER = _record("coefficient exponent", "node")


class Layout(NamedTuple):
    law: int
    junctions: int  # of the nodes in the model's order, which has them first
    first_switch: int
    first_machine: int
    total_demand: float
    minimum_pressure: float
    pressure_span: float
    pressure_exponent: float
    flow_tolerance: float  # a smaller backflow shuts nothing
    seepage: float  # a shut link's conductance
    inflow_ceiling: float
    # The model's place of each node, link and pipe here; and the place here of each of its nodes.
    node_order: Places
    link_order: Places
    pipe_order: Places
    node_place: Places
    elevation: Floats
    removal_pressure: Floats  # by node: it is taken out below this. Empty if none ever is
    links: Records
    walls: Records
    bores: Records  # by pipe, in the model's order
    switches: Records
    points: Floats  # of all curves: flow and head
    controls: Records
    emitters: Records
    leakage_at: NDArray[np.int32]  # by node: the first of its two emitters for background leakage, or -1
    tanks: Places  # with the reservoirs, in the model's order
    # The links at node n are edges[first_edge[n]:first_edge[n + 1]], each as its other node and the way
    # that leads there: twice the link, plus 1 if backwards.
    first_edge: Places
    edges: Places
    # The factor's column j is rows[first_entry[j]:first_entry[j + 1]]. See `elimination` for `targets`.
    first_entry: Places
    rows: Places
    targets: Places


class Conditions(NamedTuple):
    """What holds besides the damage, in the model's order. A state names its row."""

    demand: Floats  # by junction
    removed: Flags  # by junction: out of the network, with its links
    head: Floats  # by tank and reservoir
    tank: Codes
    mode: Codes  # by link
    setting: Floats  # by link


class Starts(NamedTuple):
    """Solutions, in the model's order. A state can start from one, and can be kept as one."""

    head: Floats
    share: Floats  # by junction: of its demand
    flow: Floats
    status: Codes

    @classmethod
    def blank(cls, layout: Layout, count: int) -> "Starts":
        nodes, junctions, links = (
            (count, n) for n in (len(layout.elevation), layout.junctions, len(layout.links))
        )
        return cls(np.zeros(nodes), np.zeros(junctions), np.zeros(links), np.zeros(links, np.int8))


class Tasks(NamedTuple):
    """State s has the damage at first[s]:first[s + 1] of the next four, as in `Holes`."""

    first: Ints
    pipe: Ints
    place: Floats
    opening: Floats
    valve: Flags
    conditions: Ints
    start: Ints
    tapped: Places  # the nodes that have a demand under any of the conditions


class Columns(NamedTuple):
    """Where each quantity begins in a state's row of values."""

    serviceability: int
    water_lost: int
    negative_pressure: int
    flow: int
    delivered: int
    pressure: int
    isolated: int
    served: int


class Results(NamedTuple):
    columns: Columns
    served_share: float  # a node is served from this share of its demand
    values: Floats
    trials: Ints  # negative for a state that has no sound solution
    kept: Starts  # a row per state, or none
    shut: Flags  # by row of `kept` and link: as in `Solutions`
    removed: Flags  # by row of `kept` and junction
    inflow: Floats  # by row of `kept`, and tank or reservoir
    pipe_loss: Floats  # by row of `kept` and pipe: through its damage
    background: Floats  # by row of `kept`: through emitters and background leakage


# `excess` is a node's net inflow, until elimination leaves the rise of its head there. `ground` is its
# conductance to fixed heads. A `slope` is the flow that one more metre of head would drive.
NODE_LANES = _lanes("head excess ground")
TAP_LANES = _lanes(singles="demand share due slope")
LINK_LANES = _lanes("flow", "slope loss_per_flow")
ENTRY_LANES = _lanes("value")
EMITTER_LANES = _lanes("coefficient", "flow due slope")
# A hole is a leak or a break. It has a half on either side, whose flow counts towards it.
HOLE_LANES = _lanes(
    "elevation head inverse coupling excess back ahead",
    "used broken valve closed resistance minor_loss typical_gradient roughness laminar_flow "
    "outlet orifice outflow due slope",
    "pipe entry start",
)
HALF_LANES = _lanes("head flow tangent slope ground supply", "length lowest highest orifice barred", "node")
LANE_TOTALS = _lanes(singles="floor drift change traffic misfit")
LANE = np.dtype(
    [(name, "i8") for name in ("state", "holes", "trials", "spent", "switched", "settling")], align=True
)
SWITCH_STATE = np.dtype(
    [(name, "f8") for name in ("setting", "slope", "loss")]
    + [(name, "i1") for name in ("present", "mode", "status", "forwards", "backwards")],
    align=True,
)
TANK_STATE = _record("head inflow", "condition spills")


class Workspace(NamedTuple):
    nodes: Records  # and after them, for each hole, the joint before it
    taps: Records
    links: Records
    entries: Records
    emitters: Records
    holes: Records
    halves: Records  # two to a hole
    totals: Records  # one record
    flowing: Flags  # by link and lane: it is whole and open
    # By lane:
    lanes: Records
    switches: Records
    tanks: Records
    # By block of 64 states, with a bit for each:
    sources: Words  # by node
    wet: Words
    ways: Words  # by way of a link: water can pass
    # For one lane at a time:
    queue: Places
    marks: NDArray[np.uint8]
    surplus: Floats

    @classmethod
    def of(cls, layout: Layout, states: int, taps: int, holes: int) -> "Workspace":
        nodes, links, blocks = len(layout.elevation), len(layout.links), -(-states // 64)
        return cls(
            nodes=_aligned(nodes + holes, NODE_LANES),
            taps=_aligned(taps, TAP_LANES),
            links=_aligned(links, LINK_LANES),
            entries=_aligned(len(layout.rows), ENTRY_LANES),
            emitters=_aligned(len(layout.emitters), EMITTER_LANES),
            holes=_aligned(holes, HOLE_LANES),
            halves=_aligned(2 * holes, HALF_LANES),
            totals=_aligned(1, LANE_TOTALS),
            flowing=np.zeros((links, WIDTH), bool),
            lanes=np.zeros(WIDTH, LANE),
            switches=np.zeros((WIDTH, len(layout.switches)), SWITCH_STATE),
            tanks=np.zeros((WIDTH, len(layout.tanks)), TANK_STATE),
            sources=np.zeros((blocks, nodes), np.uint64),
            wet=np.zeros((blocks, nodes), np.uint64),
            ways=np.zeros((blocks, 2 * links), np.uint64),
            queue=np.zeros(nodes + 1, np.uint32),
            marks=np.zeros(nodes + holes, np.uint8),
            surplus=np.zeros(nodes + holes),
        )


@inlined
def bit_of(state: int) -> np.uint64:
    return np.uint64(1) << np.uint64(state % 64)


@inlined
def is_wet(work: Workspace, lane: int, node: int) -> bool:
    state = work.lanes[lane].state
    return bool(work.wet[state // 64, node] & bit_of(state))


def _aligned(count: int, record: Any) -> Records:
    """On a cache line, or every field would straddle two."""
    size = count * record.itemsize
    raw = np.zeros(size + 64, np.uint8)
    return raw[-raw.ctypes.data % 64 :][:size].view(record)
