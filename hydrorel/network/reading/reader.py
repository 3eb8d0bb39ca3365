"""Reading a model through EPANET's own parser, so that the hydraulics are the owner's."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from hydrorel.arrays import Flags, Floats, Ints
from hydrorel.epanet import codes
from hydrorel.epanet.project import Project
from hydrorel.errors import InputError, some_of
from hydrorel.network.day import HOURS_S, whole_day
from hydrorel.network.inp_text import sharing_sections
from hydrorel.network.intact_run import open_for_run
from hydrorel.network.mends import Mends
from hydrorel.network.model import Emitters, Network, PressureDemand
from hydrorel.network.moment import at_times, is_any_hour, seconds_of
from hydrorel.network.opening import open_project
from hydrorel.network.outages import Outage, with_outage
from hydrorel.network.power_pumps import PowerPumps
from hydrorel.network.reading.departures import departures
from hydrorel.network.reading.source import Source, prepare
from hydrorel.network.units import FOOT_M, PSI_M, Units
from hydrorel.optional import require_wntr
from hydrorel.options.types import Model
from hydrorel.tables.encodings import can_decode, check_encoding, guess_encoding
from hydrorel.tables.files import read_bytes
from hydrorel.tables.limits import within_memory

_HEADLOSS_LAWS = ("H-W", "D-W", "C-M")
_AT_A_LIMIT_M = 0.0005 * FOOT_M  # as EPANET judges a tank's level
_INFLOW_RESERVE_M, _FORCED_HEAD_M = 100.0, 1000.0


def read_network(
    model: Model, encoding: str | None = None, time: float | str = 0, tanks: str = "model"
) -> Network:
    """At any hour, it is the whole day's, with `hours`."""
    check_encoding(encoding)
    stops = HOURS_S if is_any_hour(time) else (seconds_of(time),)
    with within_memory(model):
        source = _read_source(model, encoding)
    with sharing_sections():
        sources = at_times(source, stops) if stops[-1] else [source]
        if not stops[0]:
            sources[0] = replace(sources[0], text=source.text)
        moments = [_moment(each, seconds, tanks) for each, seconds in zip(sources, stops, strict=True)]
    return whole_day(moments) if len(moments) > 1 else moments[0]


def _moment(source: Source, seconds: int, tanks: str) -> Network:
    network = _with_stalled_pumps_off(parse_network(source, seconds))
    return with_outage(network, Outage(tanks=frozenset(network.tanks.values() if tanks == "empty" else ())))


def read_as_asked(model: Model, options: Mapping[str, Any], any_hour: bool = False) -> Network:
    if not any_hour:
        seconds_of(options.get("time", 0))
    return read_network(
        model, **{name: options[name] for name in ("encoding", "time", "tanks") if name in options}
    )


def _with_stalled_pumps_off(network: Network) -> Network:
    """Of two answers for the intact model, keep in every state the one that its owner sees in EPANET."""
    pumps = network.power_pumps

    def pump_flows(text: bytes) -> Floats:
        project = open_for_run(text)
        project.solve()
        flow, speed, status = (
            project.link_values(code)[pumps.links] for code in (codes.FLOW, codes.SETTING, codes.PUMP_STATE)
        )
        project.close_solver()
        return pumps.flows(flow * network.units.flow_m3s, speed, status)

    if not len(pumps.links) or not (stalled := pumps.standing(flows := pump_flows(network.text))).any():
        return network
    tangents_m = pumps.first_tangents(flows)
    stalled &= ~pumps.blocked(tangents_m, pump_flows(network.on_tangents(tangents_m).text))
    if not stalled.any():
        return network
    warning = (
        f"{network.name} has two answers: EPANET leaves the constant-power pump "
        f"{some_of([network.link_ids[link] for link in pumps.links[stalled]])} standing still, although it "
        "could run. It is kept off in every state. If it should run, give it a head curve."
    )
    network = with_outage(network, Outage(pumps=frozenset(pumps.links[stalled].tolist())))
    return replace(network, warnings=(*network.warnings, warning))


def _read_source(model: Model, encoding: str | None) -> Source:
    if isinstance(model, str | os.PathLike):
        return prepare(read_bytes(Path(model)), os.fspath(model), encoding)
    require_wntr(f"A model that is not a path, as this {type(model).__name__},")
    # WNTR takes seconds to import, so a path never pays for it.
    from hydrorel.network.reading.wntr_model import inp_text_of, unwritten_features

    source = prepare(inp_text_of(model), "the WNTR model", None)
    return replace(source, warnings=source.warnings + unwritten_features(model))


