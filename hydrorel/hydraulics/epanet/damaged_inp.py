"""One damage state as an .inp file: the model's own text, with the fewest edits, all known to EPANET 2.2."""

from collections import defaultdict

from hydrorel.arrays import States
from hydrorel.hydraulics.damage import (
    OUTLET_LENGTH_M,
    OUTLET_MINOR_LOSS,
    DamageSite,
    damage_sites,
)
from hydrorel.hydraulics.settings import ATTEMPTS, Attempt, HydraulicSettings
from hydrorel.hydraulics.solutions import Solutions
from hydrorel.network.drawing import halve_path
from hydrorel.network.inp_text import Line, extend, format_line, format_section, split_lines, with_nodes
from hydrorel.network.model import Network
from hydrorel.network.opening import open_project, without_hydraulics_file

# New rows, by the name of their section.
_Rows = defaultdict[bytes, list[bytes]]


def damaged_inp(network: Network, settings: HydraulicSettings, state: States, solution: Solutions) -> bytes:
    """`solution` holds the state's one row, and tells how EPANET has to be set to find it again."""
    network = solution.network_solved(network)
    project = open_project(network.text)
    rows: _Rows = defaultdict(list)
    sites = {
        network.link_tokens[network.pipe_links[site.pipe]]: site
        for site in damage_sites(network, state, settings.leak_ratio)
    }
    for token, site in sites.items():
        _add_elements(rows, network, site)
        _add_drawing(rows, token, site, project.link_path(int(network.pipe_links[site.pipe]) + 1))
    rows[b"EMITTERS"] = _shut_emitters(network, solution)
    rows[b"OPTIONS"] = _options(network, settings, ATTEMPTS[solution.attempt[0]])
    rows[b"TIMES"] = [b"Duration 0\n", b"Report Start 0\n"]

    lines = [
        _first_half(line, network, sites[line.element])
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


def _half(network: Network, pipe: int) -> tuple[float, float, float, float]:
    units = network.units
    length, diameter = network.length_m[pipe] / units.length_m, network.diameter_m[pipe] / units.diameter_m
    return length / 2, diameter, network.roughness[pipe], network.minor_loss[pipe] / 2


def _first_half(line: Line, network: Network, site: DamageSite) -> Line:
    status = [token for token in line.tokens[6:8] if token[:1].isalpha()]
    ends = line.tokens[1], site.outlets[0].junction.encode()
    text = format_line(line.element, *ends, *_half(network, site.pipe), *status)
    return Line(line.number, text, line.section, line.tokens)


def _add_elements(rows: _Rows, network: Network, site: DamageSite) -> None:
    units = network.units
    elevation = network.midpoint_elevation_m[site.pipe] / units.length_m
    for outlet in site.outlets:
        junction, reservoir = outlet.junction.encode(), outlet.reservoir.encode()
        size = OUTLET_LENGTH_M / units.length_m, outlet.diameter_m / units.diameter_m
        losses = network.smooth_roughness, OUTLET_MINOR_LOSS
        rows[b"JUNCTIONS"].append(format_line(junction, elevation))
        rows[b"RESERVOIRS"].append(format_line(reservoir, elevation))
        rows[b"PIPES"].append(format_line(outlet.pipe.encode(), junction, reservoir, *size, *losses, b"CV"))
    name, start = site.second_half.encode(), site.outlets[-1].junction.encode()
    end = network.node_tokens[network.link_end[network.pipe_links[site.pipe]]]
    rows[b"PIPES"].append(format_line(name, start, end, *_half(network, site.pipe), b"OPEN"))
    if network.background_leakage[site.pipe].any():
        rows[b"LEAKAGE"].append(format_line(name, *network.background_leakage[site.pipe]))


def _add_drawing(rows: _Rows, pipe: bytes, site: DamageSite, path: list[tuple[float, float]]) -> None:
    if not path:
        return
    before, midpoint, after = halve_path(path)
    nodes = [name for outlet in site.outlets for name in (outlet.junction, outlet.reservoir)]
    rows[b"COORDINATES"] += [format_line(node.encode(), *midpoint) for node in nodes]
    rows[b"VERTICES"] += [format_line(pipe, *point) for point in before]
    rows[b"VERTICES"] += [format_line(site.second_half.encode(), *point) for point in after]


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
    return [b"Demand Model PDA\n", *(name + b" " + format_line(value) for name, value in options.items())]
