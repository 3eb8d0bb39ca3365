"""Stores from before a correction, and from another build of EPANET.

Those here were made by commit 4a5150b: `hydrorel msr MODEL --repair-rate 0.5 --method full --store DIR`.
"""

import contextlib
import shutil
import sqlite3

import pytest
from models import FAULTS, ROOT, TOWN, stored_rows

import hydrorel

FULL = {"repair_rate": 0.5, "method": "full", "workers": 1}


def old_store(name, tmp_path):
    return shutil.copytree(ROOT / "tests/data/stores_before_corrections" / name, tmp_path / "store")


def rows(store, table):
    with contextlib.closing(sqlite3.connect(store / "states.sqlite")) as database:
        return database.execute(f"SELECT key, width, row FROM {table}").fetchall()


def about_the_store(result):
    return [warning for warning in result.warnings if "correction" in warning or "build" in warning]


@pytest.mark.parametrize("engine", ["epanet", "native"])
@pytest.mark.parametrize(("name", "kept", "stale"), [("closed_pipe", 9, 18), ("inflow_closed_link", 0, 9)])
def test_states_that_may_have_changed_are_solved_again(tmp_path, name, kept, stale, engine):
    store, model = old_store(name, tmp_path), FAULTS / f"{name}.inp"
    before = rows(store, "states")
    first, again = (hydrorel.msr(model, store=store, engine=engine, **FULL) for _ in range(2))
    assert (first.states_reused, again.states_reused) == (kept, kept + stale)
    assert first.serviceability.mean == pytest.approx(
        hydrorel.msr(model, **FULL).serviceability.mean, abs=1e-5
    )
    assert (len(about_the_store(first)), about_the_store(again)) == (1, [])
    assert f"may change {stale} of its states" in about_the_store(first)[0]
    assert len(rows(store, "superseded")) == stale
    assert set(before) <= {*rows(store, "states"), *rows(store, "superseded")}


@pytest.mark.parametrize("study", ["sweep", "rank", "retrofit"])
def test_every_study_says_so_and_mixes_nothing(tmp_path, study):
    options = FULL | {"sweep": {"repair_rate": [0.5, 1]}, "rank": {}, "retrofit": {"budget": 1}}[study]
    stored, fresh = (
        getattr(hydrorel, study)(FAULTS / "closed_pipe.inp", store=store, **options)
        for store in (old_store("closed_pipe", tmp_path), None)
    )
    means = [each.table["mean"][0] if study == "sweep" else each.before.mean for each in (stored, fresh)]
    assert (len(about_the_store(stored)), means[0]) == (1, pytest.approx(means[1], abs=1e-9))


def test_a_model_that_was_misread_gets_a_file_beside_the_old_one(tmp_path):
    store, model = old_store("psv_zero", tmp_path), FAULTS / "psv_zero.inp"
    before = (store / "states.sqlite").read_bytes()
    first, again = (hydrorel.msr(model, time=1, store=store, **FULL) for _ in range(2))
    assert first.serviceability == again.serviceability == hydrorel.msr(model, time=1, **FULL).serviceability
    assert (first.states_reused, again.states_reused, len(about_the_store(first))) == (0, 27, 1)
    assert (store / "states.sqlite").read_bytes() == before
    with pytest.raises(hydrorel.InputError, match="its --time is"):
        hydrorel.msr(model, time=2, store=store, **FULL)


def test_a_store_that_is_only_read_is_not_changed(tmp_path):
    store = shutil.copytree(ROOT / "tests/data/store_format_1", tmp_path / "store")
    before = (store / "states.sqlite").read_bytes()
    result = hydrorel.sweep(TOWN, repair_rate=[1, 2], tolerance=0.02, workers=1, store=store)
    assert (about_the_store(result), (store / "states.sqlite").read_bytes()) == ([], before)


def test_another_build_of_epanet_is_warned_of(tmp_path, monkeypatch):
    model = FAULTS / "closed_pipe.inp"
    assert about_the_store(hydrorel.msr(model, store=tmp_path, **FULL)) == []
    monkeypatch.setattr("hydrorel.studies.common.corrections.build_name", lambda: "EPANET 9 build 0")
    result = hydrorel.msr(model, store=tmp_path, **FULL)
    assert "and this is EPANET 9 build 0" in about_the_store(result)[0]
    assert result.states_reused == len(stored_rows(tmp_path)) == 27
