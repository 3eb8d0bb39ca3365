"""Motion that varies about its median."""

import functools

import numpy as np
import pandas as pd
import pytest
import wntr
from common import both_engines, shipped
from models import ELEVEN, FORMS
from scipy.stats.qmc import MultivariateNormalQMC

import hydrorel
from hydrorel.earthquake.damage import assess
from hydrorel.earthquake.scenario import Scenario
from hydrorel.network.reading.reader import read_network

# BSSA 2014 at M 7, 10 km and 400 m/s.
OPTIONS = {"magnitude": 7, "ground_motion": "bssa2014", "scatter": True}
MEDIAN_CMS, TAU, PHI = 35.347, 0.346, 0.552


def stated_covariance(path):
    model = wntr.network.WaterNetworkModel(str(path))
    centres = np.array(
        [np.add(p.start_node.coordinates, p.end_node.coordinates) / 2000 for _, p in model.pipes()]
    )
    return TAU**2 + PHI**2 * np.exp(-3 * np.linalg.norm(centres[:, None] - centres, axis=2) / 25.7)


def test_sampled_fields_show_the_stated_sigma_and_correlation(write):
    places_km = [0, 0.2, 1, 3, 8, 20, 45]
    path = write(
        "[RESERVOIRS]\nN0 9\n[JUNCTIONS]\n"
        + "".join(f"N{n} 0 1\n" for n in range(1, 7))
        + "[PIPES]\n"
        + "".join(f"P{n} N{n} N{n + 1} {1000 * km} 200 99\n" for n, km in enumerate(np.diff(places_km)))
        + "[OPTIONS]\nUnits LPS\n[COORDINATES]\n"
        + "".join(f"N{n} {1000 * km} 0\n" for n, km in enumerate(places_km))
    )
    rng = np.random.default_rng(0)
    logs = np.log(
        assess(read_network(path), Scenario(**OPTIONS)).scatter.sample(rng.random((100_000, 4)), rng)[
            "pgv_cms"
        ]
    )
    assert logs.mean(axis=0) == pytest.approx(np.log(MEDIAN_CMS), abs=0.01)
    assert np.cov(logs.T) == pytest.approx(stated_covariance(path), abs=0.006)


@pytest.fixture(scope="module")
def brute_force():
    """Every state of the 11-pipe network, weighed under many fields drawn from the dense covariance."""
    network = read_network(ELEVEN)
    states = np.indices([3] * 11, np.uint8).reshape(11, -1).T
    service = both_engines(network)[0].evaluate(states).values[:, 0]

    fields = MultivariateNormalQMC(np.zeros(11), stated_covariance(ELEVEN), rng=0).random(2**15)
    damaged = 1 - np.exp(-1e-4 * (MEDIAN_CMS * np.exp(fields)) ** 2.25 * network.length_m / 1000)
    chances = np.stack([1 - damaged.T, 0.8 * damaged.T, 0.2 * damaged.T], axis=1).copy()
    first, last = (
        functools.reduce(lambda a, b: (a[:, None] * b).reshape(-1, len(fields)), part)
        for part in (chances[:5], chances[5:])
    )
    return np.sum(service.reshape(3**5, 3**6) @ last * first) / len(fields), damaged.mean(axis=0)


@pytest.mark.parametrize("method", ["hybrid", "mc"])
@pytest.mark.usefixtures("shared_baselines")
def test_intervals_cover_brute_force(brute_force, by_seed, method):
    mean, damaged = brute_force
    results = by_seed(
        40, hydrorel.msr, ELEVEN, method=method, tolerance=0.015, workers=1, engine="native", **OPTIONS
    )
    services = [result.serviceability for result in results]
    assert sum(service.interval_low <= mean <= service.interval_high for service in services) >= 36
    means = [service.mean for service in services]
    assert np.mean(means) == pytest.approx(mean, abs=3.5 * np.std(means) / np.sqrt(40))
    assert list(results[0].pipes.p_leak) == pytest.approx(0.8 * damaged, rel=2e-3)


def test_one_seed_gives_one_result_with_everything_at_once():
    options = {
        **OPTIONS,
        "magnitude": "uncertain",
        "tank_type": "steel-anchored",
        "power_cut": 0.2,
        "max_states": 96,
    }
    alone, shared = (hydrorel.msr(shipped("Net3"), workers=workers, **options) for workers in (1, 2))
    assert alone.to_dict() == shared.to_dict()
    assert (len(alone.likeliest_states), alone.to_dict()["worst_states"][0]["probability"]) == (0, None)
    assert any("schematic" in warning for warning in alone.warnings)


def test_a_tables_motion_does_not_scatter():
    table = pd.DataFrame({"pipe": ["1"], "pgv_cms": [MEDIAN_CMS]})
    rates = hydrorel.hazard(ELEVEN, pipes=table, **OPTIONS).pipes.repair_rate_per_km
    assert rates["2"] / rates["1"] == pytest.approx(np.exp(2.25**2 * (TAU**2 + PHI**2) / 2), rel=1e-4)


def test_a_model_with_no_coordinates_scatters_as_one_place():
    result = hydrorel.msr(FORMS / "coordinates_none.inp", max_states=64, tolerance=0, workers=1, **OPTIONS)
    assert "puts them in one place" in result.warnings[0]


def test_without_scatter_the_assumptions_say_what_that_costs():
    for scatter in (False, True):
        assumptions = " ".join(hydrorel.hazard(ELEVEN, magnitude=7, scatter=scatter).assumptions)
        assert ("understates" in assumptions) != scatter
