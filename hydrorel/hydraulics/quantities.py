"""The quantities that a solved state gives, and where each stands in its row of values."""

from collections.abc import Mapping
from itertools import accumulate, pairwise

from hydrorel.network.model import Network


def side_by_side(sizes: Mapping[str, int]) -> dict[str, slice]:
    edges = pairwise(accumulate(sizes.values(), initial=0))
    return {name: slice(*edge) for name, edge in zip(sizes, edges, strict=True)}


def columns_of(network: Network) -> dict[str, slice]:
    sizes = dict.fromkeys(("serviceability", "water_lost", "negative_pressure"), 1)
    sizes["flow"] = len(network.pipe_ids)
    return side_by_side(
        sizes | dict.fromkeys(("delivered", "pressure", "isolated", "served"), len(network.demand_m3s))
    )
