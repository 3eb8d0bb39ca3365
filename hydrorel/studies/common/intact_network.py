"""The intact network, which every study starts from, and what its hydraulics assume."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hydrorel.arrays import States
from hydrorel.epanet import codes
from hydrorel.errors import SolveError, some_of
from hydrorel.hydraulics.settings import ATTEMPTS, HydraulicSettings
from hydrorel.hydraulics.solutions import Solutions
from hydrorel.hydraulics.solver import Solver
from hydrorel.network.day import once_each
from hydrorel.network.model import Network
from hydrorel.network.moment import format_time
from hydrorel.studies.common.damage_notes import removal_assumptions
from hydrorel.studies.common.pressure_slip import pressure_slip_warnings
from hydrorel.studies.common.result import by_id

_LOW_SERVICEABILITY = 0.99
_LOW_REQUIRED_PRESSURE_M = 2.0
_BURSTING_PRESSURE_M = 1000.0
# Solver settings that agree differ by less than these.
_OTHER_SERVICEABILITY = 2e-3
_OTHER_PRESSURE_M = 1.0


@dataclass(frozen=True)
class Baseline:
    intact: Solutions
    assumptions: list[str]
    warnings: list[str]
    by_hour: tuple[Solutions, ...] = ()  # of a whole day, whose first `intact` is


def solve_hourly_baseline(day: Network, settings: HydraulicSettings) -> Baseline:
    """Looking for a second answer takes many solves, so that is done at the busiest hour alone."""
    hours = [
        solve_baseline(hour, settings, Solver(hour, settings), other_answers=place == day.peak_hour)
        for place, hour in enumerate(day.hours)
    ]
    return Baseline(
        hours[0].intact,
        [_moment(day), *once_each([hour.assumptions[1:] for hour in hours])],
        once_each([hour.warnings for hour in hours]),
        tuple(hour.intact for hour in hours),
    )


def solve_baseline(
    network: Network, settings: HydraulicSettings, solver: Solver, other_answers: bool = True
) -> Baseline:
    no_damage = solver.damage.no_damage()
    intact = solver.solve(no_damage)
    if not intact.solved[0]:
        raise SolveError(
            f"Even with no damage, no solver setting gives a sound solution of {network.name} at "
            f"{format_time(network.time_s)}. Run it in EPANET with a full status report to find the "
            f"{_suspects(network)} at fault, or try another --time."
        )
    warnings = list(network.warnings)
    if other_answers:
        warnings += _other_answer(network, solver, no_damage, intact)
    warnings += _spilled_inflows(network, intact) + _bursting_pressures(network, intact)
    warnings += pressure_warnings(network, settings)
    if intact.serviceability[0] < _LOW_SERVICEABILITY:
        warnings.append(
            f"Even with no damage, {network.name} delivers only {intact.serviceability[0]:.1%} of its "
            "demand, so not all of the loss is the earthquake's. `hydrorel check` lists the nodes that are "
            "short; see also --required-pressure and --time."
        )
    return Baseline(intact, _assumptions(network, settings), warnings)


def pressure_warnings(network: Network, settings: HydraulicSettings) -> list[str]:
    if settings.demand_driven:
        return []
    law = settings.pressure_demand
    warnings = pressure_slip_warnings(network, law.required_m)
    if (
        law == network.pressure_demand
        and not settings.demand_driven
        and law.required_m < _LOW_REQUIRED_PRESSURE_M
    ):
        warnings.append(
            f"{network.name} is pressure-driven with a required pressure of only {law.required_m:.2g} m, as "
            "when its [OPTIONS] give none. A trickle then counts as full service, so the loss is "
            "understated. Give --required-pressure."
        )
    return warnings


def reliability_assumption(theta: float) -> str:
    return f"A node's reliability is its chance of getting at least {100 * (1 - theta):g}% of its demand."


def node_table(network: Network, solution: Solutions) -> pd.DataFrame:
    """The junctions in one solved state."""
    columns = {
        "demand_m3s": network.demand_m3s,
        "delivered_m3s": solution.delivered_m3s[0],
        "pressure_m": np.where(solution.isolated[0], np.nan, solution.pressure_m[0]),
        "isolated": solution.isolated[0],
    }
    return by_id("node", network.junction_ids, columns)


def _assumptions(network: Network, settings: HydraulicSettings) -> list[str]:
    return [_moment(network), delivery_assumption(network, settings), *removal_assumptions(network, settings)]


def _moment(network: Network) -> str:
    tanks = network.node_types == codes.TANK
    if network.hours:
        levels = ", with tanks empty" if network.drained_tanks.any() else ", with tanks as they are then"
        return (
            "One steady state, at any whole hour of the first 24 of the model's run, each as likely as the "
            f"next{levels if tanks.any() else ''}. Demands and intact figures are means over those hours."
        )
    levels = ", with tanks empty" if network.empty_tanks[tanks].all() else ", with tanks as they are then"
    moment = f"{format_time(network.time_s)} of the model's run{levels if tanks.any() else ''}"
    return f"One steady state, at {moment}."


def delivery_assumption(network: Network, settings: HydraulicSettings) -> str:
    if settings.demand_driven:
        return "A junction that water reaches gets all its demand, at any pressure."
    law, units = settings.pressure_demand, network.units
    required, minimum = (
        f"{pressure_m / units.pressure_m:.4g} {units.pressure_name}"
        for pressure_m in (law.required_m, law.minimum_m)
    )
    if law == network.pressure_demand:
        origin = "as in the file"
    else:
        origin = "--required-pressure" + ("" if units.pressure_name == "m" else f" {law.required_m:g} m")
    return f"Full demand from {required} ({origin}), none at {minimum}, exponent {law.exponent:g}."


def _suspects(network: Network) -> str:
    present = {"pump": network.link_types == codes.PUMP, "valve": network.link_types > codes.PUMP}
    return " or ".join(name for name, links in present.items() if links.any()) or "pipe"


def _spilled_inflows(network: Network, intact: Solutions) -> list[str]:
    demand = network.demand_m3s
    short = np.flatnonzero((demand < 0) & (intact.delivered_m3s[0] > _LOW_SERVICEABILITY * demand))
    if not len(short):
        return []
    taken = intact.delivered_m3s[0, short].sum() / demand[short].sum()
    return [
        f"Even with no damage, {network.name} can take only {abs(taken):.0%} of the inflow (negative demand) "
        f"at {some_of([network.junction_ids[node] for node in short])}. The rest is spilled here, where "
        "EPANET forces it through. Check the links that lead from there."
    ]


def _bursting_pressures(network: Network, intact: Solutions) -> list[str]:
    pressure_m, units = intact.pressure_m[0] * network.consumers, network.units
    if pressure_m.max() < _BURSTING_PRESSURE_M:
        return []
    return [
        f"Even with no damage, the pressure at {network.junction_ids[pressure_m.argmax()]} is "
        f"{pressure_m.max() / units.pressure_m:,.0f} {units.pressure_name}, which no pipe would stand, so "
        f"the service is overstated. Check the heads and pump speeds that {network.name} sets."
    ]


def _other_answer(network: Network, solver: Solver, no_damage: States, intact: Solutions) -> list[str]:
    """A warning if another solver setting gives the intact network another sound solution."""
    for attempt in ATTEMPTS[intact.attempt[0] + 1 :]:
        other = solver.trying([attempt]).solve(no_damage)
        # The pressure in a closed-off stretch with no demand is arbitrary, and matters to no one.
        shift_m = (
            np.abs(np.maximum(other.pressure_m, 0) - np.maximum(intact.pressure_m, 0))[0] * network.consumers
        )
        shift = abs(other.serviceability[0] - intact.serviceability[0])
        if other.solved[0] and (shift > _OTHER_SERVICEABILITY or shift_m.max() > _OTHER_PRESSURE_M):
            units = network.units
            return [
                f"{network.name} has two answers even when intact: another solver setting moves the pressure "
                f"at {network.junction_ids[shift_m.argmax()]} by {shift_m.max() / units.pressure_m:.3g} "
                f"{units.pressure_name}, and delivers {other.serviceability[0]:.1%} of the demand against "
                f"{intact.serviceability[0]:.1%}. Every state tries the settings in one order. Check the "
                "pumps, valves and controls near that node."
            ]
    return []
