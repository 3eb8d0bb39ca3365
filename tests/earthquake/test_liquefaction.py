"""Ground failure from a layer, against values worked by hand.

At M 7 with groundwater at 5 ft, Km = 1.0981, Kw = 1.04 and Kd = 0.7763.
"""

import itertools
import json
import math

import numpy as np
import pandas as pd
import pytest
import shapely
from gis import FORMATS, drawn, reprojected, save_layer
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import hydrorel
from hydrorel import InputError
from hydrorel.earthquake.liquefaction.hazus import CLASSES

UTM, EAST, NORTH = "EPSG:32610", 550_000, 4_180_000
# At 0.2 g: the probability, and the deformation in inches.
VERY_HIGH, MODERATE = (0.218472, 12.4208), (0.0292463, 3.1052)
SHAKEN = {"magnitude": 7, "pipes": pd.DataFrame({"pipe": [*"ABC"], "pga_g": 0.2, "pgv_cms": 0})}


def band(west, east):
    return shapely.segmentize(shapely.box(EAST + west, NORTH - 500, EAST + east, NORTH + 500), 50)


def layer(
    folder, ending=".gpkg", crs=UTM, classes=("Very High", "M", "none"), edges=(-100, 1250, 2000, 4000)
):
    shapes = reprojected([band(*pair) for pair in itertools.pairwise(edges)], UTM, crs)
    return save_layer(folder / f"zones{ending}", {"susceptibility": list(classes)}, shapes, crs)


@pytest.fixture
def model(write):
    """Three pipes of 1 km in a row. A is on very high ground, and so is a quarter of B, before moderate."""
    nodes = {f"N{k}": (EAST + 1000 * k, NORTH) for k in range(4)}
    return write(drawn(nodes, {pipe: (f"N{k}", f"N{k + 1}", 1000) for k, pipe in enumerate("ABC")}))


def hazus_rate(probability, inches):
    return probability * inches**0.56


@pytest.mark.parametrize(
    ("name", "pga_g", "probability", "inches"),
    [
        ("very high", 0.08, 0, 12),
        ("very high", 0.1, 0.0194830, 12),
        ("very high", 0.2, *VERY_HIGH),
        ("very high", 0.5, 0.218910, 77.63),
        ("high", 0.14, 0.0269346, 6),
        ("high", 0.2, 0.107528, 6.2104),
        ("moderate", 0.16, 0.00588429, 2),
        ("moderate", 0.2, *MODERATE),
        ("moderate", 0.5, 0.0875638, 41.4027),
        ("low", 0.22, 0.00198770, 1),
        ("low", 0.5, 0.0437819, 14.6388),
        ("very low", 0.3, 0.00294215, 1.43317),
    ],
)
def test_each_class(name, pga_g, probability, inches):
    assert CLASSES[name].probability(pga_g, 7, 1.524) == pytest.approx(probability, rel=1e-5)
    assert CLASSES[name].deformation_cm(pga_g, 7) == pytest.approx(2.54 * inches, rel=1e-5)


@pytest.mark.parametrize("crs", [UTM, "EPSG:4326", "EPSG:2227"])
@pytest.mark.parametrize("ending", FORMATS)
def test_by_the_length_in_each_zone_in_any_format_and_system(tmp_path, model, ending, crs):
    result = hydrorel.hazard(model, liquefaction=layer(tmp_path, ending, crs), crs=UTM, **SHAKEN)
    pipes, mixed = result.pipes, 0.25 * VERY_HIGH[0] + 0.75 * MODERATE[0]
    inches = (0.25 * math.prod(VERY_HIGH) + 0.75 * math.prod(MODERATE)) / mixed
    rates = [hazus_rate(*VERY_HIGH), 0.25 * hazus_rate(*VERY_HIGH) + 0.75 * hazus_rate(*MODERATE), 0]
    assert list(pipes.p_ground_failure) == pytest.approx([VERY_HIGH[0], mixed, 0], abs=1e-5)
    assert list(pipes.pgd_cm[:2]) == pytest.approx([2.54 * VERY_HIGH[1], 2.54 * inches], rel=1e-4)
    assert list(pipes.deformation_rate_per_km) == pytest.approx(rates, abs=1e-5)
    assert pipes.p_break["A"] == pytest.approx(0.8 * (1 - math.exp(-rates[0])), rel=1e-5)
    assert "very high 1.25, moderate 0.75, none 1." in " ".join(result.assumptions)


