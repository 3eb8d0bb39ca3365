"""The network that EPANET is given: the model, with stand-ins wherever EPANET would break physics.

empty tank     link --- port -PSV-> hub -CV-> tank      Water enters only at the tank's lowest level,
                          ^---CV----'                   and the tank gives none of its own.
inflow         well -CV-> o --- its links               What the network cannot take is spilled.
                 '--CV-> drain
breaker valve  start -PBV-> o -CV-> end                 Backwards, EPANET's would lift water.
gate           junction --- o --- link                  A plain pipe, which no control can open again.
island         junction -CV-> drain                     Its heads would have no level.
"""

from dataclasses import replace

import numpy as np

from hydrorel.arrays import Ints
from hydrorel.epanet import codes
from hydrorel.network.additions import Additions
from hydrorel.network.controls import SET, commands_at_start
from hydrorel.network.inp_text import extend, format_line, format_section, split_lines
from hydrorel.network.model import Network

# A port opens just below the level at which its hub spills, so that the two do not contend for one head.
PORT_MARGIN_M = 0.002
_ISLAND_DRAIN_DEPTH_M = 1.0


def with_stand_ins(network: Network, gates: bool = False) -> Network:
    """The model's own nodes and links keep their order, as `Additions` has it.

    With gates, every link at one of the model's junctions is a pipe that can be shut, unless that is a well.
    """
    mended = _with_physics_mended(network.mended())
    return _with_gates(mended, len(network.junction_ids)) if gates else mended


def without_demands(network: Network, junctions: Ints) -> Network:
    names = dict.fromkeys(network.node_tokens[junction] for junction in junctions)
    lines = split_lines(network.text)
    kept = (line for line in lines if not (line.section == b"[DEMANDS]" and line.element in names))
    text = extend(kept, format_section(b"DEMANDS", (format_line(name, 0) for name in names)))
    return replace(network, text=text)


def _with_gates(network: Network, model_junctions: int) -> Network:
    additions = Additions(network)
    plain = np.zeros(len(network.link_ids), bool)
    plain[network.pipe_links] = ~network.switched_pipes
    for link in np.flatnonzero(~plain | (network.link_types != codes.PIPE)).tolist():
        for side, node in enumerate((int(network.link_start[link]), int(network.link_end[link]))):
            if node < model_junctions and network.demand_m3s[node] >= 0:
                between = additions.junction(node)
                additions.pipe(network.node_tokens[node], between)
                additions.rewire(link, side, between)
    return additions.applied()


def _with_physics_mended(network: Network) -> Network:
    additions = Additions(network)
    for tank in np.flatnonzero(network.empty_tanks).tolist():
        _open_to_the_air(additions, network, tank)
    for well in np.flatnonzero(network.demand_m3s < 0).tolist():
        outlet = additions.junction(well)
        for link, side in ends_at(network, well):
            additions.rewire(link, side, outlet)
        additions.check_valve(network.node_tokens[well], outlet)
        additions.drain(network.node_tokens[well], network.inflow_ceiling_m, well)
    for valve in one_way_breakers(network).tolist():
        end = int(network.link_end[valve])
        between = additions.junction(end)
        additions.check_valve(between, additions.end_of(valve, 1))
        additions.rewire(valve, 1, between)
    for island in network.islands:
        if not network.demand_m3s[island].any():
            lowest = int(island[network.elevation_m[island].argmin()])
            head_m = network.elevation_m[lowest] - _ISLAND_DRAIN_DEPTH_M
            additions.drain(network.node_tokens[lowest], head_m, lowest)
    return additions.applied()


def ends_at(network: Network, node: int) -> list[tuple[int, int]]:
    """The links at a node, each with 0 if it starts there and 1 if it ends there."""
    links, sides = np.nonzero(np.column_stack([network.link_start, network.link_end]) == node)
    return list(zip(links.tolist(), sides.tolist(), strict=True))


def ported_ends(network: Network, tank: int) -> list[tuple[int, int]]:
    """Those through which one of the tank's other links could suck."""
    ends = ends_at(network, tank)
    one_way = np.isin(network.link_types, (codes.CVPIPE, codes.PUMP))
    outlets = {link for link, side in ends if side == 0 or not one_way[link]}
    return [(link, side) for link, side in ends if (side == 1 or not one_way[link]) and outlets - {link}]


def one_way_breakers(network: Network) -> Ints:
    """The pressure breaker valves that work to a setting, or that a control on pressure may give one."""
    breakers = network.link_types == codes.PBV
    if breakers.any():
        modes, settings, controlled = commands_at_start(network)
        breakers &= controlled | ((modes == SET) & (settings > codes.ALMOST_ZERO))
    return np.flatnonzero(breakers)


def _open_to_the_air(additions: Additions, network: Network, tank: int) -> None:
    """The check valve also mends EPANET 2.2, which lets an empty tank drain by a link that loses no head."""
    ends, ported = ends_at(network, tank), ported_ends(network, tank)
    if not ends:
        return
    hub = additions.junction(tank)
    additions.check_valve(hub, network.node_tokens[tank])
    level_m = network.floor_m[tank] - network.elevation_m[tank] - PORT_MARGIN_M
    for end in ends:
        port = additions.junction(tank) if end in ported else hub
        additions.rewire(*end, port)
        if port != hub:
            additions.valve(codes.PSV, port, hub, level_m / network.units.pressure_m)
            additions.check_valve(hub, port)
