"""Stored states: resuming, reuse under other chances, and what must never harm a store."""

import contextlib
import json
import shutil
import signal
import sqlite3
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest
from common import shipped
from models import ELEVEN, ROOT, TWENTY, command, run, stored_rows

import hydrorel

QUICK = {"magnitude": 7, "workers": 1, "tolerance": 0.005}


def figures(result):
    document = result if isinstance(result, dict) else result.to_dict()
    return {**document, "states_reused": None}


def solves(result):
    return result.states_solved - result.states_reused


def count(store):
    with (
        contextlib.suppress(sqlite3.OperationalError),
        contextlib.closing(sqlite3.connect(f"file:{store}/states.sqlite?mode=ro", uri=True)) as database,
    ):
        return database.execute("SELECT count(*) FROM states").fetchone()[0]
    return 0


@pytest.mark.parametrize("options", [{}, {"method": "mc"}, {"method": "bnb"}, {"scatter": True}])
def test_a_store_changes_no_result_and_a_rerun_solves_nothing(tmp_path, options):
    options = {**QUICK, "max_states": 900, **options}
    first, again = (hydrorel.msr(TWENTY, store=tmp_path, **options | {"workers": n}) for n in (1, 2))
    assert figures(first) == figures(again) == figures(hydrorel.msr(TWENTY, **options))
    assert (solves(first), solves(again)) == (count(tmp_path), 0)


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL")
def test_a_killed_run_resumes_to_the_plain_result(tmp_path):
    options = {"repair_rate": 0.1, "tolerance": 0, "max_states": 1500, "workers": 1}
    flags = [word for name, value in options.items() for word in (f"--{name.replace('_', '-')}", value)]
    process = subprocess.Popen(command("msr", shipped("Net3"), *flags, "--store", tmp_path))
    while process.poll() is None and count(tmp_path) < 300:
        time.sleep(0.01)
    process.send_signal(signal.SIGKILL)
    assert process.wait() == -signal.SIGKILL
    resumed = hydrorel.msr(shipped("Net3"), store=tmp_path, **options)
    assert 0 < solves(resumed) <= 1200
    assert figures(resumed) == figures(hydrorel.msr(shipped("Net3"), **options))


def test_a_near_earthquake_needs_few_new_solves_and_a_far_one_more(tmp_path):
    def study(rate, **options):
        return hydrorel.msr(shipped("Net3"), repair_rate=rate, tolerance=0.004, workers=1, **options)

    first = study(0.11, store=tmp_path)
    near, far = (study(rate, store=tmp_path) for rate in (0.1, 0.5))
    assert solves(near) < solves(first) / 2 < solves(far)
    assert near.effective_samples < near.states_sampled
    for result, listed in ((near, 0.87694), (far, 0.478278)):
        service = result.serviceability
        assert 1.96 * service.standard_error <= 0.004
        assert service.mean == pytest.approx(listed, abs=3 * service.standard_error)
        nodes = result.nodes
        assert nodes.delivered_mean_m3s.sum() / nodes.demand_m3s.sum() == pytest.approx(service.mean)
    assert figures(study(0.5, store=tmp_path)) == figures(far)
    assert solves(study(0.105, store=tmp_path)) <= 10  # only its own likeliest states can be new


def test_another_seed_takes_no_samples_from_the_first(tmp_path):
    hydrorel.msr(TWENTY, store=tmp_path, **QUICK | {"magnitude": 7.1})
    stored = hydrorel.msr(TWENTY, store=tmp_path, seed=1, **QUICK)
    assert figures(stored) == figures(hydrorel.msr(TWENTY, seed=1, **QUICK))


@pytest.mark.parametrize("earlier", [0, 1e-4], ids=["impossible", "too rare to have been drawn"])
def test_damage_that_the_stored_samples_could_not_show_is_not_missed(tmp_path, earlier):
    """The effective sample size alone would pass these samples."""

    def study(p_break, **options):
        pipes = pd.DataFrame({"pipe": ["P1", "P2", "P3"], "p_break": p_break})
        return hydrorel.msr(TWENTY, repair_rate=0.5, pipes=pipes, workers=1, **options).serviceability

    stale = study(earlier, store=tmp_path)
    reused, truth = study(0.01, store=tmp_path), study(0.01, seed=5)
    error = np.hypot(reused.standard_error, truth.standard_error)
    assert reused.mean == pytest.approx(truth.mean, abs=3 * error)
    assert stale.mean - truth.mean > 5 * error


