"""Whether an assignment has increments enough for its least-used links."""

import numpy as np

from hydrorel.arrays import Floats
from hydrorel.errors import some_of
from hydrorel.reliability.statistics.error_bars import Z_95
from hydrorel.report.text import count
from hydrorel.traffic.model import Drivers
from hydrorel.traffic.network import RoadNetwork

# A flow is unsure if its 95% half-width is over half of it.
_UNSURE = 0.5
# Of the links with traffic. More increments find ever rarer routes, so a large network always has some.
_TOLERATED_SHARE = 0.05
# The advice aims lower, to leave room for the routes that are still unseen.
_ADVISED_SHARE = 0.02
_ROUND_NUMBERS = [digit * 10**power for power in range(7) for digit in (1, 2, 5)]


def unseen_routes(network: RoadNetwork, flows: Floats, delays: Floats, drivers: Drivers) -> list[str]:
    """A link that no increment used has no scatter to warn by."""
    idle = int((network.usable & np.isfinite(delays) & (flows == 0)).sum())
    if not (idle and drivers.beta):
        return []
    missed = 1 - 0.05 ** (1 / drivers.draws)
    return [
        f"No increment put traffic on {count(idle, 'open link')}. That does not rule out a route that is "
        f"taken up to {100 * missed:.2g}% of the time. More --increments lower this."
    ]


def too_few_increments(network: RoadNetwork, flows: Floats, errors: Floats, increments: int) -> list[str]:
    used = np.flatnonzero(flows > 0)
    widths = Z_95 * errors[used] / flows[used]
    unsure = used[widths > _UNSURE]
    if len(unsure) <= _TOLERATED_SHARE * len(used):
        return []
    # An error falls as the root of the increments.
    needed = increments * (np.quantile(widths, 1 - _ADVISED_SHARE, method="higher") / _UNSURE) ** 2
    advised = next((number for number in _ROUND_NUMBERS if number >= needed), _ROUND_NUMBERS[-1])
    least = [network.describe(link) for link in unsure[np.argsort(flows[unsure], kind="stable")].tolist()]
    return [
        f"{increments:,} increments are too few for the least-used links. On {len(unsure):,} of the "
        f"{count(len(used), 'link')} with traffic the flow is unsure by more than half: {some_of(least)}. "
        "A rare route may be missed altogether, and then shows no flow and no error. If such links matter, "
        f"try --increments {advised}."
    ]
