"""A drained tank passes on only what rises to its lowest level, so no pump or fall can suck through it.

Each link that could be sucked through ends at a port, a copy of the tank. While the tank has water the port
has its head, and the valve between them is off. Once it is drained, that valve lets water in only while the
port's head reaches the level, and lets it out freely.
"""

import numpy as np

from hydrorel.arrays import Ints
from hydrorel.epanet import codes
from hydrorel.network.additions import Additions
from hydrorel.network.model import Network
from hydrorel.network.stand_ins import ported_ends


def with_ports(model: Network) -> tuple[Network, Ints]:
    """And each port's tank. Ports follow the model's nodes, and their valves its links."""
    additions, tanks = Additions(model.mended()), []
    for tank in model.tanks.values():
        for end in ported_ends(model, tank):
            port = additions.copy_of_tank(tank)
            additions.rewire(*end, port)
            additions.valve(codes.TCV, port, model.node_tokens[tank], 0)
            tanks.append(tank)
    return additions.applied(), np.array(tanks, np.int64)
