"""One damage state as an .inp file: the model's own text, with the fewest edits, all known to EPANET 2.2."""

from collections import defaultdict

import numpy as np

from hydrorel.hydraulics.holes import Holes
from hydrorel.hydraulics.outlets import OUTLET_LENGTH_M, OUTLET_MINOR_LOSS, NamedSite, Piece, named_sites
from hydrorel.hydraulics.removal import whole_links_at
from hydrorel.hydraulics.settings import ATTEMPTS, IDLE_GRADIENT, Attempt, HydraulicSettings
from hydrorel.hydraulics.solutions import Solutions
from hydrorel.network.drawing import cut_path
from hydrorel.network.inp_text import Line, extend, format_line, format_section, split_lines, with_nodes
from hydrorel.network.model import Network
from hydrorel.network.opening import open_project, without_hydraulics_file

# New rows, by the name of their section.
_Rows = defaultdict[bytes, list[bytes]]


def damaged_inp(network: Network, settings: HydraulicSettings, holes: Holes, solution: Solutions) -> bytes:
    """`solution` holds the state's one row, and tells how EPANET has to be set to find it again."""
    network, dry = solution.network_solved(network, settings), np.flatnonzero(solution.shut_off[0])
    project = open_project(network.text)
    rows: _Rows = defaultdict(list)
    sites = {
        network.link_tokens[network.pipe_links[site.pipe]]: site
        for site in named_sites(network, holes.sites()[0], dry)
    }
    for token, site in sites.items():
        _add_elements(rows, network, site)
        _add_drawing(rows, token, site, project.link_path(int(network.pipe_links[site.pipe]) + 1))
    shut = [network.link_tokens[link] for link in whole_links_at(network, holes, dry)]
    shut += [p.name.encode() or token for token, site in sites.items() for p in site.pieces if p.shut]
    rows[b"STATUS"] = [format_line(link, b"CLOSED") for link in shut]
    rows[b"EMITTERS"] = _shut_emitters(network, solution)
    rows[b"OPTIONS"] = _options(network, settings, ATTEMPTS[solution.attempt[0]])
    rows[b"TIMES"] = [b"Duration 0\n", b"Report Start 0\n"]

    lines = [
        _own_piece(line, network, sites[line.element])
        if line.section == b"[PIPES]" and line.element in sites
        else line
        for line in split_lines(without_hydraulics_file(network.text))
        if not (line.section == b"[VERTICES]" and line.element in sites)
    ]
    nodes = b"".join(format_section(name, rows.pop(name, [])) for name in (b"JUNCTIONS", b"RESERVOIRS"))
    # New pipes come last, where no range of IDs in [STATUS] can take them in.
    return extend(
        with_nodes(lines, nodes), b"".join(format_section(name, body) for name, body in rows.items())
    )


def _row(network: Network, pipe: int, piece: Piece, *status: bytes) -> bytes:
    units, link, nodes = network.units, network.pipe_links[pipe], network.node_tokens
    return format_line(
        piece.name.encode() or network.link_tokens[link],
        piece.start.encode() or nodes[network.link_start[link]],
        piece.end.encode() or nodes[network.link_end[link]],
        piece.share * network.length_m[pipe] / units.length_m,
        piece.width * network.diameter_m[pipe] / units.diameter_m,
        network.roughness[pipe],
        piece.share * network.minor_loss[pipe],
        *status,
    )


def _own_piece(line: Line, network: Network, site: NamedSite) -> Line:
    status = [token for token in line.tokens[6:8] if token[:1].isalpha()]
    piece = next(piece for piece in site.pieces if not piece.name)
    return Line(line.number, _row(network, site.pipe, piece, *status), line.section, line.tokens)


def _add_elements(rows: _Rows, network: Network, site: NamedSite) -> None:
    units = network.units
    for outlet in site.outlets:
        junction, reservoir = outlet.junction.encode(), outlet.reservoir.encode()
        size = OUTLET_LENGTH_M / units.length_m, outlet.diameter_m / units.diameter_m
        losses = network.smooth_roughness, OUTLET_MINOR_LOSS
        rows[b"JUNCTIONS"].append(format_line(junction, outlet.elevation_m / units.length_m))
        rows[b"RESERVOIRS"].append(format_line(reservoir, outlet.elevation_m / units.length_m))
        rows[b"PIPES"].append(format_line(outlet.pipe.encode(), junction, reservoir, *size, *losses, b"CV"))
    for piece in site.pieces:
        if piece.name:
            rows[b"PIPES"].append(_row(network, site.pipe, piece, b"OPEN"))
            if (leakage := network.background_leakage[site.pipe]).any():
                rows[b"LEAKAGE"].append(format_line(piece.name.encode(), *leakage))


def _add_drawing(rows: _Rows, pipe: bytes, site: NamedSite, path: list[tuple[float, float]]) -> None:
    if not path:
        return
    points, vertices = cut_path(path, site.places)
    for outlet, point in zip(site.outlets, points, strict=True):
        rows[b"COORDINATES"] += [format_line(n.encode(), *point) for n in (outlet.junction, outlet.reservoir)]
    for piece in site.pieces:
        name = piece.name.encode() or pipe
        rows[b"VERTICES"] += [format_line(name, *point) for point in vertices[piece.number]]


def _shut_emitters(network: Network, solution: Solutions) -> list[bytes]:
    """EPANET 2.2 has no option that stops an emitter from taking water in."""
    dry = (solution.pressure_m[0] < 0) | solution.isolated[0]
    return [format_line(network.node_tokens[node], 0) for node in network.emitters.junctions if dry[node]]


def _options(network: Network, settings: HydraulicSettings, attempt: Attempt) -> list[bytes]:
    law, unit_m = settings.pressure_demand, network.units.pressure_m
    exact = attempt.unchecked()
    accuracy, flow_change = exact.tolerances(network)
    options = {
        b"Minimum Pressure": law.minimum_m / unit_m,
        b"Required Pressure": law.required_m / unit_m,
        b"Pressure Exponent": law.exponent,
        b"Trials": exact.trials,
        b"Accuracy": accuracy,
        b"Flowchange": flow_change,
        b"Checkfreq": exact.checkfreq,
        b"Maxcheck": max(exact.maxcheck, 1),  # a file may not give 0
        b"Damplimit": exact.damplimit,
    }
    if attempt.floored:
        options[b"RQTOL"] = IDLE_GRADIENT
    elif settings.removes:  # as a comment, since WNTR refuses a file that has it
        options[b"; If EPANET cannot solve this, add: RQTOL"] = IDLE_GRADIENT
    model = b"Demand Model DDA\n" if settings.demand_driven else b"Demand Model PDA\n"
    return [model, *(name + b" " + format_line(value) for name, value in options.items())]
