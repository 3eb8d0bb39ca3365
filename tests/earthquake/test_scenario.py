"""From an earthquake to each pipe's probabilities."""

import json
import math

import numpy as np
import pandas as pd
import pytest
from models import TOWN

import hydrorel


def study(**options):
    return hydrorel.msr(TOWN, workers=1, max_states=20, tolerance=0, **options)


def damaged(rate_per_km, length_m):
    return 1 - math.exp(-rate_per_km * length_m / 1000)


def test_the_most_specific_value_wins():
    table = pd.DataFrame(
        {
            "pipe": ["P1", "P2", "P3", "P4"],
            "p_break": [0.25, None, None, None],
            "repair_rate_per_km": [9, 0.5, None, None],
            "pgv_cms": [99, 99, 18.428, None],
            "distance_km": [9, 9, 9, 3.9],
        }
    )
    pipes = study(magnitude=7, distance=20, pipes=table).pipes
    chances = [damaged(0.5, 500), damaged(0.07036, 450), damaged(0.14501, 600), damaged(0.03478, 550)]
    assert list(pipes.p_leak[:5]) == pytest.approx([0, *(0.8 * p for p in chances)], rel=2e-4)
    assert list(pipes.p_break[:5]) == pytest.approx([0.25, *(0.2 * p for p in chances)], rel=2e-4)


def test_pgv_and_repair_rate():
    for options in ({"pgv": 25.414}, {"repair_rate": 0.14501}):
        assert study(**options).pipes.p_leak["P1"] == pytest.approx(0.8 * damaged(0.14501, 900), rel=2e-4)


def test_a_magnitude_alone_states_what_was_assumed():
    assumptions = " ".join(study(magnitude=7).assumptions)
    for fact in (
        "10 km",
        "Campbell 1997",
        "0.45 km",
        "HAZUS",
        "80% of damage is leaks",
        "1/6",
        "20 m",
        "0:00",
        "95%",
    ):
        assert fact in assumptions


def test_certain_damage_is_that_one_state():
    table = pd.DataFrame({"p_break": [1.0]}, index=pd.Index(["P1"], name="pipe"))
    result = study(pipes=table)
    assert (result.states_solved, result.serviceability.standard_error) == (1, 0)
    assert result.serviceability.mean == pytest.approx(hydrorel.solve(TOWN, break_="P1").serviceability)
    assert "no damage for 7 pipes" in result.warnings[0]


@pytest.mark.parametrize("method", ["hybrid", "full", "bnb", "mc"])
def test_no_damage_at_all(method):
    result = study(repair_rate=0, method=method)
    assert (result.serviceability.mean, result.serviceability.std) == (result.serviceability.intact, 0)
    assert "Worst states" not in str(result)


def test_theta_sets_what_counts_as_served():
    table = pd.DataFrame({"pipe": ["P1"], "p_break": [0.3]})
    nodes = hydrorel.solve(TOWN, break_="P1").nodes
    shortfall = 1 - nodes.delivered_m3s["J6"] / nodes.demand_m3s["J6"]
    reliabilities = [
        study(pipes=table, theta=theta).nodes.reliability["J6"]
        for theta in (0, shortfall - 0.01, shortfall + 0.01)
    ]
    assert reliabilities == pytest.approx([0.7, 0.7, 1])


@pytest.mark.parametrize(
    ("options", "warning"),
    [
        ({"magnitude": 8.5}, "fitted for magnitudes of 5 to 8"),
        ({"magnitude": 7, "distance": 1}, "fitted for distances of 3 to 60 km"),
        ({"repair_rate": 5}, "a pipe takes one at most"),
    ],
)
def test_warnings(options, warning):
    with pytest.warns(hydrorel.HydrorelWarning, match=warning):
        study(**options)


def test_figures_with_no_limit_claim_no_certainty_either():
    result = study(repair_rate=1e-6, method="mc")
    assert result.water_lost_mean_m3s == 0
    assert result.water_lost_standard_error_m3s > 0


def test_numpy_numbers_and_none_are_taken():
    table = pd.DataFrame({"pipe": ["P2"], "p_leak": np.float32(0.8), "p_break": np.float32(0.2)})
    options = {"leak_ratio": np.float32(0.25), "time": np.int16(12), "seed": np.int64(3), "cdf": None}
    result = study(magnitude=np.float32(7), pipes=table, **options)
    assert json.loads(json.dumps(result.to_dict()))["pipes"]["P2"]["p_leak"] == pytest.approx(0.8)
    assert "12:00" in " ".join(result.assumptions)
