"""Opening a model for a run of its own, from which statuses and settings are to be read."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from hydrorel.arrays import Flags, Ints
from hydrorel.epanet import codes
from hydrorel.epanet.project import Project
from hydrorel.network.inp_text import Line, join_lines, split_lines
from hydrorel.network.opening import open_project


def open_for_run(text: bytes) -> Project:
    """Islands get an emitter, without which their heads have no level and the whole run fails."""
    project = open_project(text)
    links = range(1, project.count(codes.LINKCOUNT) + 1)
    if nudged := _without_zero_settings(text, project):
        project = open_project(nudged)
    start, end = np.array([project.link_nodes(link) for link in links]).T - 1
    nodes = project.count(codes.NODECOUNT)
    for island in find_islands(start, end, np.arange(nodes) >= nodes - project.count(codes.TANKCOUNT)):
        project.set_node_value(int(island[0]) + 1, codes.EMITTER, 1)
    return project


def has_zero_settings(text: bytes) -> bool:
    return _without_zero_settings(text, open_project(text)) is not None


def find_islands(start: Ints, end: Ints, fixed_heads: Flags) -> list[Ints]:
    """The nodes of each part that no link, open or closed, joins to a tank or a reservoir."""
    nodes = len(fixed_heads)
    graph = coo_array((np.ones(len(start)), (start.astype(np.int32), end.astype(np.int32))), (nodes, nodes))
    _, part = connected_components(graph, directed=False)
    apart = np.flatnonzero(~np.isin(part, part[fixed_heads]))
    apart = apart[np.argsort(part[apart], kind="stable")]
    return np.split(apart, np.flatnonzero(np.diff(part[apart])) + 1) if len(apart) else []


def _without_zero_settings(text: bytes, project: Project) -> bytes | None:
    """EPANET reports a setting of 0 for a valve that is fixed open or closed, too. None if none has one."""
    valves = {
        project.get_id("EN_getlinkid", link)
        for link in range(1, project.count(codes.LINKCOUNT) + 1)
        if codes.PRV <= project.get_int("EN_getlinktype", link) <= codes.TCV
    }
    lines = split_lines(text) if valves else []
    zeros = [(n, place) for n, line in enumerate(lines) if _is_zero(line, place := _setting_in(line, valves))]
    for number, place in zeros:
        tokens = lines[number].tokens
        lines[number] = lines[number].with_tokens(*tokens[:place], b"%g" % codes.NUDGE, *tokens[place + 1 :])
    return join_lines(lines) if zeros else None


def _setting_in(line: Line, valves: set[bytes]) -> int:
    """The place among its tokens at which a line gives a valve's setting, or 0."""
    name, place = _PLACES.get(line.section, (0, 0))
    if not 0 < place < len(line.tokens) or line.tokens[name] not in valves:
        return 0
    return place if line.section != b"[RULES]" or line.tokens[3].upper() == b"SETTING" else 0


def _is_zero(line: Line, place: int) -> bool:
    try:
        return place > 0 and float(line.tokens[place]) == 0
    except ValueError:
        return False


# Of a valve's ID and of its setting.
_PLACES = {b"[VALVES]": (0, 5), b"[STATUS]": (0, 1), b"[CONTROLS]": (1, 2), b"[RULES]": (2, 5)}
