"""One EPANET project held in memory. Indices start at 1, as in the toolkit."""

import os
import tempfile
import weakref
from ctypes import byref, c_double, c_int, c_long, c_void_p, create_string_buffer
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from hydrorel.arrays import Floats
from hydrorel.epanet import codes
from hydrorel.epanet.library import load_library
from hydrorel.epanet.parsing import parsing, reachable


class EpanetError(RuntimeError):
    def __init__(self, code: int, report: bytes = b"") -> None:
        super().__init__(code, report)
        self.code = code
        self.report = report

    def __str__(self) -> str:
        text = create_string_buffer(256)
        load_library().EN_geterror(self.code, text, 255)
        return text.value.decode("ascii", "replace") or f"Error {self.code}"


def _check(code: int) -> None:
    if code >= codes.FIRST_ERROR:
        raise EpanetError(code)


class Premise(NamedTuple):
    joined_by: int
    subject: int
    number: int  # of its node or link
    variable: int
    relation: int
    status: int
    value: float


class Action(NamedTuple):
    link: int
    status: int
    setting: float


class Rule(NamedTuple):
    premises: list[Premise]
    then: list[Action]
    otherwise: list[Action]
    priority: float
    enabled: bool


class Project:
    """EPANET's reading of the text of an .inp file. It is freed with this object."""

    def __init__(self, text: bytes) -> None:
        with parsing():
            self._read(text)

    def _read(self, text: bytes) -> None:
        self._library = library = load_library()
        self._handle = handle = c_void_p()
        _check(library.EN_createproject(byref(handle)))
        weakref.finalize(self, library.EN_deleteproject, handle)
        with tempfile.TemporaryDirectory(prefix="hydrorel-") as folder, reachable(folder) as prefix:
            model, report = prefix + b"model.inp", Path(folder, "model.rpt")
            Path(folder, "model.inp").write_bytes(text)
            # No report file on the first try: it would stay open for as long as the project.
            if self._open(model, os.devnull.encode()) >= codes.FIRST_ERROR:
                library.EN_close(handle)
                code = self._open(model, prefix + b"model.rpt")
                library.EN_close(handle)
                raise EpanetError(code, report.read_bytes() if report.exists() else b"")
        self.call("EN_setreport", b"MESSAGES NO")
        self.call("EN_setstatusreport", 0)
        # Nodes cannot always be deleted while a trace analysis is set.
        self.call("EN_setqualtype", 0, b"", b"", b"")

    def _open(self, model: bytes, report: bytes) -> int:
        code: int = self._library.EN_open(self._handle, model, report, b"")
        if code < codes.FIRST_ERROR:
            # Some faults, such as an unconnected node, show only when the solver opens.
            code = self._library.EN_openH(self._handle)
            self.close_solver()
        return code

    def call(self, function: str, *arguments: object) -> None:
        _check(getattr(self._library, function)(self._handle, *arguments))

    def get_int(self, function: str, *arguments: object) -> int:
        value = c_int()
        self.call(function, *arguments, byref(value))
        return value.value

    def get_float(self, function: str, *arguments: object) -> float:
        value = c_double()
        self.call(function, *arguments, byref(value))
        return value.value

    def get_id(self, function: str, index: int) -> bytes:
        value = create_string_buffer(64)
        self.call(function, index, value)
        return value.value

    def count(self, kind: int) -> int:
        return self.get_int("EN_getcount", kind)

    def option(self, option: int) -> float:
        return self.get_float("EN_getoption", option)

    def set_option(self, option: int, value: float) -> None:
        self.call("EN_setoption", option, c_double(value))

    def time(self, parameter: int) -> int:
        seconds = c_long()
        self.call("EN_gettimeparam", parameter, byref(seconds))
        return seconds.value

    def set_time(self, parameter: int, seconds: int) -> None:
        self.call("EN_settimeparam", parameter, c_long(seconds))

    def advance(self) -> int:
        """Move on to the next hydraulic step, and return its length in seconds: 0 at the end of the run."""
        seconds = c_long()
        self.call("EN_nextH", byref(seconds))
        return seconds.value

    def coordinates(self, node: int) -> tuple[float, float] | None:
        x, y = c_double(), c_double()
        missing = self._library.EN_getcoord(self._handle, node, byref(x), byref(y))
        return None if missing else (x.value, y.value)

    def demand_model(self) -> tuple[bool, float, float, float]:
        """Whether it is pressure-driven, the minimum and required pressure, and the exponent."""
        kind, low, high, exponent = c_int(), c_double(), c_double(), c_double()
        self.call("EN_getdemandmodel", byref(kind), byref(low), byref(high), byref(exponent))
        return kind.value == codes.PDA, low.value, high.value, exponent.value

    def set_pressure_driven(self, minimum: float, required: float, exponent: float) -> None:
        self.call("EN_setdemandmodel", codes.PDA, c_double(minimum), c_double(required), c_double(exponent))

    def set_demand_driven(self) -> None:
        self.call("EN_setdemandmodel", codes.DDA, c_double(0), c_double(1), c_double(0.5))

    def control(self, index: int) -> tuple[int, int, float, int, float]:
        """A simple control's type, link, setting, node and level."""
        kind, link, setting, node, level = c_int(), c_int(), c_double(), c_int(), c_double()
        self.call("EN_getcontrol", index, byref(kind), byref(link), byref(setting), byref(node), byref(level))
        return kind.value, link.value, setting.value, node.value, level.value

    def rules(self) -> list[Rule]:
        rules = []
        for rule in range(1, self.count(codes.RULECOUNT) + 1):
            counts = c_int(), c_int(), c_int()
            priority = self.get_float("EN_getrule", rule, *map(byref, counts))
            premises, thens, elses = (range(1, count.value + 1) for count in counts)
            rules.append(
                Rule(
                    [Premise(*self._rule_part("EN_getpremise", rule, place, 6)) for place in premises],
                    [Action(*self._rule_part("EN_getthenaction", rule, place, 2)) for place in thens],
                    [Action(*self._rule_part("EN_getelseaction", rule, place, 2)) for place in elses],
                    priority,
                    bool(self.get_int("EN_getruleenabled", rule)),
                )
            )
        return rules

    def _rule_part(self, function: str, rule: int, place: int, integers: int) -> list[Any]:
        parts = [c_int() for _ in range(integers)]
        number = self.get_float(function, rule, place, *map(byref, parts))
        return [*(part.value for part in parts), number]

    def rule_links(self) -> set[int]:
        """Those that any rule acts on."""
        return {action.link for rule in self.rules() for action in (*rule.then, *rule.otherwise)}

    def time_premises(self) -> list[tuple[int, int, float]]:
        """Each premise on SYSTEM TIME, as its rule, its place in that, and its seconds."""
        return [
            (number, place, premise.value)
            for number, rule in enumerate(self.rules(), start=1)
            for place, premise in enumerate(rule.premises, start=1)
            if premise.variable == codes.R_TIME
        ]

    def set_premise(self, rule: int, premise: int, value: float) -> None:
        self.call("EN_setpremisevalue", rule, premise, c_double(value))

    def curve(self, index: int) -> Floats:
        """A row per point."""
        count = self.get_int("EN_getcurvelen", index)
        points, x, y = np.empty((count, 2)), c_double(), c_double()
        for point in range(count):
            self.call("EN_getcurvevalue", index, point + 1, byref(x), byref(y))
            points[point] = x.value, y.value
        return points

    def pattern(self, index: int) -> Floats:
        periods = range(1, self.get_int("EN_getpatternlen", index) + 1)
        return np.array([self.get_float("EN_getpatternvalue", index, period) for period in periods])

    def pattern_factor(self, pattern: int) -> float:
        """At time zero."""
        period = self.time(codes.PATTERNSTART) // self.time(codes.PATTERNSTEP)
        return self.get_float(
            "EN_getpatternvalue", pattern, period % self.get_int("EN_getpatternlen", pattern) + 1
        )

    def link_nodes(self, link: int) -> tuple[int, int]:
        start, end = c_int(), c_int()
        self.call("EN_getlinknodes", link, byref(start), byref(end))
        return start.value, end.value

    def vertices(self, link: int) -> list[tuple[float, float]]:
        points, x, y = [], c_double(), c_double()
        for vertex in range(1, self.get_int("EN_getvertexcount", link) + 1):
            self.call("EN_getvertex", link, vertex, byref(x), byref(y))
            points.append((x.value, y.value))
        return points

    def link_path(self, link: int) -> list[tuple[float, float]]:
        """The link as drawn, from its start node to its end node. Empty if either has no coordinates."""
        start, end = map(self.coordinates, self.link_nodes(link))
        return [start, *self.vertices(link), end] if start and end else []

    def node_values(self, quantity: int) -> Floats:
        values = np.empty(self.count(codes.NODECOUNT))
        self.read_nodes(quantity, values.ctypes.data)
        return values

    def link_values(self, quantity: int) -> Floats:
        values = np.empty(self.count(codes.LINKCOUNT))
        self.read_links(quantity, values.ctypes.data)
        return values

    # The rest runs for every state, and calls the library directly.

    def read_nodes(self, quantity: int, address: int) -> None:
        """Write one double per node, starting at a memory address."""
        _check(self._library.EN_getnodevalues(self._handle, quantity, c_void_p(address)))

    def read_links(self, quantity: int, address: int) -> None:
        """Write one double per link, starting at a memory address."""
        _check(self._library.EN_getlinkvalues(self._handle, quantity, c_void_p(address)))

    def set_node_value(self, node: int, quantity: int, value: float) -> None:
        _check(self._library.EN_setnodevalue(self._handle, node, quantity, c_double(value)))

    def set_link_value(self, link: int, quantity: int, value: float) -> None:
        _check(self._library.EN_setlinkvalue(self._handle, link, quantity, c_double(value)))

    def set_link_nodes(self, link: int, start: int, end: int) -> None:
        _check(self._library.EN_setlinknodes(self._handle, link, start, end))

    def set_pipe(self, link: int, length: float, diameter: float, roughness: float, loss: float) -> None:
        values = c_double(length), c_double(diameter), c_double(roughness), c_double(loss)
        _check(self._library.EN_setpipedata(self._handle, link, *values))

    def set_head_curve(self, pump: int, flows: Floats, heads: Floats) -> None:
        x, y = ((c_double * len(values))(*values) for values in (flows, heads))
        self.call("EN_setcurve", self.get_int("EN_getheadcurveindex", pump), x, y, len(flows))

    def solve(self) -> float:
        """Solve time zero from EPANET's own first guess, and return the trials used.

        That is infinite if the equations were ill-conditioned. Read the results, then `close_solver`.
        """
        _check(self._library.EN_openH(self._handle))
        _check(self._library.EN_initH(self._handle, codes.INITFLOW))
        return self.solve_step()

    def solve_step(self) -> float:
        code = self._library.EN_runH(self._handle, byref(c_long()))
        if code == codes.ILL_CONDITIONED:
            return np.inf
        _check(code)
        return self.get_float("EN_getstatistic", codes.ITERATIONS)

    def close_solver(self) -> None:
        self._library.EN_closeH(self._handle)
