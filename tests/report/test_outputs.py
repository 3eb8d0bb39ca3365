"""The files of --out."""

import csv
import errno
import hashlib
import html
import io
import json
import re
import shlex
from pathlib import Path

import pandas as pd
import pyproj
import pytest
from models import ELEVEN, ELEVEN_TABLE, FORMS, TOWN, town

import hydrorel
from hydrorel.report.files import as_csv


@pytest.fixture(autouse=True)
def no_pictures(monkeypatch):
    """They take most of the time, and the tests of the browser and the plots draw them."""
    monkeypatch.setattr("hydrorel.report.page.pictures._picture", lambda inches, draw: "")


def features(path):
    kind = path.stem.removesuffix("s")
    return {f["properties"].pop(kind): f for f in json.loads(path.read_text())["features"]}


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def shown_command(folder):
    markup = re.search(r'<pre id="command">(.*?)</pre>', (folder / "report.html").read_text("utf-8"))[1]
    return html.unescape(re.sub(r"</?span>", "", markup))


def test_geojson_has_the_drawing_and_the_tables_values(write, tmp_path):
    model = write(
        town("[VERTICES]", "P7 1900 120", "P7 2000 120", P1="=007").replace("J1 900 500", "J1 inf 500")
    )
    document = hydrorel.solve(model, break_="P7", out=tmp_path / "out").to_dict()
    pipes, nodes = (features(tmp_path / "out" / f"{kind}.geojson") for kind in ("pipes", "nodes"))
    assert {name: pipe["properties"] for name, pipe in pipes.items()} == document["pipes"]
    assert {name: node["properties"] for name, node in nodes.items()} == document["nodes"]
    assert pipes["P7"]["geometry"]["coordinates"] == [[1800, 50], [1900, 120], [2000, 120], [2150, 50]]
    assert nodes["J6"]["geometry"] == {"type": "Point", "coordinates": [2150, 50]}
    assert nodes["J1"]["geometry"] is pipes["=007"]["geometry"] is None
    assert "LOCAL_CS" in json.loads((tmp_path / "out/pipes.geojson").read_text())["crs"]["properties"]["name"]
    assert "for want of coordinates: 1 node" in (tmp_path / "out/report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("study", "options"),
    [
        ("hazard", {"pgv": 30}),
        ("solve", {}),
        ("maxflow", {"broken": 1, "supply": "unlimited", "capacity": "unlimited", "workers": 1}),
    ],
)
def test_crs_alone_gives_longitude_and_latitude(tmp_path, study, options):
    assert getattr(hydrorel, study)(TOWN, crs="EPSG:27700", out=tmp_path, **options).warnings == []
    end = features(tmp_path / "pipes.geojson")["P7"]["geometry"]["coordinates"][-1]
    latitude, longitude = pyproj.Transformer.from_crs("EPSG:27700", "EPSG:4326").transform(2150, 50)
    assert end == pytest.approx([longitude, latitude], abs=1e-7)
    assert "crs" not in json.loads((tmp_path / "pipes.geojson").read_text())


def test_a_crs_that_does_not_fit_is_named():
    in_feet = "EPSG:2227"
    assert "does not fit --crs" in hydrorel.hazard(TOWN, pgv=30, crs=in_feet).warnings[0]
    assert "does not fit --crs" in hydrorel.solve(TOWN, crs=in_feet).warnings[0]
    assert "--crs has no effect" in hydrorel.solve(FORMS / "coordinates_none.inp", crs=in_feet).warnings[0]


def test_a_model_without_coordinates_has_a_diagram_but_no_geojson(tmp_path):
    hydrorel.hazard(FORMS / "coordinates_none.inp", pgv=30, out=tmp_path)
    assert contents(tmp_path).keys() == {
        "summary.json",
        "pipes.csv",
        "facilities.csv",
        "options.toml",
        "report.html",
    }
    assert "shows what joins what" in (tmp_path / "report.html").read_text("utf-8")


def test_no_cell_is_a_formula_and_no_number_changes():
    formulas = ["=1+1", "+A1", "-2+3", "@SUM(A1)", "\t=1", " =1", "\uff1d1", "'quoted", "-1\n=2"]
    harmless = ["-5", "+1.5", "007", "a=b", "J-1"]
    ids = pd.Index(formulas + harmless, name="pipe")
    table = pd.DataFrame({"=title": -1.5e-7, "word": ids, "list": [[name, "x"] for name in ids]}, ids)
    heading, *rows = csv.reader(io.StringIO(as_csv(table).decode("utf-8-sig"), newline=""))
    assert heading == ["pipe", "'=title", "word", "list"]
    expected = [f"'{name}" for name in formulas] + harmless
    assert [row[:3] for row in rows] == [[name, "-1.5e-07", name] for name in expected]
    assert [row[3] for row in rows[:2]] == ["'=1+1 x", "'+A1 x"]
    assert as_csv(pd.DataFrame({"a": -1, "b": [2, None]}, dtype=object)) == b"a,b\n-1,2\n-1,\n"


