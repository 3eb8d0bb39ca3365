"""Each pipe's motion, repair rate and probabilities, with no hydraulics."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from hydrorel.arrays import Floats
from hydrorel.earthquake.damage import Damage, assess
from hydrorel.earthquake.scenario import Scenario
from hydrorel.hydraulics.damage import BREAK, FAILED, LEAK
from hydrorel.network.model import Network
from hydrorel.network.reading.reader import Model, read_network
from hydrorel.studies.common.request import Call
from hydrorel.studies.common.result import FilePath, NetworkResult, by_id, check_out, deliver
from hydrorel.studies.damage_options import takes_damage_options
from hydrorel.studies.hazard.summary import hazard_summary


@dataclass(frozen=True, eq=False, repr=False)
class HazardResult(NetworkResult):
    """What the earthquake does to each pipe and facility. Motion is the median, and the rest are means."""

    expected_repairs: float
    expected_leaks: float
    expected_breaks: float
    pipes: pd.DataFrame
    facilities: pd.DataFrame

    _CSV_TABLES = ("pipes", "facilities")

    def __str__(self) -> str:
        return hazard_summary(self.to_dict(), self._network.units)


@takes_damage_options
def hazard(
    model: Model, *, encoding: str | None = None, out: FilePath | None = None, **damage: Any
) -> HazardResult:
    """Find each pipe's ground motion, repair rate and chances of a leak and of a break.

    The other options are those of `msr`.
    """
    call = Call.of("hazard", locals())
    scenario = Scenario.of(damage)
    check_out(HazardResult, out, model, *scenario.files)
    network = read_network(model, encoding)
    assessed = assess(network, scenario)
    pipes = pipe_hazard(network, assessed)
    repairs = (pipes.repair_rate_per_km * pipes.length_m / 1000).fillna(pipes.p_leak + pipes.p_break)
    result = HazardResult(
        model=network.name,
        assumptions=assessed.notes.assumptions,
        warnings=[*network.warnings, *assessed.notes.warnings],
        expected_repairs=float(repairs.sum()),
        expected_leaks=float(pipes.p_leak.sum()),
        expected_breaks=float(pipes.p_break.sum()),
        pipes=pipes,
        facilities=facility_hazard(network, assessed),
        _call=call,
        _network=network,
    )
    deliver(result, out)
    return result


def pipe_hazard(network: Network, damage: Damage) -> pd.DataFrame:
    count, (shaking, deformation) = len(network.pipe_ids), damage.mean_rates_per_km
    probabilities = damage.chances.marginal.probabilities[:count]
    columns = {
        "length_m": network.length_m,
        **{name: values[:count] for name, values in _motion(damage).items()},
        "repair_rate_per_km": shaking + deformation,
        "deformation_rate_per_km": np.where(np.isnan(shaking), np.nan, deformation),
        "p_leak": probabilities[:, LEAK],
        "p_break": probabilities[:, BREAK],
    }
    return by_id("pipe", network.pipe_ids, columns)


def facility_hazard(network: Network, damage: Damage) -> pd.DataFrame:
    first, facilities = len(network.pipe_ids), damage.facilities
    columns = {
        "tanks": [[network.node_ids[node] for node in sorted(f.outage.tanks)] for f in facilities],
        "pumps": [[network.link_ids[link] for link in sorted(f.outage.pumps)] for f in facilities],
        "pga_g": _motion(damage)["pga_g"][first:],
        "p_fail": damage.chances.marginal.probabilities[first:, FAILED],
    }
    return by_id("facility", tuple(facility.name for facility in facilities), columns)


def _motion(damage: Damage) -> dict[str, Floats]:
    """Averaged along each component, and over any uncertain magnitude."""
    shaking = damage.shaking
    medians = {name: np.average(shake.median, 0, shaking.weights) for name, shake in shaking.motion.items()}
    return {
        name: damage.sites.means(v) for name, v in {"distance_km": shaking.distance_km, **medians}.items()
    }
