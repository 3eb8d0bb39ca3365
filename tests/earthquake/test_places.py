"""Epicentres, coordinate systems and ShakeMaps."""

import math

import numpy as np
import pandas as pd
import pyproj
import pytest
from common import shipped
from models import FORMS, TOWN
from scipy.integrate import quad
from scipy.interpolate import RegularGridInterpolator

import hydrorel

UTM, ORIGIN = "EPSG:32610", np.array([590_000, 4_100_000])
# The midpoint of P7, which runs from (1800, 50) to (2150, 50), and the centres of its two sections.
MIDPOINT, SECTIONS = np.array([1975, 50]), np.array([[1887.5, 50], [2062.5, 50]])


def lon_lat(point):
    return pyproj.Transformer.from_crs(UTM, "EPSG:4326", always_xy=True).transform(*(point + ORIGIN))


@pytest.fixture
def redrawn(write):
    """The town, with each point in metres moved by a function."""

    def save(move):
        head, _, tail = TOWN.read_text().partition("[COORDINATES]\n")
        rows = [line.split() for line in tail.splitlines()[:8]]
        moved = ("{} {:.12g} {:.12g}\n".format(node, *move(np.array([x, y], float))) for node, x, y in rows)
        return write(f"{head}[COORDINATES]\n{''.join(moved)}")

    return save


@pytest.mark.parametrize(
    ("size_m", "name"), [(1, "metres"), (0.3048, "feet"), (1000, "kilometres"), (7.5, "units of 7.5 m")]
)
def test_the_unit_of_the_coordinates_is_worked_out_and_stated(redrawn, size_m, name):
    epicenter = (MIDPOINT + np.array([12_000, 0])) / size_m
    result = hydrorel.hazard(redrawn(lambda point: point / size_m), magnitude=7, epicenter=epicenter)
    assert result.pipes.distance_km["P7"] == pytest.approx(12)
    assert f"coordinates are in {name}" in result.assumptions[0]


@pytest.mark.parametrize(("move", "crs"), [(ORIGIN.__add__, UTM), (lon_lat, "EPSG:4326"), (lon_lat, None)])
def test_an_epicentre_in_longitude_and_latitude(redrawn, move, crs):
    result = hydrorel.hazard(
        redrawn(move), magnitude=7, crs=crs, epicenter=lon_lat(MIDPOINT + np.array([12_000, 0]))
    )
    assert (result.pipes.distance_km["P7"], result.warnings) == (pytest.approx(12, rel=1e-3), [])


def test_the_rate_is_summed_along_a_long_bent_pipe(write):
    path = write(
        "[JUNCTIONS]\nJ 0 1\n[RESERVOIRS]\nR 50\n[PIPES]\nP R J 40000 500 120\n[OPTIONS]\nUnits LPS\n"
        "[COORDINATES]\nR 0 0\nJ 30000 10000\n[VERTICES]\nP 30000 0\n"
    )

    def rate(km):
        return 1e-4 * (100 / math.hypot(min(km, 30) - 5, max(km - 30, 0) + 4)) ** 2.25

    result = hydrorel.hazard(
        path, magnitude=7, epicenter="5000,-4000", ground_motion=lambda distance_km: 100 / distance_km
    )
    repairs = quad(rate, 0, 40, points=[30])[0]
    assert result.expected_repairs == pytest.approx(repairs, rel=1e-4)
    assert result.expected_leaks == pytest.approx(0.8 * (1 - math.exp(-repairs)), rel=1e-4)


def test_a_schematic_is_refused_unless_the_user_vouches_for_it():
    with pytest.raises(hydrorel.InputError, match=r"schematic.*--map-scale"):
        hydrorel.hazard(shipped("Net1"), magnitude=7, epicenter=(0, 0))
    result = hydrorel.hazard(shipped("Net1"), magnitude=7, epicenter=(0, 0), map_scale=100)
    assert result.pipes.distance_km["11"] == pytest.approx(math.hypot(4, 7), rel=0.01)
    assert "does not fit --map-scale" in result.warnings[0]


def test_a_node_left_at_the_origin_is_named(redrawn):
    def moved_to(place):
        return redrawn(lambda point: place if point[0] == 2150 else point + ORIGIN)

    options = {"magnitude": 7, "crs": UTM, "epicenter": lon_lat(np.array([0, 9000]))}
    with pytest.raises(hydrorel.InputError, match=r"P7 from J5 to J6 is drawn 4,\d+ km long"):
        hydrorel.hazard(moved_to((0, 0)), **options)
    assert "P7 from J5 to J6" in hydrorel.hazard(moved_to(ORIGIN - 5000), **options).warnings[0]


def test_coordinates_are_needed_only_where_the_table_is_silent(write):
    path = write(TOWN.read_text().replace("J6 2150 50", ""))
    with pytest.raises(hydrorel.InputError, match="there are none for pipe P7"):
        hydrorel.hazard(path, magnitude=7, epicenter=(0, 9000))
    table = pd.DataFrame({"pipe": ["P7"], "distance_km": [5]})
    assert hydrorel.hazard(path, magnitude=7, epicenter=(0, 9000), pipes=table).pipes.distance_km["P7"] == 5
    with pytest.raises(hydrorel.InputError, match="there are none for pipe P1"):
        hydrorel.hazard(FORMS / "coordinates_none.inp", magnitude=7, epicenter=(0, 9000))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"epicenter": (-122, 37)}, "not within 1,000 km.*with --crs"),
        ({"epicenter": (37, -122), "crs": UTM}, "lies around -121.9.*longitude,latitude"),
        ({"epicenter": (-122, 37), "crs": "EPSG:4326"}, "cannot be in WGS 84"),
        ({"epicenter": (-122, 37), "crs": "UTM"}, "such as EPSG:32610"),
    ],
)
def test_a_misplaced_epicentre(redrawn, options, message):
    with pytest.raises(hydrorel.InputError, match=message):
        hydrorel.hazard(redrawn(ORIGIN.__add__), magnitude=7, **options)