def test_other_files_are_left_alone_and_an_earlier_analysis_is_named(cli, tmp_path):
    (tmp_path / "notes.csv").write_text("mine")
    assert cli("solve", TOWN, "--out", tmp_path)[::2] == (0, "")
    before = contents(tmp_path)
    _, _, errors = cli("check", TOWN, "--out", tmp_path)
    after = contents(tmp_path)
    assert {name for name in after if after[name] != before[name]} == {
        "summary.json",
        "options.toml",
        "report.html",
    }
    left = "also holds pipes.csv, pipes.geojson, nodes.csv, nodes.geojson, from an earlier"
    assert left in errors
    assert left in after["report.html"].decode()
    assert left in json.loads(after["summary.json"])["warnings"][0]
    assert cli("solve", TOWN, "--out", tmp_path)[::2] == (0, "")
    assert contents(tmp_path) == before


@pytest.mark.parametrize("earlier", [None, hydrorel.check, hydrorel.solve])
def test_the_users_own_or_edited_table_is_not_taken_for_a_result(tmp_path, earlier):
    if earlier:
        earlier(TOWN, out=tmp_path)
    (tmp_path / "pipes.csv").write_text("mine")
    before = contents(tmp_path)
    with pytest.raises(hydrorel.InputError, match="not an earlier result"):
        hydrorel.solve(TOWN, out=tmp_path)
    assert contents(tmp_path) == before


def test_a_full_disk_leaves_the_earlier_result_whole(tmp_path, monkeypatch):
    hydrorel.solve(TOWN, out=tmp_path)
    before, write_bytes = contents(tmp_path), Path.write_bytes

    def fill_up(path, content):
        if path.parent == tmp_path and len(content) > 10**6:
            write_bytes(path, content[:100])
            raise OSError(errno.ENOSPC, "No space left on device")
        return write_bytes(path, content)

    monkeypatch.setattr(Path, "write_bytes", fill_up)
    with pytest.raises(hydrorel.InputError, match=r"report\.html cannot be written: No space"):
        hydrorel.solve(TOWN, break_="P7", out=tmp_path)
    assert contents(tmp_path) == before


def test_the_pages_command_repeats_the_run(cli, tmp_path):
    model = tmp_path / "my town's model.inp"
    model.write_bytes(ELEVEN.read_bytes())
    options = {"epicenter": (-4000, 200.5), "scatter": True, "seed": 3, "max_states": 64, "workers": 1}
    result = hydrorel.msr(model, magnitude=7.0, pipes=ELEVEN_TABLE, out=tmp_path / "out", **options)
    _, *words = shlex.split(shown_command(tmp_path / "out"))
    assert json.loads(cli(*words, "--json", "--workers", 1)[1]) == result.to_dict()
    page = (tmp_path / "out/report.html").read_text("utf-8")
    assert all(hashlib.sha256(path.read_bytes()).hexdigest() in page for path in (model, ELEVEN_TABLE))


def test_the_hash_is_of_the_file_as_it_was_read(write, tmp_path):
    model = write(town())

    def edit_the_model(distance_km):
        model.write_text("edited during the run")
        return 300 / distance_km

    hydrorel.hazard(model, magnitude=7, ground_motion=edit_the_model, out=tmp_path / "out")
    assert hashlib.sha256(town().encode()).hexdigest() in (tmp_path / "out/report.html").read_text("utf-8")
    expected = f"hydrorel.hazard(model={str(model)!r}, magnitude=7, ground_motion=<edit_the_model>)"
    assert shown_command(tmp_path / "out") == expected


def test_a_warning_or_a_repr_cannot_steer_the_terminal(tmp_path):
    model = tmp_path / "a\x1b[2J.inp"
    model.write_text(town())
    with pytest.warns(hydrorel.HydrorelWarning) as caught:
        result = hydrorel.solve(model, crs="EPSG:2227")
    assert r"a\x1b[2J.inp does not fit" in str(caught[0].message)
    assert repr(result).endswith(r"a\x1b[2J.inp: serviceability 100.00%; 1 warning>")
