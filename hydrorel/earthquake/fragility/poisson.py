"""From repair rates to the chances of a leak and of a break: P(damage) = 1 - exp(-rate * length).

Shaking and ground deformation are independent causes, and the worse outcome holds. Where a pipe can take
any number of each, its leaks and its breaks are Poisson processes of their own.
"""

import numpy as np

from hydrorel.arrays import Floats

# Of the damage from each cause. The rest are breaks.
SHAKING_LEAK_SHARE = 0.8
DEFORMATION_LEAK_SHARE = 0.2
_ROUNDING = 1e-12


def leak_and_break(
    shaking_per_km: Floats,
    length_m: Floats,
    deformation_per_km: Floats | float = 0.0,
    shaking_leak_share: float = SHAKING_LEAK_SHARE,
) -> tuple[Floats, Floats]:
    shaken, deformed = (-np.expm1(-rate * length_m / 1000) for rate in (shaking_per_km, deformation_per_km))
    broken = _either((1 - shaking_leak_share) * shaken, (1 - DEFORMATION_LEAK_SHARE) * deformed)
    return _either(shaken, deformed) - broken, broken


def expected_counts(
    shaking_per_km: Floats, length_m: Floats, deformation_per_km: Floats, shaking_leak_share: float
) -> Floats:
    """Leaks and breaks, along a new last axis."""
    shaken, deformed = (
        rate[..., None] * length_m[:, None] / 1000 for rate in (shaking_per_km, deformation_per_km)
    )
    shares = np.array([(share, 1 - share) for share in (shaking_leak_share, DEFORMATION_LEAK_SHARE)])
    return np.asarray(shaken * shares[0] + deformed * shares[1])


def counts_behind(worst: Floats) -> Floats:
    """The expected leaks and breaks under which each is the worst damage with these chances."""
    leak, broken = np.moveaxis(worst, -1, 0)
    leak_if_unbroken = leak / np.where(broken < 1, 1 - broken, np.inf)
    chances = np.stack([np.where(leak_if_unbroken > 1 - _ROUNDING, 1, leak_if_unbroken), broken], axis=-1)
    with np.errstate(divide="ignore"):
        return np.asarray(-np.log1p(-chances))


def worst_damage(counts: Floats) -> Floats:
    """The chances that it is a leak, and a break."""
    chances: Floats = -np.expm1(-counts)
    chances[..., 0] *= np.exp(-counts[..., 1])
    return chances


def _either(first: Floats, second: Floats) -> Floats:
    return first + second * (1 - first)
