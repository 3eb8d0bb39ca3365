"""Rounded longitudes and latitudes, networks across 180 degrees, and bad cells in a ShakeMap."""

import json
import math

import numpy as np
import pyproj
import pytest
from models import ROOT

import hydrorel
from hydrorel.network.drawing import cut_path
from hydrorel.report.antimeridian import cut

FAULTS = ROOT / "tests/data/faults"
ROUNDED, ACROSS = FAULTS / "lonlat_rounded.inp", FAULTS / "antimeridian.inp"
ISLAND, BAD_GRID = FAULTS / "shakemap_bad_cell.inp", FAULTS / "shakemap_bad_cell.xml"
GEOD = pyproj.Geod(ellps="WGS84")
QUAKE = {"magnitude": 7, "epicenter": (-122.27, 37.9)}


def line_of(points, lengths_m, form=".9f"):
    sections = {
        "RESERVOIRS": ["N0 50"],
        "JUNCTIONS": [f"N{k} 0 1" for k in range(1, len(points))],
        "PIPES": [f"P{k} N{k} N{k + 1} {length} 200 100" for k, length in enumerate(lengths_m)],
        "OPTIONS": ["Units LPS"],
        "COORDINATES": [f"N{k} {x:{form}} {y:{form}}" for k, (x, y) in enumerate(points)],
    }
    return "".join("\n".join([f"[{name}]", *rows, ""]) for name, rows in sections.items())


def walk(steps=80):
    points = [(-122.2713, 37.7718)]
    for bearing in np.random.default_rng(1).normal(100, 40, steps):
        points.append(GEOD.fwd(*points[-1], bearing, 90)[:2])
    return points, [90] * steps


def test_degrees_rounded_to_three_decimals_are_still_degrees():
    for crs in (None, "EPSG:4326"):
        result = hydrorel.hazard(ROUNDED, crs=crs, **QUAKE)
        assert result.expected_repairs == pytest.approx(0.148, abs=5e-4)
        assert result.warnings == []
    assert "give --crs EPSG:4326" in hydrorel.hazard(ROUNDED, map_scale=1e5, **QUAKE).warnings[0]


@pytest.mark.parametrize(("form", "error_km"), [(".4f", 0.01), (".6g", 0.06), (".3f", 0.08), (".2f", 0.8)])
def test_rounding_moves_a_pipe_by_no_more_than_itself(write, form, error_km):
    points, lengths = walk()
    result = hydrorel.hazard(write(line_of(points, lengths, form)), **QUAKE)
    middles = (np.array(points[1:]) + points[:-1]) / 2
    expected = [GEOD.inv(*middle, *QUAKE["epicenter"])[2] / 1000 for middle in middles]
    assert result.pipes.distance_km.to_numpy() == pytest.approx(expected, abs=error_km)
    assert ("more decimals" in "".join(result.warnings)) == (form == ".2f")


@pytest.mark.parametrize(("form", "length_m"), [(".1f", 90), (".0f", 90), (".7f", 130), (".3f", 400)])
def test_degrees_that_do_not_fit_are_never_taken_for_a_plane(write, form, length_m):
    with pytest.raises(hydrorel.InputError, match="--crs EPSG:4326") as refusal:
        hydrorel.hazard(write(line_of(walk()[0], [length_m] * 80, form)), **QUAKE)
    assert "--map-scale" not in str(refusal.value)


def test_a_small_plane_in_kilometres_stays_one(write):
    model = write(line_of([(30.1, 20.1), (30.4, 20.5), (30.7, 20.1)], [500, 500]))
    assert "in kilometres" in hydrorel.check(model).coordinates


def grid_text(west, south, values, names=("PGV", "PGA")):
    """Five cells by five, of 0.05 degrees. `values` gives a cell's text from its column and row."""
    fields = (f'<grid_field index="{k}" name="{name}"/>' for k, name in enumerate(("LON", "LAT", *names), 1))
    rows = (
        f"{west + 0.05 * x:.4f} {south + 0.05 * (4 - y):.4f} {values(x, y)}"
        for y in range(5)
        for x in range(5)
    )
    bounds = f'lon_min="{west}" lon_max="{west + 0.2}" lat_min="{south}" lat_max="{south + 0.2}"'
    return (
        f'<shakemap_grid><grid_specification {bounds} nlon="5" nlat="5"/>{"".join(fields)}'
        f"<grid_data>{chr(10).join(rows)}</grid_data></shakemap_grid>"
    )


