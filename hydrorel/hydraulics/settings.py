"""What a hydraulic solve assumes, and the solver settings that it tries in turn."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from hydrorel.errors import InputError, check_number
from hydrorel.network.model import Network, PressureDemand
from hydrorel.network.moment import format_time
from hydrorel.network.units import FOOT_M
from hydrorel.options.command import usual
from hydrorel.options.hydraulics import Hydraulics
from hydrorel.options.units import as_given

DEFAULT_PRESSURE_DEMAND = PressureDemand(minimum_m=0.0, required_m=20.0, exponent=0.5)
# In pipes times states. A solve costs as much as this many pipes, whatever the network.
_SMALL_JOB, _PIPES_FOR_OVERHEAD = 1_000_000, 12
_SOLVES_WITH_REMOVAL = 10
# EPANET refuses a narrower span between the minimum and the required pressure.
_NARROWEST_SPAN = 0.1
# As a share of the total demand, between EPANET's own noise and its default.
_QTOL_SHARE = 2e-5
_QTOL_LIMITS_CFS = (1e-5, 1e-4)
# EPANET's RQTOL, the least head-loss gradient, in ft per cfs. Under its own 1e-7, rounding swamps the
# equations of an idle pipe between closed links.
IDLE_GRADIENT = 1e-4


@dataclass(frozen=True)
class HydraulicSettings:
    """An option of `Hydraulics` that has a field here reaches every study and engine, and the store."""

    pressure_demand: PressureDemand
    engine: str = "epanet"
    leak_ratio: float = usual(Hydraulics, "leak_ratio")
    leak_model: str = usual(Hydraulics, "leak_model")
    damage_model: str = usual(Hydraulics, "damage_model")
    negative_pressure: str = usual(Hydraulics, "negative_pressure")

    def __post_init__(self) -> None:
        if self.removes and self.engine == "wntr":
            raise InputError(
                f"--negative-pressure {self.negative_pressure} solves each state many times, and "
                "--engine wntr cannot take junctions out between solves. Use --engine native or epanet."
            )

    @property
    def removes(self) -> bool:
        """Whether junctions under negative pressure are taken out."""
        return self.negative_pressure != "siphon"

    @property
    def demand_driven(self) -> bool:
        return self.negative_pressure == "giraffe"


def settings_as_asked(network: Network, options: Mapping[str, Any]) -> HydraulicSettings:
    names = ("required_pressure", *(field.name for field in fields(HydraulicSettings)))
    return choose_settings(network, **{name: options[name] for name in names if name in options})


def choose_settings(
    network: Network, engine: str = "epanet", required_pressure: float | None = None, **others: Any
) -> HydraulicSettings:
    for moment in network.hours or (network,):
        if moment.total_demand_m3s == 0:
            raise InputError(no_demand_message(moment))
    law = network.pressure_demand or DEFAULT_PRESSURE_DEMAND
    if required_pressure is not None:
        lowest = law.minimum_m + _NARROWEST_SPAN * max(network.units.pressure_m, 1)
        check_number("--required-pressure (m)", required_pressure, lowest, exclude_low=True)
        law = PressureDemand(law.minimum_m, as_given(required_pressure), law.exponent)
    return HydraulicSettings(law, engine, **others)


def with_engine_chosen(settings: HydraulicSettings, network: Network, states: int) -> HydraulicSettings:
    """Under `auto`, a job that EPANET does in about two seconds is not worth loading compiled code for."""
    if settings.engine != "auto":
        return settings
    work = (
        states
        * (len(network.pipe_ids) + _PIPES_FOR_OVERHEAD)
        * (_SOLVES_WITH_REMOVAL if settings.removes else 1)
    )
    return replace(settings, engine="native" if work > _SMALL_JOB else "epanet")


def no_demand_message(network: Network) -> str:
    return (
        f"{network.name} has no demand at {format_time(network.time_s)}, so there is no service to "
        "measure. Use --time to pick an hour of its run that has some, or give its junctions demands."
    )


def with_flow_tolerance(network: Network, floored: bool = False) -> bytes:
    """The model's text, with a QTOL that suits its demand. It stands first, so that the file's own wins.

    A check valve stays open under a backflow of up to QTOL, and hundreds of outlets add that up.
    """
    floor = b"RQTOL %g\n" % IDLE_GRADIENT if floored else b""
    return b"[OPTIONS]\nQTOL %.3g\n%s[TITLE]\n" % (flow_tolerance_cfs(network), floor) + network.text


def flow_tolerance_cfs(network: Network) -> float:
    return float(np.clip(_QTOL_SHARE * network.total_demand_m3s / FOOT_M**3, *_QTOL_LIMITS_CFS))


@dataclass(frozen=True)
class Attempt:
    """EPANET's options of the same names."""

    checkfreq: int
    maxcheck: int
    damplimit: float
    accuracy: float
    flowchange: float  # as a share of the total demand; 0 for no limit
    trials: int
    # Also accept flows that the last trial moved by less than `flowchange`. EPANET's own tests cannot be met
    # where next to nothing flows, or under a pressure of thousands of metres.
    settles: bool = False
    floored: bool = False  # with IDLE_GRADIENT

    def tolerances(self, network: Network) -> tuple[float, float]:
        """ACCURACY, and FLOWCHANGE in the file's units. The file's own hold where they are tighter."""
        limits_m3s = (self.flowchange * network.total_demand_m3s, network.flow_change_m3s)
        flow_change = min((limit for limit in limits_m3s if limit), default=0) / network.units.flow_m3s
        return min(self.accuracy, network.accuracy), flow_change

    def unchecked(self) -> "Attempt":
        """The same search, taken far enough for a run whose result nothing checks."""
        return replace(
            self, accuracy=min(self.accuracy, 1e-4), flowchange=self.flowchange or 1e-3, trials=400
        )


# The first waits one trial longer than EPANET's default before it checks statuses. A check on the
# second trial shuts outlets that then have to reopen from zero flow, which doubles the trials on Net6.
ATTEMPTS = (
    Attempt(checkfreq=3, maxcheck=10, damplimit=0.0, accuracy=1e-3, flowchange=0.0, trials=60),
    Attempt(checkfreq=2, maxcheck=10, damplimit=0.0, accuracy=1e-4, flowchange=1e-4, trials=200),
    Attempt(checkfreq=10, maxcheck=100, damplimit=0.01, accuracy=1e-4, flowchange=1e-5, trials=400),
    Attempt(checkfreq=1, maxcheck=0, damplimit=0.0, accuracy=1e-4, flowchange=1e-4, trials=400),
    Attempt(checkfreq=5, maxcheck=50, damplimit=1.0, accuracy=1e-4, flowchange=0.0, trials=400),
    Attempt(
        checkfreq=2, maxcheck=10, damplimit=0.0, accuracy=1e-4, flowchange=1e-4, trials=200, floored=True
    ),
    Attempt(
        checkfreq=10, maxcheck=100, damplimit=0.01, accuracy=1e-4, flowchange=1e-4, trials=400, floored=True
    ),
    # The last trial of these follows a check of the statuses, so any change of one would move the flows.
    Attempt(
        checkfreq=10, maxcheck=200, damplimit=0.0, accuracy=1e-4, flowchange=1e-4, trials=201, settles=True
    ),
    Attempt(
        checkfreq=25, maxcheck=500, damplimit=1.0, accuracy=1e-4, flowchange=1e-3, trials=501, settles=True
    ),
)