def test_groundwater_magnitude_and_material(tmp_path, model):
    """At M 6 and 20 ft, Km = 1.3078, Kw = 1.37 and Kd = 0.4025, so settlement exceeds spread."""
    pipes = SHAKEN["pipes"].assign(material="DI")
    options = {"magnitude": 6, "groundwater_depth": "20ft", "liquefaction": layer(tmp_path), "pipes": pipes}
    pipe = hydrorel.hazard(model, **options).pipes.loc["A"]
    assert (pipe.p_ground_failure, pipe.pgd_cm) == pytest.approx((0.139254, 30.48), rel=1e-5)
    assert pipe.deformation_rate_per_km == pytest.approx(0.3 * hazus_rate(0.139254, 12), rel=1e-5)
    pipe = hydrorel.hazard(model, fragility="ala", **options).pipes.loc["A"]
    assert pipe.deformation_rate_per_km == pytest.approx(0.139254 * 0.5 * 2.58315 * 30.48**0.319, rel=1e-4)


def test_scatter_averages_over_the_pga(tmp_path, model):
    def motion(distance_km):
        median = np.ones_like(distance_km)
        return {"pgv_cms": median, "pga_g": 0.15 * median, "between_event": 0.3, "within_event": 0.4}

    def weighted(z):
        return np.clip(9.09 * 0.15 * math.exp(0.5 * z) - 0.82, 0, 1) * 0.25 / 1.142024 * stats.norm.pdf(z)

    result = hydrorel.hazard(
        model, magnitude=7, ground_motion=motion, scatter=True, liquefaction=layer(tmp_path)
    )
    expected = integrate.quad(weighted, -8, 8, limit=200)[0]
    assert result.pipes.p_ground_failure["A"] == pytest.approx(expected, rel=0.01)


def test_an_uncertain_magnitude_averages_over_it(tmp_path, model):
    def weighted(m):
        density = 0.76 * math.exp(-0.76 * (m - 6)) / (1 - math.exp(-0.76 * 2.5))
        return density * 0.998 * 0.25 / 1.04 / (0.0027 * m**3 - 0.0267 * m**2 - 0.2055 * m + 2.9188)

    pipes = hydrorel.hazard(model, liquefaction=layer(tmp_path), **SHAKEN | {"magnitude": "uncertain"}).pipes
    assert pipes.p_ground_failure["A"] == pytest.approx(integrate.quad(weighted, 6, 8.5)[0])


def test_a_shakemap_gives_the_magnitude_and_the_pga(tmp_path, model, write):
    fields = [
        f'<grid_field index="{k}" name="{name}"/>' for k, name in enumerate(("LON", "LAT", "PGV", "PGA"), 1)
    ]
    cells = "\n".join(f"{lon} {lat} 10 20" for lat in (38, 37) for lon in (-123, -122))
    grid = (
        '<shakemap_grid><event magnitude="7"/><grid_specification lon_min="-123" lon_max="-122" lat_min="37" '
        f'lat_max="38" nlon="2" nlat="2"/>{"".join(fields)}<grid_data>{cells}</grid_data></shakemap_grid>'
    )
    options = {"liquefaction": layer(tmp_path), "crs": UTM}
    pipes = hydrorel.hazard(model, shakemap=write(grid, ".xml"), **options).pipes
    assert pipes.deformation_rate_per_km["A"] == pytest.approx(hazus_rate(*VERY_HIGH), rel=1e-5)
    with pytest.raises(InputError, match="states no magnitude"):
        hydrorel.hazard(model, shakemap=write(grid.replace(' magnitude="7"', ""), ".xml"), **options)


def test_a_pipe_with_no_coordinates_is_refused(tmp_path, write):
    nodes = {"R": (EAST, NORTH), "J": (EAST + 1000, NORTH), "K": None}
    model = write(drawn(nodes, {"A": ("R", "J", 1000), "B": ("J", "K", 1000)}))
    with pytest.raises(InputError, match="none for pipe B"):
        hydrorel.hazard(model, magnitude=7, liquefaction=layer(tmp_path))


def test_a_users_fragility_gets_each_zones_ground(tmp_path, model):
    def fragility(pgd_cm):
        return {"repair_rate_per_km": np.full_like(pgd_cm, 0.1), "deformation_rate_per_km": pgd_cm}

    pipe = hydrorel.hazard(model, liquefaction=layer(tmp_path), fragility=fragility, **SHAKEN).pipes.loc["A"]
    assert pipe.repair_rate_per_km == pytest.approx(0.1 + 2.54 * math.prod(VERY_HIGH), rel=1e-5)


def test_a_pipes_own_deformation_wins(tmp_path, model):
    pipes = SHAKEN["pipes"].assign(pgd_cm=[2.54, None, None])
    result = hydrorel.hazard(model, magnitude=7, pipes=pipes, liquefaction=layer(tmp_path))
    assert list(result.pipes.loc["A", ["p_ground_failure", "deformation_rate_per_km"]]) == [1, 1]
    assert any("is not used for 1 pipe (A)" in warning for warning in result.warnings)