@pytest.mark.parametrize("crs", [None, "EPSG:4326", "EPSG:3857", "EPSG:3460"])
def test_across_180_degrees_is_like_anywhere_else(write, crs):
    lons = [179.985, 179.995, -179.995]
    to_model = pyproj.Transformer.from_crs("EPSG:4326", crs or "EPSG:4326", always_xy=True)
    model = write(line_of([to_model.transform(lon, -16.8) for lon in lons], [1066, 1066]))
    result = hydrorel.hazard(model, magnitude=7, epicenter=(-179.9, -16.8), crs=crs)
    expected = [GEOD.inv(lon, -16.8, -179.9, -16.8)[2] / 1000 for lon in (179.99, 180)]
    assert result.pipes.distance_km.tolist() == pytest.approx(expected, abs=1e-3)
    for west in (179.9, -180.1):
        grid = write(grid_text(west, -16.9, lambda x, y: f"{20 + 10 * x} 30"), ".xml")
        pgv = hydrorel.hazard(model, shakemap=grid, crs=crs).pipes.pgv_cms
        assert pgv.tolist() == pytest.approx([38, 40])


def test_the_map_and_the_geojson_do_not_go_round_the_world(tmp_path, monkeypatch):
    monkeypatch.setattr("hydrorel.report.page.pictures._picture", lambda inches, draw: "")
    result = hydrorel.hazard(ACROSS, magnitude=7, crs="EPSG:4326", out=tmp_path)
    whole, crossing = (
        f["geometry"] for f in json.loads((tmp_path / "pipes.geojson").read_text())["features"]
    )
    assert whole == {"type": "LineString", "coordinates": [[179.985, -16.8], [179.995, -16.8]]}
    assert crossing == {
        "type": "MultiLineString",
        "coordinates": [[[179.995, -16.8], [180, -16.8]], [[-180, -16.8], [-179.995, -16.8]]],
    }
    assert np.ptp(result.plot().axes[0].get_xlim()) < 0.1
    assert cut_path([(179.99, -16.8), (-179.995, -16.8)], [0.5])[0][0] == pytest.approx((179.9975, -16.8))


@pytest.mark.parametrize(
    ("path", "parts"),
    [
        ([[-179, 0], [177, 8]], [[[-179, 0], [-180, 2]], [[180, 2], [177, 8]]]),
        ([[180, 1], [-179, 2]], [[[-180, 1], [-179, 2]]]),
        ([[179, 1], [-180, 2]], [[[179, 1], [180, 2]]]),
        (
            [[179, 0], [-179, 2], [179, 4]],
            [[[179, 0], [180, 1]], [[-180, 1], [-179, 2], [-180, 3]], [[180, 3], [179, 4]]],
        ),
    ],
)
def test_a_line_is_cut_where_it_crosses(path, parts):
    assert [part.tolist() for part in cut(np.array(path, dtype=float))] == parts


def with_cell(text, place=(1, 1), good="40 30"):
    return lambda x, y: text if (x, y) == place else good


@pytest.mark.parametrize("bad", ["-1.9", "nan", "inf", "9999", "0", "null", ""])
def test_a_bad_cell_by_the_network_is_named(write, bad):
    grid = write(grid_text(168, -17.7, with_cell(f"{bad} 30")), ".xml")
    with pytest.raises(hydrorel.InputError, match=r"168\.0500,-17\.5500"):
        hydrorel.hazard(ISLAND, shakemap=grid)


def test_a_bad_cell_matters_only_where_damage_depends_on_it(write, cli):
    assert cli("hazard", ISLAND, "--shakemap", BAD_GRID)[0] == 2
    repairs = 1e-4 * 40**2.25 * 2.167
    far = write(grid_text(168, -17.7, with_cell("null -1", (4, 4))), ".xml")
    assert math.isclose(hydrorel.hazard(ISLAND, shakemap=far).expected_repairs, repairs)
    in_pga = write(grid_text(168, -17.7, with_cell("40 -1")), ".xml")
    result = hydrorel.hazard(ISLAND, shakemap=in_pga)
    assert math.isclose(result.expected_repairs, repairs)
    assert result.pipes.pga_g.isna().all()
    assert "no valid PGA" in result.warnings[0]
    with pytest.raises(hydrorel.InputError, match="no valid PGA"):
        hydrorel.hazard(ISLAND, shakemap=in_pga, fragility="isoyama-pga")


def test_a_bad_cell_of_the_uncertainty_is_named(write):
    grid = write(grid_text(168, -17.7, lambda x, y: "40 30"), ".xml")
    spread = write(grid_text(168, -17.7, with_cell("-0.01", good="0.5"), ["STDPGV"]), ".xml")
    with pytest.raises(hydrorel.InputError, match=r"no valid STDPGV in the cell at 168\.0500,-17\.5500"):
        hydrorel.hazard(ISLAND, shakemap=grid, scatter=True, shakemap_uncertainty=spread)
