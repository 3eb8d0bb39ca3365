"""No command overwrites a file that is the user's own, or that was edited."""

import hashlib
import os
import re

import pytest
from models import FORMS, TOWN

import hydrorel

UNMAPPED = FORMS / "coordinates_none.inp"


@pytest.fixture(autouse=True)
def small_pages(monkeypatch):
    monkeypatch.setattr("hydrorel.report.page.pictures._picture", lambda inches, draw: "")
    monkeypatch.setattr("hydrorel.report.page.bokeh_script", lambda: "")


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def assert_refused(folder, name, **options):
    """The model is missing, so the refusal comes before any work."""
    before = contents(folder)
    with pytest.raises(hydrorel.InputError, match=f"{name} would be overwritten"):
        hydrorel.solve("missing.inp", **options or {"out": folder})
    assert contents(folder) == before


@pytest.mark.parametrize("names", [["summary.json"], ["report.html"], ["summary.json", "report.html"]])
def test_the_users_own_files_are_refused(tmp_path, names):
    for name in names:
        (tmp_path / name).write_text("mine")
    assert_refused(tmp_path, names[0])


def test_a_result_is_replaced_only_while_it_is_unedited(tmp_path):
    hydrorel.hazard(TOWN, pgv=30, out=tmp_path)
    assert hydrorel.hazard(TOWN, pgv=20, out=tmp_path).warnings == []
    for path in (tmp_path / "summary.json", tmp_path / "report.html"):
        written = path.read_bytes()
        path.write_bytes(written.replace(b"cast iron", b"grey iron"))
        assert_refused(tmp_path, path.name)
        path.write_bytes(written)


def test_a_folder_of_the_first_release_is_reused_and_nothing_in_it_is_lost(tmp_path):
    report, summary = tmp_path / "report.html", tmp_path / "summary.json"
    hydrorel.solve(UNMAPPED, out=tmp_path)
    report.write_bytes(re.sub(rb" (summary\.json|report\.html):\w{64}", b"", report.read_bytes()))
    assert hashlib.sha256((tmp_path / "pipes.csv").read_bytes()).hexdigest().encode() in report.read_bytes()
    os.utime(summary, (1000, 1000))
    os.utime(report, (1060, 1060))
    assert_refused(tmp_path, "report.html")
    os.utime(report, (1000, 1000))
    before = contents(tmp_path)
    assert "kept as summary.earlier1.json" in hydrorel.solve(UNMAPPED, leak="P1", out=tmp_path).warnings[-1]
    assert (tmp_path / "report.earlier1.html").read_bytes() == before["report.html"]
    assert (tmp_path / "summary.earlier1.json").read_bytes() == before["summary.json"]


def test_a_file_saved_during_the_run_is_kept(tmp_path):
    def save_one(distance_km):
        (tmp_path / "pipes.csv").write_text("mine")
        return 300 / distance_km

    hydrorel.hazard(UNMAPPED, magnitude=7, ground_motion=save_one, out=tmp_path)
    assert (tmp_path / "pipes.earlier1.csv").read_text() == "mine"


def test_write_inp_replaces_only_its_own_unedited_file(tmp_path):
    path = tmp_path / "state.inp"
    path.write_bytes(TOWN.read_bytes())
    assert_refused(tmp_path, "state.inp", write_inp=path)
    path.write_bytes(b"")
    for pipe in ("P1", "P2"):
        hydrorel.solve(TOWN, leak=pipe, write_inp=path)
    path.write_bytes(path.read_bytes().replace(b"J1", b"K1"))
    assert_refused(tmp_path, "state.inp", write_inp=path)
