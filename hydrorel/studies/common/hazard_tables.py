"""Each pipe's and facility's motion and chance of damage, as tables."""

import numpy as np
import pandas as pd

from hydrorel.arrays import Floats
from hydrorel.earthquake.damage import Damage
from hydrorel.earthquake.notes import Notes
from hydrorel.earthquake.pipe_fragility import pipe_materials
from hydrorel.hydraulics.damage import BREAK, FAILED, LEAK
from hydrorel.network.model import Network
from hydrorel.studies.common.result import by_id


def pipe_hazard(network: Network, damage: Damage) -> pd.DataFrame:
    count, (shaking, deformation) = len(network.pipe_ids), damage.mean_rates_per_km
    probabilities = damage.worst[:count]
    materials = pipe_materials(network, damage.table, np.ones(count, bool), Notes())
    p_ground_failure, pgd_cm = damage.ground_failure
    columns = {
        "length_m": network.length_m,
        **{name: values[:count] for name, values in _motion(damage).items()},
        "repair_rate_per_km": shaking + deformation,
        "deformation_rate_per_km": np.where(np.isnan(shaking), np.nan, deformation),
        "p_leak": probabilities[:, LEAK],
        "p_break": probabilities[:, BREAK],
        "material": [material or None for material, _ in materials],
        "p_ground_failure": p_ground_failure,
        "pgd_cm": pgd_cm,
    }
    return by_id("pipe", network.pipe_ids, columns)


def facility_hazard(network: Network, damage: Damage) -> pd.DataFrame:
    first, facilities = len(network.pipe_ids), damage.facilities
    columns = {
        "tanks": [[network.node_ids[node] for node in sorted(f.outage.tanks)] for f in facilities],
        "pumps": [[network.link_ids[link] for link in sorted(f.outage.pumps)] for f in facilities],
        "pga_g": _motion(damage)["pga_g"][first:],
        "p_fail": damage.worst[first:, FAILED],
    }
    return by_id("facility", tuple(facility.name for facility in facilities), columns)


def _motion(damage: Damage) -> dict[str, Floats]:
    """Averaged along each component, and over any uncertain magnitude."""
    shaking = damage.shaking
    medians = {name: np.average(shake.median, 0, shaking.weights) for name, shake in shaking.motion.items()}
    return {
        name: damage.sites.means(v) for name, v in {"distance_km": shaking.distance_km, **medians}.items()
    }
