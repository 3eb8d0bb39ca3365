"""A network with some of its tanks and pumps out of service."""

import functools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hydrorel.network.inp_text import Line, extend, format_line, format_section, split_lines
from hydrorel.network.model import Network
from hydrorel.network.moment import with_levels
from hydrorel.network.power_pumps import without_keywords
from hydrorel.network.rules import ruled_statuses


@dataclass(frozen=True)
class Outage:
    """Tanks, by their place among the nodes, and pumps, by theirs among the links."""

    tanks: frozenset[int] = frozenset()
    pumps: frozenset[int] = frozenset()

    @classmethod
    def of_all(cls, outages: Sequence["Outage"]) -> "Outage":
        tanks = frozenset(tank for outage in outages for tank in outage.tanks)
        return cls(tanks, frozenset(pump for outage in outages for pump in outage.pumps))


def with_outage(network: Network, outage: Outage) -> Network:
    """A failed tank is at its minimum level, which controls and rules see.

    A failed pump is closed, with no control or speed pattern left to start it.
    """
    if outage == Outage():
        return network
    pumps = [network.link_tokens[link] for link in sorted(outage.pumps)]
    lines = _drained(network, outage.tanks)
    rows = [*statuses_by_rules(network, outage.tanks).items(), *((pump, b"CLOSED") for pump in pumps)]
    statuses = format_section(b"STATUS", (format_line(*row) for row in rows))
    drained = network.drained_tanks | np.isin(np.arange(len(network.node_ids)), list(outage.tanks))
    text = extend(_never_starting(lines, pumps), statuses)
    return replace(
        network,
        text=text,
        empty_tanks=network.empty_tanks | drained,
        drained_tanks=drained,
        before_outage=network.before_outage or network,
    )


def statuses_by_rules(network: Network, tanks: frozenset[int]) -> dict[bytes, bytes | float]:
    """What the model's rules do, once, about tanks that are drained."""
    if not (tanks and _has_rules(network.text)):
        return {}
    return ruled_statuses(network.text, _drained(network, tanks), network.time_s)


def _drained(network: Network, tanks: frozenset[int]) -> list[Line]:
    return with_levels(_lines(network.text), {network.node_tokens[node]: -np.inf for node in tanks})


@functools.lru_cache(maxsize=1)
def _has_rules(text: bytes) -> bool:
    return any(line.section == b"[RULES]" and line.element for line in _lines(text))


@functools.lru_cache(maxsize=1)
def _lines(text: bytes) -> list[Line]:
    """Cached, as a study makes many outages of one network."""
    return split_lines(text)


def _never_starting(lines: Iterable[Line], pumps: Sequence[bytes]) -> Iterable[Line]:
    for line in lines:
        if line.section == b"[PUMPS]" and line.element in pumps:
            yield line.with_tokens(*without_keywords(line, b"PAT"))
        elif line.section == b"[CONTROLS]" and len(line.tokens) > 1 and line.tokens[1] in pumps:
            yield replace(line, text=b"; " + line.text, tokens=[])
        else:
            yield line
