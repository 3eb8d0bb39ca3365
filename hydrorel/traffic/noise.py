"""The error that comes of drawing only so many increments.

As in the reliability layer, a standard error is a whole 95% half-width over 1.96.
"""

import math

import numpy as np
from scipy.special import betaincinv, stdtrit

from hydrorel.arrays import Floats
from hydrorel.reliability.statistics.error_bars import RULE_OF_THREE, Z_95
from hydrorel.traffic.model import Drivers


def share_intervals(draws: int) -> tuple[Floats, Floats]:
    """Clopper and Pearson's 95% interval for a share, by how many of the draws showed it."""
    low = np.append(0, betaincinv(np.arange(1, draws + 1), np.arange(draws, 0, -1), 0.025))
    return low, 1 - low[::-1]


def share_error(shares: Floats, draws: int) -> Floats:
    """From the longer arm of the interval."""
    low, high = share_intervals(draws)
    seen = np.arange(draws + 1) / draws
    return np.interp(shares, seen, np.maximum(high - seen, seen - low)) / Z_95


def mean_error(std: Floats, count: int, drivers: Drivers) -> Floats:
    """Of the mean of `count` draws, from their root mean square about it. NaN if one cannot tell."""
    if not drivers.beta:
        return np.zeros_like(std)
    freedom = count - 1
    return std * (float(stdtrit(freedom, 0.975)) / Z_95 / math.sqrt(freedom) if freedom else math.nan)


def total_error(by_increment: Floats, drivers: Drivers, at_stake: float = 0.0) -> float:
    """`at_stake` trips might have gone another way together, in a draw too rare to have been seen."""
    unseen = min(RULE_OF_THREE / drivers.draws, 1) * at_stake / Z_95
    return float(np.hypot(mean_error(by_increment.std(keepdims=True), len(by_increment), drivers)[0], unseen))
