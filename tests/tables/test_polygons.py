"""Layers of polygons, and a network laid over one."""

import json
import sqlite3
from contextlib import closing

import numpy as np
import pytest
import shapely
from gis import FORMATS, drawn, reprojected, save_layer
from hypothesis import given
from hypothesis import strategies as st

from hydrorel import InputError
from hydrorel.network.overlay import OUTSIDE, Overlay, polygon_of_each_node
from hydrorel.network.reading.reader import read_network
from hydrorel.tables import limits
from hydrorel.tables.polygons import Polygons, is_polygon_layer, read_polygons

UTM, X, Y = "EPSG:32610", 550_000, 4_180_000
NODES = {"R": (X, Y), "A": (X + 1000, Y), "B": (X + 2000, Y), "C": (X + 3000, Y)}
PIPES = {"1": ("R", "A", 1000), "2": ("A", "B", 1000), "3": ("B", "C", 1000)}
DISTRICTS = [shapely.box(X - 50, Y - 50, X + 1500, Y + 50), shapely.box(X + 1500, Y - 50, X + 2500, Y + 50)]
NAMES = {"Region": ["Höhe", "007"]}


@pytest.fixture
def network(write):
    return read_network(write(drawn(NODES, PIPES)))


@pytest.mark.parametrize("crs", [UTM, "EPSG:4326", "EPSG:3857", "EPSG:2227"])
@pytest.mark.parametrize("ending", FORMATS)
def test_each_nodes_polygon_in_any_format_and_system(tmp_path, network, ending, crs):
    path = save_layer(tmp_path / f"districts{ending}", NAMES, reprojected(DISTRICTS, UTM, crs), crs)
    polygons = read_polygons(path, "region")
    found, warnings = polygon_of_each_node(network, polygons, UTM)
    assert polygons.values == NAMES["Region"]
    assert dict(zip(network.node_ids, found, strict=True)) == {"R": 0, "A": 0, "B": 1, "C": OUTSIDE}
    assert warnings == []


def test_a_model_with_no_system_is_taken_to_share_the_layers_and_a_warning_says_so(tmp_path, network):
    polygons = read_polygons(save_layer(tmp_path / "a.gpkg", NAMES, DISTRICTS, UTM), "region")
    found, (warning,) = polygon_of_each_node(network, polygons)
    assert found.tolist() == [0, 1, OUTSIDE, 0]
    assert "taken to be in WGS 84 / UTM zone 10N" in warning


def test_a_plane_is_not_laid_over_degrees_that_happen_to_fit(tmp_path, write):
    network = read_network(write(drawn({"R": (10, 40), "A": (20, 40)}, {"1": ("R", "A", 10)})))
    path = save_layer(tmp_path / "a.gpkg", {"region": ["Italy"]}, [shapely.box(5, 35, 25, 45)], "EPSG:4326")
    with pytest.raises(InputError, match="Give the model's coordinate system"):
        polygon_of_each_node(network, read_polygons(path, "region"))


def test_overlapping_polygons_give_the_first_with_a_warning(tmp_path, network):
    shapes = [DISTRICTS[1], shapely.box(X - 9, Y - 9, X + 2900, Y + 9)]
    polygons = read_polygons(save_layer(tmp_path / "a.gpkg", NAMES, shapes, UTM), "region")
    found, (warning,) = polygon_of_each_node(network, polygons, UTM)
    assert found.tolist() == [1, 0, OUTSIDE, 1]
    assert warning.endswith("take the first: B.")


@pytest.mark.parametrize("east", [(-180, -179.995), (180, 180.005)])
def test_across_180_degrees(tmp_path, write, east):
    network = read_network(write(drawn({"R": (179.99, -17), "A": (-179.99, -17)}, {"1": ("R", "A", 2130)})))
    shapes = [shapely.box(179.98, -18, 180, -16), shapely.box(east[0], -18, east[1], -16)]
    polygons = read_polygons(save_layer(tmp_path / "a.gpkg", NAMES, shapes, "EPSG:4326"), "region")
    pieces = Overlay.of(network, polygons).pieces(np.array([1]), np.arange(2))
    assert np.bincount(pieces.highest + 1, pieces.shares) == pytest.approx([0.25, 0.5, 0.25])


@pytest.mark.parametrize("ending", [".gpkg", ".zip"])
def test_several_layers_are_listed_and_one_is_chosen(tmp_path, ending):
    path = tmp_path / f"city{ending}"
    save_layer(path, NAMES, DISTRICTS, UTM, layer="wards")
    save_layer(path, {"region": ["all"]}, DISTRICTS[:1], UTM, layer="limits")
    with pytest.raises(InputError, match=rf"2 layers: 'wards', 'limits'.*city{ending}:wards"):
        read_polygons(path, "region")
    with pytest.raises(InputError, match=r"no layer 'ward'. Did you mean 'wards'"):
        read_polygons(f"{path}:ward", "region")
    assert read_polygons(f"{path}:Limits", "region").values == ["all"]


def test_what_is_no_layer_of_polygons(tmp_path, write):
    lines, table = save_layer(tmp_path / "a.gpkg", NAMES), write("region\nA\n", ".csv")
    areas = save_layer(tmp_path / "b.shp", NAMES, DISTRICTS, "EPSG:4326")
    assert [is_polygon_layer(each) for each in (lines, table, areas)] == [False, False, True]
    for path, message in ((lines, "has no polygons"), (table, "no GeoPackage"), (areas, "no longitudes")):
        with pytest.raises(InputError, match=message):
            read_polygons(path, "region")
    areas.with_suffix(".prj").unlink()
    with pytest.raises(InputError, match=r"no attribute 'ward'. It has 'Region'"):
        read_polygons(areas, "ward")
    areas.write_bytes(areas.read_bytes()[:-20])
    with pytest.raises(InputError, match="cut short"):
        read_polygons(areas, "region")