LONS, LATS = np.linspace(-122.1, -121.9, 25), np.linspace(37.1, 37, 13)
PGV, PGA = np.random.default_rng(0).uniform(10, 60, (2, 13, 25)).round(3)


def grid(fields, lons=LONS):
    """`fields` maps "NAME unit" to values. The nominal spacing is rounded, as USGS's is."""
    fields = {"LON dd": lons, "LAT dd": LATS[:, None], **fields}
    rows = np.stack(np.broadcast_arrays(*fields.values()), axis=-1).reshape(-1, len(fields))
    listed = (field.partition(" ")[::2] for field in fields)
    return (
        '<?xml version="1.0"?><shakemap_grid xmlns="http://earthquake.usgs.gov/eqcenter/shakemap">'
        '<event magnitude="6.9" event_description="Made up"/>'
        f'<grid_specification lon_min="{lons[0]}" lon_max="{lons[-1]}" lat_min="37" lat_max="37.1" '
        'nominal_lon_spacing="0.008" nominal_lat_spacing="0.008" nlon="25" nlat="13"/>'
        + "".join(
            f'<grid_field index="{n}" name="{name}" units="{unit}"/>'
            for n, (name, unit) in enumerate(listed, 1)
        )
        + "<grid_data>\n"
        + "".join(" ".join(f"{value:.4f}" for value in row) + "\n" for row in rows)
        + "</grid_data></shakemap_grid>"
    )


VERSION_3 = grid({"PGA": PGA, "PGV": PGV, "MMI": 7})
VERSION_4 = grid({"MMI intensity": 7, "PGA %g": PGA, "PGV cm/s": PGV})


@pytest.mark.parametrize("text", [VERSION_3, VERSION_4, VERSION_4.encode("utf-16")], ids=["3", "4", "utf-16"])
def test_a_shakemap_equals_a_separate_interpolation(redrawn, write, text):
    options = {"shakemap": write(text, ".xml"), "crs": UTM}
    pipe = hydrorel.hazard(redrawn(ORIGIN.__add__), **options).pipes.loc["P7"]
    pgv, pga = (
        RegularGridInterpolator((LONS, LATS), values.T)(list(map(lon_lat, SECTIONS))) for values in (PGV, PGA)
    )
    assert (pipe.pgv_cms, pipe.pga_g) == pytest.approx((pgv.mean(), pga.mean() / 100))
    assert pipe.repair_rate_per_km == pytest.approx(np.mean(1e-4 * pgv**2.25))
    result = hydrorel.msr(redrawn(ORIGIN.__add__), workers=1, **options)
    assert (result.pipes.p_leak["P7"], result.serviceability.mean < 0.99) == (pipe.p_leak, True)


def test_a_shakemap_across_the_date_line(redrawn, write):
    lons = (LONS + 302 + 180) % 360 - 180
    moved = hydrorel.hazard(
        redrawn(lambda point: np.add(lon_lat(point), (-58, 0))),
        shakemap=write(grid({"PGV": PGV}, lons), ".xml"),
    )
    plain = hydrorel.hazard(redrawn(lon_lat), shakemap=write(VERSION_3, ".xml"))
    assert list(moved.pipes.pgv_cms) == pytest.approx(list(plain.pipes.pgv_cms), rel=1e-5)


def test_scatter_takes_the_uncertainty_beside_a_shakemap(redrawn, tmp_path):
    (path := tmp_path / "quake_grid.xml").write_text(VERSION_4)
    model = redrawn(lon_lat)
    with pytest.raises(hydrorel.InputError, match="Give --shakemap-uncertainty"):
        hydrorel.hazard(model, shakemap=path, scatter=True)
    (tmp_path / "quake_uncertainty.xml").write_text(grid({"STDPGA": 0.2, "STDPGV ln(cm/s)": 0.55}))
    median, scattered = (
        hydrorel.hazard(model, shakemap=path, scatter=on).expected_repairs for on in (False, True)
    )
    assert scattered / median == pytest.approx(math.exp((2.25 * 0.55) ** 2 / 2))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (grid({"PGV": PGV}, LONS - 0.075), "does not cover pipe P.*Check --crs"),
        (grid({"STDPGV": 0.5}), "has no field PGV"),
        (grid({"PGV m/s": PGV}), "PGV in 'm/s'"),
        (grid({"PGV": np.nan}), "no valid PGV"),
        (VERSION_3[:5000], "not a whole ShakeMap"),
        (VERSION_3.replace('nlat="13"', 'nlat="14"'), "should have 350 rows"),
        (VERSION_3.replace('nlon="25" nlat="13"', 'nlon="13" nlat="25"'), "north-west corner"),
        ("<html></html>", "has no 'grid_specification'"),
        (b"PK\x03\x04", "Unpack it"),
    ],
    ids=range(9),
)
def test_a_shakemap_that_cannot_be_used(redrawn, write, text, message):
    with pytest.raises(hydrorel.InputError, match=message):
        hydrorel.hazard(redrawn(lon_lat), shakemap=write(text, ".xml"))


def test_a_shakemap_needs_a_place_on_the_earth(write):
    with pytest.raises(hydrorel.InputError, match="--crs EPSG"):
        hydrorel.hazard(TOWN, shakemap=write(VERSION_3, ".xml"))
