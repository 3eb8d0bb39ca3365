"""Checked solutions of damage states."""

from dataclasses import dataclass

import numpy as np

from hydrorel.arrays import Flags, Floats, Ints
from hydrorel.hydraulics.settings import HydraulicSettings
from hydrorel.network.model import Network
from hydrorel.network.stand_ins import with_stand_ins, without_demands


@dataclass(frozen=True)
class Solutions:
    """One row per state. The rows of unsolved states mean nothing."""

    attempt: Ints  # the place in ATTEMPTS of the setting that solved the state, or -1
    pump_flows_m3s: Floats  # per constant-power pump
    tangents_m: Floats  # per constant-power pump; NaN if the state was solved without tangents
    serviceability: Floats
    water_lost_m3s: Floats
    relies_on_negative_pressure: Flags  # some delivered water passes a junction under negative pressure
    flow_m3s: Floats  # per pipe, at its start; 0 if it is closed, whatever its damage draws
    delivered_m3s: Floats  # per junction
    pressure_m: Floats  # per junction; 0 where isolated
    isolated: Flags  # per junction
    removed: Flags  # per junction: taken out for its negative pressure, and so isolated
    shut_off: Flags  # per junction: as `Tasks.dry`
    to_remove: Flags  # per junction: none, once a solution is final
    inflow_m3s: Floats  # per tank and reservoir
    pipe_loss_m3s: Floats  # per pipe: through its damage
    background_m3s: Floats  # through emitters and background leakage
    link_flow_m3s: Floats  # per link
    shut: Flags  # per link: closed by its status, or as a check valve or regulator closes
    stopped: Flags  # per link: that, or closed for want of head or of room in a tank
    regulating: Flags  # per link

    @property
    def solved(self) -> Flags:
        return self.attempt >= 0

    def network_solved(self, network: Network, settings: HydraulicSettings) -> Network:
        """The network as EPANET held it for the first state, but for the pipes that are shut or damaged."""
        network, tangents_m = with_stand_ins(network, settings.removes), self.tangents_m[0]
        if settings.demand_driven:
            network = without_demands(network, np.flatnonzero(self.shut_off[0]))
        return network.on_tangents(tangents_m) if np.isfinite(tangents_m).any() else network

    def take(self, rows: Ints) -> "Solutions":
        return Solutions(**{name: values[rows] for name, values in vars(self).items()})

    def put(self, rows: Ints, other: "Solutions") -> None:
        for name, values in vars(other).items():
            getattr(self, name)[rows] = values
