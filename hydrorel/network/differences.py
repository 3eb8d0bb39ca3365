"""Telling whether another program's copy of a model is still the same network."""

from typing import TypeAlias

import numpy as np

from hydrorel.arrays import Floats
from hydrorel.epanet import codes
from hydrorel.epanet.project import EpanetError
from hydrorel.network.intact_run import open_for_run
from hydrorel.network.model import Network

_NODE_VALUES = {"elevation": codes.ELEVATION, "emitter": codes.EMITTER, "demand": codes.FULLDEMAND}
_LINK_VALUES = {
    "length": codes.LENGTH,
    "diameter": codes.DIAMETER,
    "roughness": codes.ROUGHNESS,
    "minor loss": codes.MINORLOSS,
    "status": codes.INITSTATUS,
    "setting": codes.SETTING,
    "leakage": codes.LEAK_AREA,
}
# Relative and absolute, in the file's units. Heads are solved, and the solver's path follows the rows' order.
_DATA_TOLERANCES = (1e-4, 1e-9)
_HEAD_TOLERANCES = (1e-3, 0.05)

_Fingerprint: TypeAlias = dict[str, tuple[list[str], Floats]]


def first_difference(network: Network, utf8_text: bytes) -> str | None:
    """What EPANET reads or solves differently in the text, as in "the demand of J1"."""
    mine = _fingerprint(network.text, network.encoding)
    try:
        theirs = _fingerprint(utf8_text, "utf-8")
    except EpanetError:
        return "the file into one that EPANET refuses"
    for quantity, (names, values) in mine.items():
        their_names, their_values = theirs[quantity]
        if names != their_names:
            return "the IDs"
        same = np.isclose(
            their_values, values, *(_HEAD_TOLERANCES if quantity == "head" else _DATA_TOLERANCES)
        )
        if not same.all():
            return f"the {quantity} of {names[same.argmin()]}"
    return None


def _fingerprint(text: bytes, encoding: str) -> _Fingerprint:
    """Each quantity's values at time zero, in order of ID."""
    project = open_for_run(text)
    # Without a law, a node that is cut off has a huge and arbitrary head.
    if not project.demand_model()[0]:
        project.set_pressure_driven(0, 1, 0.5)
    project.solve()
    fingerprint: _Fingerprint = {}
    for kind, get_id, read, quantities in (
        (codes.LINKCOUNT, "EN_getlinkid", project.link_values, _LINK_VALUES),
        (codes.NODECOUNT, "EN_getnodeid", project.node_values, {**_NODE_VALUES, "head": codes.HEAD}),
    ):
        names = [project.get_id(get_id, i + 1).decode(encoding) for i in range(project.count(kind))]
        order = np.argsort(names)
        fingerprint |= {name: (sorted(names), read(code)[order]) for name, code in quantities.items()}
    project.close_solver()
    return fingerprint
