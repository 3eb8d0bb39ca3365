"""Damage that the user names, for `solve` and `recover`."""

from dataclasses import replace

import numpy as np

from hydrorel.earthquake.leak_classes import leak_shares
from hydrorel.earthquake.notes import Notes
from hydrorel.earthquake.pipe_table import read_pipe_table
from hydrorel.hydraulics.damage import DamageModel
from hydrorel.network.model import Network
from hydrorel.network.outages import Outage
from hydrorel.options.types import Names
from hydrorel.studies.common.ids import listed


def with_mean_leaks(model: DamageModel, leak_model: str, notes: Notes) -> DamageModel:
    """One kind of leak, of the mean area for its pipe's material."""
    shares = leak_shares(model.network, read_pipe_table(None, model.network), leak_model, notes)
    mean = (model.openings[:, 1:-1] * shares).sum(axis=1)
    return replace(model, openings=np.column_stack([model.openings[:, 0], mean, model.openings[:, -1]]))


def named_outages(network: Network, tanks: Names, pumps: Names) -> dict[str, Outage]:
    nodes = {name: frozenset([network.tank_node(name)]) for name in listed(tanks, network.tanks)}
    links = {name: frozenset([network.pump_link(name)]) for name in listed(pumps, network.pumps)}
    return {
        **{f"tank {name}": Outage(tanks=node) for name, node in nodes.items()},
        **{f"pump {name}": Outage(pumps=link) for name, link in links.items()},
    }