def parse_network(source: Source, time_s: int = 0) -> Network:
    project, run = open_project(source.text), open_for_run(source.text)
    run.solve()  # sets the demands of time zero
    demand, head = map(run.node_values, (codes.FULLDEMAND, codes.HEAD))
    flow, status = map(run.link_values, (codes.FLOW, codes.PUMP_STATE))
    run.close_solver()

    nodes = range(1, project.count(codes.NODECOUNT) + 1)
    links = range(1, project.count(codes.LINKCOUNT) + 1)
    node_ids = [project.get_id("EN_getnodeid", node) for node in nodes]
    link_ids = [project.get_id("EN_getlinkid", link) for link in links]
    ids, encoding, id_warnings = _decode_ids(source, node_ids + link_ids)
    node_types = np.array([project.get_int("EN_getnodetype", node) for node in nodes])
    link_types = np.array([project.get_int("EN_getlinktype", link) for link in links])
    start, end = np.array([project.link_nodes(link) for link in links]).T - 1
    pipes = np.flatnonzero(link_types <= codes.PIPE)
    units = _read_units(project)
    pressure_driven, minimum, required, exponent = project.demand_model()
    mends = Mends.of(project, node_types, link_types)
    level, lowest = project.node_values(codes.TANKLEVEL), project.node_values(codes.MINLEVEL)
    empty = (node_types == codes.TANK) & ((level - lowest) * units.length_m <= _AT_A_LIMIT_M)
    node_types[[node_ids.index(tank) for tank in mends.bottomless_tanks]] = codes.TANK
    elevation_m, head_m = project.node_values(codes.ELEVATION) * units.length_m, head * units.length_m

    network = Network(
        name=source.name,
        text=source.text,
        time_s=time_s,
        encoding=encoding,
        units=units,
        headloss=_HEADLOSS_LAWS[int(project.option(codes.HEADLOSSFORM))],
        specific_gravity=project.option(codes.SP_GRAVITY),
        accuracy=project.option(codes.ACCURACY),
        flow_change_m3s=project.option(codes.FLOWCHANGE) * units.flow_m3s,
        pressure_demand=(
            PressureDemand(minimum * units.pressure_m, required * units.pressure_m, exponent)
            if pressure_driven
            else None
        ),
        warnings=source.warnings + id_warnings,
        node_ids=tuple(ids[: len(nodes)]),
        node_tokens=tuple(node_ids),
        node_types=node_types,
        elevation_m=elevation_m,
        floor_m=elevation_m + lowest * units.length_m,
        empty_tanks=empty,
        drained_tanks=np.zeros(len(nodes), dtype=bool),
        demand_m3s=demand[node_types == codes.JUNCTION] * units.flow_m3s,
        emitters=_read_emitters(project, units),
        inflow_ceiling_m=_inflow_ceiling_m(elevation_m, head_m, node_types, demand),
        link_ids=tuple(ids[len(nodes) :]),
        link_tokens=tuple(link_ids),
        link_types=link_types,
        link_start=start,
        link_end=end,
        power_pumps=PowerPumps.of(project, units),
        mends=mends,
        pipe_links=pipes,
        length_m=project.link_values(codes.LENGTH)[pipes] * units.length_m,
        diameter_m=project.link_values(codes.DIAMETER)[pipes] * units.diameter_m,
        roughness=project.link_values(codes.ROUGHNESS)[pipes],
        minor_loss=project.link_values(codes.MINORLOSS)[pipes],
        background_leakage=np.column_stack(
            [project.link_values(codes.LEAK_AREA), project.link_values(codes.LEAK_EXPAN)]
        )[pipes],
        switched_pipes=_switched(project)[pipes] & (link_types[pipes] == codes.PIPE),
    )
    found = departures(network, head_m, flow * units.flow_m3s, status)
    return replace(network, warnings=network.warnings + found)


def _inflow_ceiling_m(elevation_m: Floats, head_m: Floats, node_types: Ints, demand: Floats) -> float:
    """Well above all that the intact model asks of an inflow, unless that is forced past a shut link."""
    top_m = np.where(node_types == codes.JUNCTION, elevation_m, head_m).max()
    asked_m = head_m[(node_types == codes.JUNCTION) & (demand < 0) & (head_m < top_m + _FORCED_HEAD_M)]
    return float(asked_m.max(initial=top_m)) + _INFLOW_RESERVE_M


def _switched(project: Project) -> Flags:
    switched: Flags = project.link_values(codes.INITSTATUS) == codes.CLOSED
    controls = range(1, project.count(codes.CONTROLCOUNT) + 1)
    links = project.rule_links() | {project.control(control)[1] for control in controls}
    switched[[link - 1 for link in links]] = True
    return switched


def _read_units(project: Project) -> Units:
    # A pressure unit's size depends on the specific gravity, so ask EPANET for one pressure in both.
    pressure_code = int(project.option(codes.PRESS_UNITS))
    in_file_units = project.demand_model()[2]
    project.set_option(codes.PRESS_UNITS, codes.METERS)
    in_metres = project.demand_model()[2]
    project.set_option(codes.PRESS_UNITS, pressure_code)
    return Units.from_codes(project.get_int("EN_getflowunits"), pressure_code, in_metres / in_file_units)


def _read_emitters(project: Project, units: Units) -> Emitters:
    coefficients, exponent = project.node_values(codes.EMITTER), project.option(codes.EMITEXPON)
    junctions = np.flatnonzero(coefficients)
    # Per metre or per psi, whatever the file's unit of pressure.
    unit_m = 1.0 if units.metric else PSI_M / project.option(codes.SP_GRAVITY)
    return Emitters(junctions, coefficients[junctions] * units.flow_m3s / unit_m**exponent, exponent)


def _decode_ids(source: Source, ids: list[bytes]) -> tuple[list[str], str, tuple[str, ...]]:
    """The IDs as their owner typed them, their encoding, and a warning if that is a guess."""
    ids = [source.long_ids.get(name, name) for name in ids]
    foreign = [name for name in ids if not name.isascii()]
    encoding = source.encoding or guess_encoding(foreign, source.text)
    for name in foreign:
        if not can_decode(name, encoding):
            raise InputError(f"{source.name}: the ID {name!r} is not {encoding}. Give the right --encoding.")
    decoded = [name.decode("ascii" if name.isascii() else encoding) for name in ids]
    if source.encoding or encoding == "utf-8":
        return decoded, encoding, ()
    guess = f"{source.name}: IDs are read as {encoding}, as in {foreign[0].decode(encoding)!r}."
    return decoded, encoding, (f"{guess} If that is not what was typed, give --encoding.",)
