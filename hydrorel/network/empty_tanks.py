"""Empty tanks, each put behind check valves for the solver.

EPANET shuts whichever links would drain an empty tank. Version 2.2 fails to when a link loses almost no
head, which a check valve mends. And shut links let nothing through, though a tank that has lost its water
still passes on what flows into it. So the links of a drained tank meet at one junction, which spills into
the tank. A tank that the model itself has empty gets a junction for each link, and behaves as in EPANET.
"""

from dataclasses import replace

import numpy as np

from hydrorel.epanet import codes
from hydrorel.network.inp_text import (
    LINK_SECTIONS,
    Line,
    extend,
    format_line,
    format_section,
    split_lines,
    unused_ids,
    with_nodes,
)
from hydrorel.network.model import Network

_SPILL_LENGTH_M = _SPILL_DIAMETER_M = 1.0


def behind_check_valves(network: Network) -> Network:
    """The new junctions follow the model's junctions, and the new links its links. Pipes stay the same."""
    ends = np.stack([network.link_start, network.link_end])
    sides, links = np.nonzero(network.empty_tanks[ends])
    if not len(links):
        return network
    at_tank = ends[sides, links]
    groups = np.column_stack([at_tank, np.where(network.drained_tanks[at_tank], -1, links)])
    distinct, group_of_end = np.unique(groups, axis=0, return_inverse=True)
    tanks, count, first = distinct[:, 0], len(distinct), len(network.junction_ids)

    lines = split_lines(network.text)
    names = [name for name, _ in zip(unused_ids(lines, b"tank"), tanks, strict=False)]
    moved = zip(links.tolist(), sides.tolist(), group_of_end.ravel().tolist(), strict=True)
    rewired = {(network.link_tokens[link], side): names[group] for link, side, group in moved}
    ends[ends >= first] += count
    ends[sides, links] = first + group_of_end.ravel()
    ids = tuple(name.decode() for name in names)
    return replace(
        network,
        text=_text(network, lines, rewired, dict(zip(names, tanks.tolist(), strict=True))),
        node_ids=(*network.node_ids[:first], *ids, *network.node_ids[first:]),
        node_tokens=(*network.node_tokens[:first], *names, *network.node_tokens[first:]),
        node_types=np.insert(network.node_types, first, [codes.JUNCTION] * count),
        elevation_m=np.insert(network.elevation_m, first, network.elevation_m[tanks]),
        empty_tanks=np.insert(network.empty_tanks, first, [False] * count),
        drained_tanks=np.insert(network.drained_tanks, first, [False] * count),
        demand_m3s=np.pad(network.demand_m3s, (0, count)),
        link_ids=network.link_ids + ids,
        link_tokens=(*network.link_tokens, *names),
        link_types=np.append(network.link_types, [codes.CVPIPE] * count),
        link_start=np.append(ends[0], first + np.arange(count)),
        link_end=np.append(ends[1], tanks + count),
    )


def _text(
    network: Network, lines: list[Line], rewired: dict[tuple[bytes, int], bytes], tanks: dict[bytes, int]
) -> bytes:
    """`rewired` has the new junction of a link's start (0) or end (1), and `tanks` each junction's tank."""
    units, links = network.units, {link for link, _ in rewired}

    def edited(line: Line) -> Line:
        if line.section not in LINK_SECTIONS or line.element not in links:
            return line
        ends = (rewired.get((line.element, side), line.tokens[1 + side]) for side in (0, 1))
        return line.with_tokens(line.element, *ends, *line.tokens[3:])

    spill = _SPILL_LENGTH_M / units.length_m, _SPILL_DIAMETER_M / units.diameter_m, network.smooth_roughness
    places = {line.element: line.tokens[1:3] for line in lines if line.section == b"[COORDINATES]"}
    junctions, valves, drawn = [], [], []
    for name, tank in tanks.items():
        token = network.node_tokens[tank]
        junctions.append(format_line(name, network.elevation_m[tank] / units.length_m))
        valves.append(format_line(name, name, token, *spill, 0, b"CV"))
        drawn += [format_line(name, *places[token])] if token in places else []
    added = format_section(b"PIPES", valves) + format_section(b"COORDINATES", drawn)
    return extend(with_nodes(list(map(edited, lines)), format_section(b"JUNCTIONS", junctions)), added)
