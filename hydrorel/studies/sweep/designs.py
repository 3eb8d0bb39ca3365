"""What a comparison of models has to say of how alike they are."""

from collections.abc import Sequence

import numpy as np

from hydrorel.network.drawing import Drawing
from hydrorel.network.model import Network
from hydrorel.report.text import count

_SAME_DEMAND = 1e-3


def correspondence(models: Sequence[tuple[str, Network]]) -> list[str]:
    (first, base), lines = models[0], []
    for label, network in models[1:]:
        shared = len(set(network.pipe_ids) & set(base.pipe_ids))
        added, lacking = len(network.pipe_ids) - shared, len(base.pipe_ids) - shared
        if shared:
            lines.append(
                f"By their IDs, {label} has {count(shared, 'pipe')} in common with {first}, adds {added:,} "
                f"and lacks {lacking:,}."
            )
        else:
            lines.append(f"{label} has no pipe's ID in common with {first}, so they share no damage.")
    return lines


def demand_warnings(models: Sequence[tuple[str, Network]]) -> list[str]:
    first, base = models[0]
    ratios = {label: network.total_demand_m3s / base.total_demand_m3s for label, network in models}
    return [
        f"The demand of {label} is {ratio:.1%} of that of {first}, and each share is of the model's own. So "
        "a greater share need not be more water."
        for label, ratio in ratios.items()
        if abs(ratio - 1) > _SAME_DEMAND
    ]


def can_be_drawn_on(base: Network, network: Network) -> bool:
    """Whether each junction of the base's map is in the other model too, and at the same place."""
    if not set(base.junction_ids) <= set(network.junction_ids):
        return False
    theirs = Drawing.of(network).nodes[list(map(network.node_index, base.junction_ids))]
    return bool(np.allclose(Drawing.of(base).nodes[: len(theirs)], theirs, rtol=1e-7, equal_nan=True))