def test_other_thetas_facilities_and_studies_share_a_store(tmp_path):
    few = {"pipes": pd.DataFrame({"pipe": ["P1", "P3", "P7"], "repair_rate_per_km": 0.5}), "workers": 1}
    hydrorel.rank(TWENTY, store=tmp_path, **few)
    assert {len(row) for row in stored_rows(tmp_path).values()} == {1 + len(hydrorel.solve(TWENTY).nodes)}
    tank = {"facilities": pd.DataFrame({"facility": ["Hill"], "p_fail": [0.5]})}
    for options, new in (({}, 27), ({"theta": 0.5}, 0), (tank, 27), (tank, 0)):
        stored = hydrorel.msr(TWENTY, method="full", store=tmp_path, **few, **options)
        assert solves(stored) == new
        assert figures(stored) == figures(hydrorel.msr(TWENTY, method="full", **few, **options))


@pytest.fixture
def store(tmp_path):
    hydrorel.msr(TWENTY, store=tmp_path / "store", **QUICK)
    return tmp_path / "store"


def refused(store, said, model=TWENTY, **options):
    before = {path: path.read_bytes() for path in store.iterdir()}
    with pytest.raises(hydrorel.InputError, match=said):
        hydrorel.msr(model, store=store, **QUICK, **options)
    assert {path: path.read_bytes() for path in store.iterdir()} == before


def test_another_network_or_setting_is_refused_but_not_another_comment(store, write):
    refused(store, "checksum", ELEVEN)
    refused(store, "checksum", write(TWENTY.read_text().replace("[END]", "[STATUS]\nP9 CLOSED\n[END]")))
    refused(store, "its --required-pressure is 20.0, not 25.0", required_pressure=25)
    for name, value in {"leak_ratio": 0.2, "time": 1, "tanks": "empty", "engine": "wntr"}.items():
        refused(store, f"its --{name.replace('_', '-')} is", **{name: value})
    resaved = write(TWENTY.read_text().replace("[TITLE]", "[TITLE]\nRevised").replace("\n", " ; note\r\n"))
    assert solves(hydrorel.msr(resaved, store=store, **QUICK)) == 0


@pytest.mark.parametrize(
    ("statement", "said"),
    [
        ("PRAGMA user_version = 9", "has format 9"),
        ("PRAGMA application_id = 7", "another program"),
        ("UPDATE states SET row = substr(row, 1, 9)", "is damaged"),
        ("UPDATE pools SET pool = substr(pool, 1, 99)", "is damaged"),
        ("DELETE FROM about", "is damaged"),
    ],
)
def test_a_store_that_cannot_be_read_is_left_alone(store, statement, said):
    with contextlib.closing(sqlite3.connect(store / "states.sqlite")) as database, database:
        database.execute(statement)
    refused(store, said)


def test_a_file_in_the_way_is_left_alone(tmp_path):
    (tmp_path / "states.sqlite").write_text("notes of mine\n" * 100)
    refused(tmp_path, "no store of hydrorel's")
    with pytest.raises(hydrorel.InputError, match="cannot be made"):
        hydrorel.msr(TWENTY, store=tmp_path / "states.sqlite", **QUICK)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on file size")
def test_a_full_disk_and_then_two_writers_at_once_corrupt_nothing(tmp_path):
    import resource

    arguments = "msr", TWENTY, "--magnitude", 8, "--workers", 1, "--store", tmp_path, "--json"
    full = run(*arguments, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (200_000,) * 2))
    assert (full.returncode, full.stdout, full.stderr.count("\n")) == (2, "", 1)
    assert "free space" in full.stderr
    assert count(tmp_path) > 100
    writers = [subprocess.Popen(command(*arguments), stdout=subprocess.PIPE) for _ in range(2)]
    plain = hydrorel.msr(TWENTY, magnitude=8, workers=1)
    assert [figures(json.loads(writer.communicate()[0])) for writer in writers] == [figures(plain)] * 2
    assert solves(hydrorel.msr(TWENTY, magnitude=8, workers=1, store=tmp_path)) == 0


def test_a_store_of_format_1_opens_whole(tmp_path):
    """Made by `hydrorel sweep tests/data/inp_forms/base.inp --repair-rate 1,2 --tolerance 0.02`."""
    store = shutil.copytree(ROOT / "tests/data/store_format_1", tmp_path / "store")
    options = {"repair_rate": 1.5, "workers": 1}
    reused = hydrorel.msr(ROOT / "tests/data/inp_forms/base.inp", store=store, tolerance=0.02, **options)
    fresh = hydrorel.msr(ROOT / "tests/data/inp_forms/base.inp", tolerance=0.005, **options)
    assert reused.states_sampled > 200
    assert solves(reused) < 50
    for table, column in (
        ("nodes", "delivered_mean_m3s"),
        ("nodes", "pressure_mean_m"),
        ("pipes", "flow_mean_m3s"),
    ):
        mine, theirs = (getattr(result, table) for result in (reused, fresh))
        error = column.replace("mean", "standard_error")
        assert ((mine[column] - theirs[column]).abs() <= 3 * np.hypot(mine[error], theirs[error])).all()
