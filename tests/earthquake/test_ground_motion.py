"""Each ground-motion model against independent values."""

import itertools
import math

import numpy as np
import pygmm
import pytest
from models import TOWN
from scipy.integrate import quad

import hydrorel
from hydrorel.earthquake.fragility import hazus
from hydrorel.earthquake.ground_motion import bssa2014, campbell1997, magnitudes
from hydrorel.earthquake.ground_motion.jayaram_baker2009 import Field


def medians(**options):
    return hydrorel.hazard(TOWN, **options).pipes.loc["P1", ["pga_g", "pgv_cms"]].to_numpy()


@pytest.mark.parametrize(
    ("magnitude", "distance", "pga_g", "pgv_cms", "rate_per_km"),
    [
        (6, 3.9, 0.41286, 18.428, 0.07036),
        (7, 3.9, 0.48616, 25.414, 0.14501),
        (7, 20, 0.24144, 13.473, 0.03478),
        (8.5, 4.9, 0.54065, 29.662, 0.20533),
    ],
)
def test_campbell_check_values(magnitude, distance, pga_g, pgv_cms, rate_per_km):
    assert medians(magnitude=magnitude, distance=distance) == pytest.approx([pga_g, pgv_cms], rel=1e-4)
    assert hazus.shaking_rate_per_km(pgv_cms) == pytest.approx(rate_per_km, rel=2e-4)


@pytest.mark.parametrize(
    ("options", "log_pga_gain", "further_log_pgv_gain"),
    [
        # Worked from the printed terms at M 7 and 10 km, where 0.75 tanh(0.51 * 0.45) is 0.169165.
        ({"fault": "reverse"}, 0.197210, -0.12),
        ({"site": "soft-rock"}, 0.046258, -0.15 - 0.0825),
        ({"site": "hard-rock"}, -0.106174, -0.30 - 0.169165 + 0.165),
        ({"bedrock_depth": 5}, 0, 0.740910 - 0.169165 + 0.165),
    ],
)
def test_campbell_site_and_fault_terms(options, log_pga_gain, further_log_pgv_gain):
    gains = np.log(medians(magnitude=7, **options) / medians(magnitude=7))
    assert gains == pytest.approx([log_pga_gain, log_pga_gain + further_log_pgv_gain], abs=1e-5)
    assert np.isfinite(medians(magnitude=7, distance=0, **options)).all()


@pytest.mark.parametrize(("magnitude", "sigma"), [(6, 0.4744), (7.3, 0.38457), (8, 0.38)])
def test_campbell_sigma(magnitude, sigma):
    motion = campbell1997.motion(magnitude, np.array([10.0]), "strike-slip", "firm-soil", 0.45)
    totals = [np.hypot(shake.between_event, shake.within_event)[0] for shake in motion.values()]
    assert totals == pytest.approx([math.hypot(sigma, 0.06), sigma])


def test_bssa_check_value():
    found = medians(magnitude=7, distance=10, ground_motion="bssa2014", vs30=400)
    assert found == pytest.approx([0.31479, 35.347], rel=1e-4)


@pytest.mark.parametrize(
    ("fault", "mechanism"), [("unspecified", "U"), ("strike-slip", "SS"), ("normal", "NS"), ("reverse", "RS")]
)
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_bssa_equals_pygmm(fault, mechanism):
    sites = np.array(list(itertools.product([0, 3, 25, 150, 290], [160, 250, 400, 760, 1400])), dtype=float)
    for magnitude in (3.5, 5, 5.8, 6.2, 7, 8.4):
        motion = bssa2014.motion(magnitude, sites[:, 0], fault, sites[:, 1])
        theirs = [
            pygmm.BooreStewartSeyhanAtkinson2014(
                pygmm.Scenario(mag=magnitude, dist_jb=distance, v_s30=vs30, mechanism=mechanism)
            )
            for distance, vs30 in sites
        ]
        for measure, shake in motion.items():
            assert shake.median == pytest.approx([getattr(model, measure[:3]) for model in theirs], rel=1e-6)
            sigmas = [getattr(model, f"ln_std_{measure[:3]}") for model in theirs]
            assert np.hypot(shake.between_event, shake.within_event) == pytest.approx(sigmas, rel=1e-6)


@pytest.mark.parametrize(("low", "high", "slope"), [(6, 8.5, 0.76), (5, 7, 2.3), (6.5, 7, 0)])
def test_an_uncertain_magnitude_is_integrated(low, high, slope):
    def p_break(magnitude):
        rate = (
            1e-4
            * bssa2014.motion(magnitude, np.array([10.0]), "strike-slip", 400)["pgv_cms"].median[0] ** 2.25
        )
        return 0.2 * (1 - math.exp(-0.9 * rate))

    expected = (
        quad(lambda m: p_break(m) * math.exp(-slope * m), low, high)[0]
        / quad(lambda m: math.exp(-slope * m), low, high)[0]
    )
    options = {"magnitude_range": (low, high), "magnitude_slope": slope, "ground_motion": "bssa2014"}
    assert hydrorel.hazard(TOWN, magnitude="uncertain", **options).pipes.p_break["P1"] == pytest.approx(
        expected, rel=2e-4
    )
    assert magnitudes.quadrature(low, high, slope)[1].sum() == pytest.approx(1)


@pytest.mark.parametrize(
    ("count", "width_km", "error"), [(1, 1, 1e-9), (31, 20, 1e-4), (1500, 5, 0.01), (1500, 60, 0.02)]
)
def test_the_field_has_the_stated_correlation(count, width_km, error):
    points = np.random.default_rng(0).random((count, 2)).round(3) * width_km
    points = np.vstack([points, points[:1]])  # two in one place
    field = Field(points)
    response = field.residuals(np.eye(field.places))
    stated = np.exp(-3 * np.linalg.norm(points[:, None] - points, axis=2) / 25.7)
    assert np.abs(response.T @ response - stated).max() < error
