"""Campbell's erratum of 2000, and PE among the ductile pipes."""

import numpy as np
import pandas as pd
import pytest
from models import TOWN

import hydrorel
from hydrorel.earthquake.ground_motion import campbell1997, campbell2000

DISTANCES_KM = np.array([3.0, 10, 20, 30, 60])


def medians(model, site, depth_km):
    return np.array(
        [shake.median for shake in model.motion(7, DISTANCES_KM, "reverse", site, depth_km).values()]
    )


def test_the_erratum_gives_another_implementations_values():
    table = pd.DataFrame({"pipe": [f"P{k}" for k in range(1, 6)], "distance_km": DISTANCES_KM})
    result = hydrorel.hazard(TOWN, magnitude=7, ground_motion="campbell2000", pipes=table)
    assert result.pipes.pgv_cms[table["pipe"]].tolist() == pytest.approx(
        [28.25, 19.55, 11.68, 7.64, 3.23], abs=6e-3
    )
    assert "erratum of 2000" in "".join(result.assumptions)


def test_it_changes_only_shallow_ground_which_at_no_depth_is_hard_rock():
    for site, depth_km in (("hard-rock", 0.2), ("firm-soil", 1), ("soft-rock", 3)):
        assert medians(campbell2000, site, depth_km) == pytest.approx(medians(campbell1997, site, depth_km))
    for site in ("firm-soil", "soft-rock"):
        assert medians(campbell2000, site, 0) == pytest.approx(medians(campbell1997, "hard-rock", 0))


@pytest.mark.parametrize(
    ("fragility", "per_km", "stands_in"),
    [("hazus", 0.3 * 1e-4 * 40**2.25, True), ("ala", 0.5 * 0.00241542 * 40, True), ("isoyama", None, False)],
)
def test_pe_is_ductile_and_that_is_said(fragility, per_km, stands_in):
    table = pd.DataFrame({"pipe": ["P1"], "material": ["HDPE"]})
    result = hydrorel.hazard(TOWN, pgv=40, fragility=fragility, pipes=table)
    per_km = per_km or 0.8 * hydrorel.hazard(TOWN, pgv=40, fragility=fragility).pipes.repair_rate_per_km["P1"]
    assert result.pipes.repair_rate_per_km["P1"] == pytest.approx(per_km)
    assert ("PE, which counts as ductile, like PVC: 1 pipe" in "".join(result.assumptions)) == stands_in
    assert "PE" not in "".join(result.warnings).replace(str(TOWN), "")
