"""The first day of a model's run: its hours as one network, and whether 0:00 is like the rest."""

import functools
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hydrorel.arrays import Floats
from hydrorel.epanet import codes
from hydrorel.errors import InputError, some_of
from hydrorel.network.intact_run import open_for_run
from hydrorel.network.model import Network
from hydrorel.network.moment import format_time, run_through

HOURS_S = range(0, 24 * 3600, 3600)

# A demand is unusual beyond this factor from the day's mean.
_UNUSUAL = 1.5
# Pumps are main ones if together they lift this share of the day's demand.
_MAIN_PUMPS = 0.25
_IDLE = 0.05  # of a pump's mean flow
_THE_SAME_ALL_DAY = ("node_ids", "node_tokens", "link_ids", "link_tokens")


def whole_day(hours: Sequence[Network]) -> Network:
    shared = {name: getattr(hours[0], name) for name in _THE_SAME_ALL_DAY}
    return replace(
        hours[0],
        hours=tuple(replace(hour, **shared) for hour in hours),
        demand_m3s=np.mean([hour.demand_m3s for hour in hours], axis=0),
        switched_pipes=np.any([hour.switched_pipes for hour in hours], axis=0),
    )


def once_each(lines_by_hour: Sequence[Sequence[str]]) -> list[str]:
    """Lines that differ only in their numbers or names are one. It says when, unless it holds all day."""
    found: dict[str, dict[int, str]] = {}
    for hour, lines in enumerate(lines_by_hour):
        for line in lines:
            kind = re.sub(r"\S*\d\S*,? ?", "", line)
            found.setdefault(line if hour in found.get(kind, {}) else kind, {})[hour] = line
    return [_with_hours(by_hour) for by_hour in found.values()]


def _with_hours(by_hour: dict[int, str]) -> str:
    (hour, line), others = next(iter(by_hour.items())), len(by_hour) - 1
    if list(by_hour.values()) == [line] * len(HOURS_S):
        return line
    more = f", and much the same at {others} more of the hours" if others else ""
    return f"At {format_time(HOURS_S[hour])}{more}: {line}"


def unusual_hour_warnings(network: Network) -> list[str]:
    """For the default of 0:00, which nobody chose."""
    if network.time_s:
        return []
    demand, pumped = _first_day((network.before_outage or network).text)
    if not demand.sum():
        return []
    reasons = []
    if not 1 / _UNUSUAL < (share := demand[0] / demand.mean()) < _UNUSUAL:
        reasons.append(f"the demand is {share:.0%} of the day's mean")
    usual = pumped.mean(axis=0)
    idle = pumped[0] < _IDLE * usual
    if usual[idle].sum() > _MAIN_PUMPS * demand.mean() and pumped[0].sum() < usual.sum() / _UNUSUAL:
        names = [name for name, is_idle in zip(network.pumps, idle, strict=True) if is_idle]
        reasons.append(f"main pumps are idle ({some_of(names)})")
    if not reasons:
        return []
    return [
        f"0:00 is unlike the rest of {network.name}'s day: {', and '.join(reasons)}. --time any gives the "
        "mean over the day's hours."
    ]


@functools.lru_cache(maxsize=1)
def _first_day(text: bytes) -> tuple[Floats, Floats]:
    """By hour: the whole demand, and each pump's flow. Empty if EPANET cannot run the day."""
    project = open_for_run(text)
    junctions = project.count(codes.NODECOUNT) - project.count(codes.TANKCOUNT)
    links = range(project.count(codes.LINKCOUNT))
    pumps = [link for link in links if project.get_int("EN_getlinktype", link + 1) == codes.PUMP]
    demand, pumped = [], []
    try:
        for _ in run_through(project, HOURS_S, ""):
            demand.append(np.maximum(project.node_values(codes.FULLDEMAND)[:junctions], 0).sum())
            pumped.append(project.link_values(codes.FLOW)[pumps])
    except InputError:
        return np.empty(0), np.empty((0, 0))
    finally:
        project.close_solver()
    return np.array(demand), np.array(pumped)
