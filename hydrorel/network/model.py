"""A water network as plain arrays, in SI and in EPANET's order."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hydrorel.arrays import Flags, Floats, Ints
from hydrorel.epanet import codes
from hydrorel.errors import InputError, closest
from hydrorel.network.intact_run import find_islands
from hydrorel.network.mends import Mends
from hydrorel.network.power_pumps import PowerPumps
from hydrorel.network.units import Units


@dataclass(frozen=True)
class PressureDemand:
    """delivered = demand * ((pressure - minimum) / (required - minimum)) ** exponent, from none to all."""

    minimum_m: float
    required_m: float
    exponent: float

    def share_delivered(self, pressure_m: Floats) -> Floats:
        span = self.required_m - self.minimum_m
        return np.clip((pressure_m - self.minimum_m) / span, 0, 1) ** self.exponent


@dataclass(frozen=True)
class Emitters:
    """flow = coefficient * pressure ** exponent, in m3/s and m."""

    junctions: Ints
    coefficients: Floats
    exponent: float

    def flow_m3s(self, junction_pressure_m: Floats) -> Floats:
        return self.coefficients * np.maximum(junction_pressure_m[..., self.junctions], 0) ** self.exponent


@dataclass(frozen=True, eq=False)
class Network:
    """Junctions come first among the nodes. Pipes may stand anywhere among the links."""

    name: str
    text: bytes  # an .inp file that EPANET opens, whose time zero is the moment studied
    time_s: int  # that moment, in the run of the user's file
    encoding: str
    units: Units
    headloss: str  # H-W, D-W or C-M
    specific_gravity: float
    accuracy: float
    flow_change_m3s: float  # 0 for no limit
    pressure_demand: PressureDemand | None  # None if the file is demand-driven
    warnings: tuple[str, ...]

    node_ids: tuple[str, ...]
    node_tokens: tuple[bytes, ...]  # the IDs as they stand in `text`
    node_types: Ints
    elevation_m: Floats  # a tank's bottom, a reservoir's head
    floor_m: Floats  # a tank's head at its lowest level
    empty_tanks: Flags
    drained_tanks: Flags  # those that are empty by an outage, and not in the model's own run
    demand_m3s: Floats  # of each junction, at time zero
    emitters: Emitters
    inflow_ceiling_m: float  # the head up to which a negative demand gives its water

    link_ids: tuple[str, ...]
    link_tokens: tuple[bytes, ...]
    link_types: Ints
    link_start: Ints
    link_end: Ints
    power_pumps: PowerPumps
    mends: Mends

    pipe_links: Ints  # each pipe's place among the links
    length_m: Floats
    diameter_m: Floats
    roughness: Floats  # as in the file
    minor_loss: Floats
    background_leakage: Floats  # each pipe's area and expansion, as in the file's [LEAKAGE]
    switched_pipes: Flags  # those that have a valve: they are closed, or a control or a rule names them

    before_outage: "Network | None" = None
    # The model at each hour of its first day, if this stands for them all. Its demands are then their means.
    hours: "tuple[Network, ...]" = ()

    @cached_property
    def demands_m3s(self) -> Floats:
        """By junction, with a row for each of the `hours`, or else one."""
        return np.array([moment.demand_m3s for moment in self.hours or (self,)])

    @cached_property
    def peak_hour(self) -> int:
        return int(np.maximum(self.demands_m3s, 0).sum(axis=1).argmax())

    @cached_property
    def pipe_ids(self) -> tuple[str, ...]:
        return tuple(self.link_ids[link] for link in self.pipe_links)

    @property
    def junction_ids(self) -> tuple[str, ...]:
        return self.node_ids[: len(self.demand_m3s)]

    @property
    def consumers(self) -> Flags:
        return self.demand_m3s > 0

    @property
    def sources(self) -> Ints:
        """Reservoirs, tanks with water, and junctions with a negative demand, such as wells."""
        fixed_heads = np.flatnonzero((self.node_types != codes.JUNCTION) & ~self.empty_tanks)
        return np.concatenate([np.flatnonzero(self.demand_m3s < 0), fixed_heads])

    @property
    def smooth_roughness(self) -> float:
        """For a fictitious pipe, in the file's units."""
        return {"H-W": 150.0, "D-W": 0.001, "C-M": 0.009}[self.headloss]

    @property
    def pressures_mean_the_same_in_epanet_22(self) -> bool:
        """It has only psi in US units and only m or kPa in metric ones, where it applies specific gravity."""
        if not self.units.metric:
            return self.units.pressure_name == "psi"
        return self.units.pressure_name == "kPa" or (self.units.pressure_name, self.specific_gravity) == (
            "m",
            1,
        )

    @property
    def total_demand_m3s(self) -> float:
        return float(self.demand_m3s[self.consumers].sum())

    @cached_property
    def islands(self) -> list[Ints]:
        return find_islands(self.link_start, self.link_end, self.node_types != codes.JUNCTION)

    @cached_property
    def end_elevations_m(self) -> Floats:
        """Of each pipe's start, and of its end. One at a reservoir takes the other's, unless both are."""
        ends = np.stack([self.link_start[self.pipe_links], self.link_end[self.pipe_links]])
        on_ground = self.node_types[ends] != codes.RESERVOIR
        return self.elevation_m[np.where(on_ground | ~on_ground[::-1], ends, ends[::-1])]

    def mended(self) -> "Network":
        empty = {self.node_tokens[node] for node in np.flatnonzero(self.empty_tanks)}
        return replace(self, text=self.mends.applied(self.text, empty))

    def on_tangents(self, tangents_m: Floats) -> "Network":
        """The same network, with a straight head curve in place of each pump's constant power."""
        return replace(self, text=self.power_pumps.on_tangents(self.text, tangents_m, self.units))

    @cached_property
    def _pipe_places(self) -> dict[str, int]:
        return {pipe: place for place, pipe in enumerate(self.pipe_ids)}

    def pipe_index(self, pipe: str) -> int:
        if pipe in self._pipe_places:
            return self._pipe_places[pipe]
        if pipe in self.link_ids:
            kind = "pump" if self.link_types[self.link_ids.index(pipe)] == codes.PUMP else "valve"
            raise InputError(f"{pipe!r} is a {kind} in {self.name}, not a pipe. Give a pipe's ID.")
        raise self._unknown("pipe", pipe, self.pipe_ids)

    @cached_property
    def _node_places(self) -> dict[str, int]:
        return {node: place for place, node in enumerate(self.node_ids)}

    def node_index(self, node: str) -> int:
        if node not in self._node_places:
            raise self._unknown("node", node, self.node_ids, "[JUNCTIONS], [RESERVOIRS] or [TANKS]")
        return self._node_places[node]

    @cached_property
    def _link_places(self) -> dict[str, int]:
        return {link: place for place, link in enumerate(self.link_ids)}

    def link_index(self, link: str) -> int:
        if link not in self._link_places:
            raise self._unknown("link", link, self.link_ids, "[PIPES], [PUMPS] or [VALVES]")
        return self._link_places[link]

    def junction_index(self, junction: str) -> int:
        if junction not in self.junction_ids:
            raise self._unknown("junction", junction, self.junction_ids)
        return self.junction_ids.index(junction)

    @cached_property
    def tanks(self) -> dict[str, int]:
        """Each tank's place among the nodes."""
        return {self.node_ids[node]: node for node in np.flatnonzero(self.node_types == codes.TANK).tolist()}

    @cached_property
    def pumps(self) -> dict[str, int]:
        """Each pump's place among the links."""
        return {self.link_ids[link]: link for link in np.flatnonzero(self.link_types == codes.PUMP).tolist()}

    def tank_node(self, tank: str) -> int:
        if tank not in self.tanks:
            raise self._unknown("tank", tank, tuple(self.tanks))
        return self.tanks[tank]

    def pump_link(self, pump: str) -> int:
        if pump not in self.pumps:
            raise self._unknown("pump", pump, tuple(self.pumps))
        return self.pumps[pump]

    def _unknown(self, kind: str, name: str, known: tuple[str, ...], section: str = "") -> InputError:
        match = closest(name, known)
        section = section or f"[{kind.upper()}S]"
        remedy = f"Did you mean {match!r}?" if match else f"Use an ID from its {section} section."
        return InputError(f"{self.name} has no {kind} {name!r}. {remedy}")