def test_too_many_points(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MOST_POINTS", 9)
    with pytest.raises(InputError, match="limit of 9 points"):
        read_polygons(save_layer(tmp_path / "a.gpkg", NAMES, DISTRICTS, UTM), "region")


@pytest.mark.parametrize("ending", [*FORMATS, ".vrt"])
def test_a_file_that_points_to_another_is_not_followed_under_any_name(tmp_path, ending):
    other = save_layer(tmp_path / "other.gpkg", NAMES, DISTRICTS, UTM)
    pointer = tmp_path / f"pointer{ending}"
    layer = f'<OGRVRTLayer name="other"><SrcDataSource>{other}</SrcDataSource></OGRVRTLayer>'
    for path in (pointer, pointer.with_suffix(".shx"), pointer.with_suffix(".dbf")):
        path.write_text(f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>")
    with pytest.raises(InputError, match=r"is no GeoPackage|no part of a shapefile"):
        read_polygons(pointer, "region")


def test_a_coordinate_system_in_another_file_is_not_read(tmp_path):
    shapefile = save_layer(tmp_path / "a.shp", NAMES, DISTRICTS, UTM)
    system = shapefile.with_suffix(".prj").rename(tmp_path / "system.txt")
    for text in (f"+init={system}:1", f"+proj=utm +zone=10 +nadgrids={system}", str(system)):
        shapefile.with_suffix(".prj").write_text(text)
        with pytest.raises(InputError, match="refers to another file"):
            read_polygons(shapefile, "region")
    path = save_layer(tmp_path / "a.geojson", NAMES, DISTRICTS, UTM)
    link = {"type": "link", "properties": {"href": system.as_uri(), "type": "esriwkt"}}
    path.write_text(json.dumps(json.loads(path.read_bytes()) | {"crs": link}))
    with pytest.raises(InputError, match="link is not followed"):
        read_polygons(path, "region")


@pytest.mark.parametrize(
    ("script", "message"),
    [
        (
            "PRAGMA writable_schema = ON; INSERT INTO sqlite_master VALUES ('table', 'far', 'far', 0, "
            "'CREATE VIRTUAL TABLE far USING VirtualOGR(''other.shp'')')",
            "'far' is no plain table",
        ),
        ("CREATE VIEW v AS SELECT * FROM a; UPDATE gpkg_contents SET table_name = 'v'", "is a query"),
        ("UPDATE gpkg_spatial_ref_sys SET definition = '+init=other:1'", "refers to another file"),
    ],
)
def test_a_geopackages_own_sql_is_not_run(tmp_path, script, message):
    path = save_layer(tmp_path / "a.gpkg", NAMES, DISTRICTS, UTM)
    with closing(sqlite3.connect(path)) as database:
        database.executescript(script)
    with pytest.raises(InputError, match=message):
        read_polygons(path, "region")


def test_a_geopackage_with_changes_that_are_not_yet_in_it(tmp_path):
    path = save_layer(tmp_path / "a.gpkg", NAMES, DISTRICTS, UTM, SPATIAL_INDEX="NO")
    with closing(sqlite3.connect(path)) as database:
        database.executescript("PRAGMA journal_mode = WAL; UPDATE a SET Region = 'new'")
        with pytest.raises(InputError, match="open in another program"):
            read_polygons(path, "region")
    assert read_polygons(path, "region").values == ["new", "new"]


# On a coarse grid, pipes often run along edges and through corners.
POINT = st.tuples(st.integers(0, 8), st.integers(0, 8))
BOX = st.tuples(POINT, st.integers(1, 5), st.integers(1, 5)).map(
    lambda b: shapely.box(*b[0], b[0][0] + b[1], b[0][1] + b[2])
)
RING = POINT.map(lambda p: shapely.Point(p).buffer(3.3, 2) - shapely.Point(p).buffer(1.3, 2))


@given(
    paths=st.lists(st.lists(POINT, min_size=2, max_size=4, unique=True), min_size=1, max_size=3),
    shapes=st.lists(BOX | RING, min_size=1, max_size=4),
    count=st.integers(1, 3),
)
def test_lengths_are_those_of_points_along_the_pipes(tmp_path_factory, paths, shapes, count):
    nodes = {f"{end}{k}": path[place] for k, path in enumerate(paths) for end, place in (("S", 0), ("E", -1))}
    lines = [shapely.LineString(path) for path in paths]
    pipes = {f"P{k}": (f"S{k}", f"E{k}", line.length) for k, line in enumerate(lines)}
    model = tmp_path_factory.mktemp("model") / "model.inp"
    model.write_text(drawn(nodes, pipes, [(f"P{k}", *p) for k, path in enumerate(paths) for p in path[1:-1]]))
    ranks = np.arange(len(shapes))
    polygons = Polygons("zones", [""] * len(shapes), np.array(shapes), ranks, None, False, [])
    pieces = Overlay.of(read_network(model), polygons).pieces(np.full(len(paths), count), ranks)
    found = np.zeros((count * len(paths), len(shapes) + 1))
    np.add.at(found, (pieces.sections, pieces.highest + 1), pieces.shares)

    along = (np.arange(1000 * count) + 0.5) / (1000 * count)
    points = np.concatenate([shapely.line_interpolate_point(line, along, normalized=True) for line in lines])
    top = np.max(
        [(rank + 1) * shapely.intersects(shape, points) for rank, shape in enumerate(shapes)], axis=0
    )
    expected = [np.bincount(row, minlength=len(shapes) + 1) / 1000 for row in top.reshape(-1, 1000)]
    assert found == pytest.approx(np.array(expected), abs=0.005)
    assert found.sum(axis=1) == pytest.approx(1)
