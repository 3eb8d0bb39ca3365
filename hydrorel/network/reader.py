"""Reading a model through EPANET's own parser, so that the hydraulics are the owner's."""

import os
import re
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from hydrorel.epanet import codes
from hydrorel.epanet.project import EpanetError, Project
from hydrorel.errors import InputError
from hydrorel.network.files import guess_encoding, read_bytes
from hydrorel.network.model import Network, PressureDemand
from hydrorel.network.opening import open_project
from hydrorel.network.units import Units

if TYPE_CHECKING:
    from wntr.network import WaterNetworkModel

Model: TypeAlias = "str | os.PathLike[str] | WaterNetworkModel"

_HEADLOSS_LAWS = ("H-W", "D-W", "C-M")


def read_network(model: Model) -> Network:
    if isinstance(model, str | os.PathLike):
        return parse_network(read_bytes(Path(model)), os.fspath(model))
    # WNTR takes seconds to import, so a path never pays for it.
    from hydrorel.network.wntr_model import inp_text_of, unwritten_features

    text = inp_text_of(model)
    return parse_network(text, "the WNTR model", unwritten_features(model))


def parse_network(text: bytes, name: str, warnings: tuple[str, ...] = ()) -> Network:
    try:
        project = open_project(text)
        project.solve()  # sets the demands of time zero
    except EpanetError as error:
        raise InputError(_explain_refusal(error, text, name)) from None
    demand = project.node_values(codes.FULLDEMAND)
    project.close_solver()

    nodes = range(1, project.count(codes.NODECOUNT) + 1)
    links = range(1, project.count(codes.LINKCOUNT) + 1)
    node_ids = [project.get_id("EN_getnodeid", node) for node in nodes]
    link_ids = [project.get_id("EN_getlinkid", link) for link in links]
    encoding = guess_encoding(b" ".join(node_ids + link_ids))
    node_types = np.array([project.get_int("EN_getnodetype", node) for node in nodes])
    link_types = np.array([project.get_int("EN_getlinktype", link) for link in links])
    start, end = np.array([project.link_nodes(link) for link in links]).T - 1
    pipes = np.flatnonzero(link_types <= codes.PIPE)
    units = _read_units(project)
    pressure_driven, minimum, required, exponent = project.demand_model()

    return Network(
        name=name,
        text=text,
        encoding=encoding,
        units=units,
        headloss=_HEADLOSS_LAWS[int(project.option(codes.HEADLOSSFORM))],
        accuracy=project.option(codes.ACCURACY),
        flow_change_m3s=project.option(codes.FLOWCHANGE) * units.flow_m3s,
        pressure_demand=(
            PressureDemand(minimum * units.pressure_m, required * units.pressure_m, exponent)
            if pressure_driven
            else None
        ),
        warnings=warnings,
        node_ids=tuple(node.decode(encoding) for node in node_ids),
        node_types=node_types,
        elevation_m=project.node_values(codes.ELEVATION) * units.length_m,
        demand_m3s=demand[node_types == codes.JUNCTION] * units.flow_m3s,
        link_ids=tuple(link.decode(encoding) for link in link_ids),
        link_types=link_types,
        link_start=start,
        link_end=end,
        pipe_links=pipes,
        length_m=project.link_values(codes.LENGTH)[pipes] * units.length_m,
        diameter_m=project.link_values(codes.DIAMETER)[pipes] * units.diameter_m,
        roughness=project.link_values(codes.ROUGHNESS)[pipes],
        minor_loss=project.link_values(codes.MINORLOSS)[pipes],
        background_leakage=np.column_stack(
            [project.link_values(codes.LEAK_AREA), project.link_values(codes.LEAK_EXPAN)]
        )[pipes],
    )


def _read_units(project: Project) -> Units:
    # A pressure unit's size depends on the specific gravity, so ask EPANET for one pressure in both.
    pressure_code = int(project.option(codes.PRESS_UNITS))
    in_file_units = project.demand_model()[2]
    project.set_option(codes.PRESS_UNITS, codes.METERS)
    in_metres = project.demand_model()[2]
    project.set_option(codes.PRESS_UNITS, pressure_code)
    return Units.from_codes(project.get_int("EN_getflowunits"), pressure_code, in_metres / in_file_units)


def _explain_refusal(error: EpanetError, text: bytes, name: str) -> str:
    encoding = guess_encoding(text)
    if b"\0" in text[:1000]:
        return f"{name} is binary or UTF-16, which EPANET cannot read. Save it as an .inp file in UTF-8."
    if b"\r" in text and b"\n" not in text:
        return f"{name} ends its lines with CR alone, which EPANET cannot read. Save it with CRLF or LF."
    report = error.report.decode(encoding, "replace")
    first = re.search(r"^ *(Error \d+:.*?)(:\s*\n(.*))?$", report, re.MULTILINE)
    cause = " ".join((first[1] if first else str(error)).split())
    quoted = (first[3] or "").strip() if first else ""
    lines = [line.strip() for line in text.decode(encoding).split("\n")]
    if quoted and quoted in lines:
        where = f"{name}, line {lines.index(quoted) + 1}"
        return f"{where}: EPANET refuses {' '.join(quoted.split())!r} ({cause}). Correct that line."
    return f"{name}: EPANET refuses this file ({cause}). Give an .inp file that runs in EPANET."