def test_overlaps_take_the_highest_class_and_gaps_none(tmp_path, model):
    shapes = [band(-100, 2000), band(500, 1000)]
    path = save_layer(tmp_path / "zones.gpkg", {"LIQ": ["M", "VH"]}, shapes, UTM)
    result = hydrorel.hazard(model, liquefaction=path, columns="susceptibility=LIQ", crs=UTM, **SHAKEN)
    expected = [(VERY_HIGH[0] + MODERATE[0]) / 2, MODERATE[0], 0]
    assert list(result.pipes.p_ground_failure) == pytest.approx(expected, abs=1e-5)
    assert "1 of the 3 km of pipe (C) lie where it gives no class" in result.warnings[0]
    assert "0.5 of the 3 km of pipe (A) lie in polygons of several classes" in result.warnings[1]


@given(edge=st.floats(1, 2999), sectioned=st.booleans())
def test_the_length_that_fails_follows_the_zones_edge(tmp_path_factory, edge, sectioned):
    """A bent pipe, which an epicentre cuts into sections."""
    folder = tmp_path_factory.mktemp("edge")
    nodes, bend = {"R": (EAST, NORTH), "J": (EAST + 3000, NORTH + 400)}, [("A", EAST + 3000, NORTH)]
    (folder / "bent.inp").write_text(drawn(nodes, {"A": ("R", "J", 3400)}, bend))
    result = hydrorel.hazard(
        folder / "bent.inp",
        magnitude=7,
        epicenter=(EAST, NORTH + 9000) if sectioned else None,
        ground_motion=lambda distance_km: {"pgv_cms": 0 * distance_km + 1, "pga_g": 0 * distance_km + 0.2},
        liquefaction=layer(folder, ".geojson", UTM, ("none", "VH"), (-100, edge, 4000)),
    )
    assert result.pipes.p_ground_failure["A"] == pytest.approx(VERY_HIGH[0] * (1 - edge / 3400), rel=1e-5)


@pytest.mark.parametrize(
    ("zones", "options", "message"),
    [
        (
            {"edges": (9000, 9100, 9200, 9300)},
            {},
            "misses the network. It spans x 559000 to .* x 550000 to 553000",
        ),
        ({"crs": "EPSG:4326"}, {}, "misses the network.*--crs"),
        ({"classes": ("1", "2", "3")}, {}, "3 problems(.|\n)*number is not read"),
        ({"classes": ("", "water", "")}, {}, "gives no polygon a susceptibility"),
        ({}, {"columns": "susceptibility=LIQ"}, "no attribute 'LIQ'. It has 'susceptibility'"),
        ({}, {"fragility": "isoyama"}, "no rate from deformation"),
        ({}, {"fragility": lambda pgv_cms: pgv_cms}, "no parameter pgd_cm"),
        ({}, {"magnitude": None, "pgv": 30}, "Give --magnitude or --shakemap"),
        ({}, {"liquefaction": None, "groundwater_depth": 2}, "no effect without --liquefaction"),
    ],
)
def test_refusals(tmp_path, model, zones, options, message):
    with pytest.raises(InputError, match=message):
        hydrorel.hazard(model, **{"magnitude": 7, "liquefaction": layer(tmp_path, **zones)} | options)


def test_it_reaches_the_hydraulics_and_a_sweep_compares_it(cli, tmp_path, model):
    """A break in A leaves nobody with water, and the ground alone breaks it."""
    table = tmp_path / "pipes.csv"
    SHAKEN["pipes"].assign(p_break=[None, 0, 0]).to_csv(table, index=False)
    options = "--magnitude", 7, "--pipes", table, "--workers", 1, "--json"
    code, output, errors = cli(
        "msr", model, "--liquefaction", layer(tmp_path), "--leak-ratio", 1e-9, *options
    )
    assert code == 0, errors
    served = 1 - 0.8 * (1 - math.exp(-hazus_rate(*VERY_HIGH)))
    assert json.loads(output)["serviceability"]["mean"] == pytest.approx(served, abs=1e-4)
    zones = "--liquefaction", f"none,{tmp_path / 'zones.gpkg'}", "--groundwater-depth", 1.524
    code, output, errors = cli("sweep", model, *zones, "--leak-ratio", 1e-9, *options)
    assert code == 0, errors
    assert [case["serviceability"]["mean"] for case in json.loads(output)["cases"]] == pytest.approx(
        [1, served], abs=1e-4
    )
