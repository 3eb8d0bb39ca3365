"""The native engine in the studies: its choice, its audit, its store and its compiled code."""

import contextlib
import os
import shutil
import sqlite3
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from common import shipped
from models import ELEVEN, ROOT, TOWN, TWENTY, stored_rows

import hydrorel
from hydrorel.hydraulics.evaluator import HydraulicEvaluator
from hydrorel.hydraulics.native.solver import NativeSolver

QUICK = {"magnitude": 7.5, "workers": 1, "tolerance": 0.01}
STUDIES = {
    "msr": lambda **options: hydrorel.msr(TWENTY, **QUICK | options),
    "sweep": lambda **options: hydrorel.sweep(TWENTY, **QUICK | {"magnitude": [7, 7.5]} | options),
    "rank": lambda **options: hydrorel.rank(TWENTY, max_states=1500, **QUICK | options),
    "retrofit": lambda **options: hydrorel.retrofit(TWENTY, budget=2, max_states=1500, **QUICK | options),
    "solve": lambda **options: hydrorel.solve(TWENTY, leak="P1", break_="P12", fail_tank="Hill", **options),
}


def without(document, *keys):
    if not isinstance(document, dict | list):
        return document
    if isinstance(document, list):
        return [without(item, *keys) for item in document]
    return {key: without(value, *keys) for key, value in document.items() if key not in keys}


def headline(result):
    document = result.to_dict()
    figure = document.get("before") or document.get("serviceability") or document["table"][1]
    return figure["mean"] if isinstance(figure, dict) else figure


@pytest.fixture
def wrong_leaks(monkeypatch):
    """The native engine makes every leak too large."""
    solve = NativeSolver.solve

    def too_large(self, holes, *others, **named):
        return solve(self, replace(holes, opening=20 * holes.opening), *others, **named)

    monkeypatch.setattr(NativeSolver, "solve", too_large)


@pytest.mark.parametrize("name", STUDIES)
def test_a_study_is_audited_and_agrees_with_epanet(name):
    ours, theirs = (STUDIES[name](engine=engine) for engine in ("native", "epanet"))
    assert (ours.engine, ours.states_by_epanet) == ("native", 0)
    assert ours.audit.states == (1 if name == "solve" else 32)
    assert 0 < ours.audit.largest_difference < 5e-4
    assert "within 0.0" in str(ours)
    assert headline(ours) == pytest.approx(headline(theirs), abs=1e-4)
    assert (theirs.engine, theirs.states_by_epanet) == ("epanet", getattr(theirs, "states_solved", 1))
    assert theirs.to_dict()["audit"] == {"states": 0, "largest_difference": None}


@pytest.mark.parametrize("name", STUDIES)
def test_a_failed_audit_gives_epanets_result_and_a_warning(name, wrong_leaks):
    ours, theirs = (STUDIES[name](engine=engine) for engine in ("native", "epanet"))
    assert ours.audit.largest_difference > 0.002
    assert sum("all EPANET's" in warning for warning in ours.warnings) == 1
    assert without(ours.to_dict(), "audit", "warnings") == without(theirs.to_dict(), "audit", "warnings")


def test_a_failed_audit_redoes_every_assumption_and_every_model(wrong_leaks):
    options = {"tolerance": 0.02, "workers": 1}
    for study, model, own in (
        (hydrorel.sensitivity, TWENTY, {"magnitude": [7, 8], "tanks": ["model", "empty"], "hold": "all"}),
        (hydrorel.sweep, [TWENTY, TOWN], {"magnitude": 8}),
    ):
        ours, theirs = (study(model, engine=engine, **options, **own) for engine in ("native", "epanet"))
        table = "factors" if study is hydrorel.sensitivity else "table"
        assert (ours.engine, ours.to_dict()[table]) == ("epanet", theirs.to_dict()[table])
        assert sum("all EPANET's" in warning for warning in ours.warnings) == 1


def test_states_that_failed_an_audit_stay_out_of_epanets_runs(tmp_path, wrong_leaks):
    plain = without(STUDIES["msr"](engine="epanet").to_dict(), "audit", "warnings", "states_reused")
    for engine in ("native", "native", "epanet"):
        stored = STUDIES["msr"](engine=engine, store=tmp_path)
        assert without(stored.to_dict(), "audit", "warnings", "states_reused") == plain


def test_the_audit_holds_the_most_damaged_and_the_worst_of_the_runs_states(monkeypatch):
    seen, evaluate = {True: [], False: []}, HydraulicEvaluator.evaluate

    def noting(evaluator, states):
        evaluation = evaluate(evaluator, states)
        seen[evaluator.quick] += zip(map(bytes, states), evaluation.values[:, 0], strict=True)
        return evaluation

    monkeypatch.setattr(HydraulicEvaluator, "evaluate", noting)
    STUDIES["msr"](engine="native")
    own, audited = dict(seen[True][:-32]), dict(seen[False])
    assert len(audited) == 32
    assert audited.keys() <= own.keys()
    assert max(map(sum, audited)) == max(map(sum, own))
    assert min(map(own.get, audited)) == min(own.values())


def test_states_referred_to_epanet_are_counted_also_from_a_store(tmp_path, monkeypatch):
    solve = NativeSolver.solve

    def failing_on_three(solver, damage, *given, **options):
        results = solve(solver, damage, *given, **options)
        results.trials[np.diff(damage.first) == 3] = -1
        return results

    monkeypatch.setattr(NativeSolver, "solve", failing_on_three)
    options = {"repair_rate": 1, "method": "full", "engine": "native", "workers": 1}
    for store in (None, tmp_path, tmp_path):
        assert hydrorel.msr(TOWN, store=store, **options).states_by_epanet == 56 * 2**3


def test_auto_goes_by_the_size_of_the_job():
    net3 = {"model": shipped("Net3"), "magnitude": 7, "workers": 1}
    assert hydrorel.msr(**net3, tolerance=0.02).engine == "epanet"
    assert hydrorel.msr(**net3, tolerance=0, max_states=10_000).engine == "native"
    assert hydrorel.solve(shipped("Net3"), engine="auto").engine == "epanet"


def test_auto_adds_up_the_cases_that_cannot_share_states():
    net3 = {"model": shipped("Net3"), "workers": 1, "tolerance": 0, "max_states": 1000, "method": "mc"}
    eight = [6 + step / 10 for step in range(8)]
    assert hydrorel.sweep(**net3, magnitude=eight).engine == "epanet"
    assert hydrorel.sweep(**net3, magnitude=6, required_pressure=eight).engine == "native"


def test_the_demo_loads_no_compiler():
    script = "import hydrorel, sys; hydrorel.msr(sys.argv[1], magnitude=7, workers=1); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", script, TWENTY], text=True).split()
    assert "hydrorel.reliability.states.remainder" in modules
    assert "numba" not in modules


@pytest.mark.parametrize("options", [{}, {"scatter": True, "tank_type": "steel-unanchored"}])
def test_one_seed_gives_one_result_for_any_workers_with_or_without_a_store(tmp_path, options):
    plain, *others = (
        without(STUDIES["msr"](engine="native", **options, **running).to_dict(), "states_reused")
        for running in ({}, {"workers": 2}, {"workers": 2, "store": tmp_path}, {"store": tmp_path})
    )
    assert others == [plain] * 3


def test_a_sweep_of_engines_solves_with_each(tmp_path):
    result = hydrorel.sweep(TWENTY, engine=["epanet", "native"], store=tmp_path, **QUICK)
    assert [case.states_by_epanet > 0 for case in result.cases] == [True, False]
    assert 0 < abs(result.table.difference[1]) < 1e-4
    assert sorted(folder.name for folder in tmp_path.iterdir()) == ["engine=epanet", "engine=native"]


def test_the_file_of_a_state_is_epanets_whatever_the_engine(tmp_path):
    for engine in ("native", "epanet"):
        STUDIES["solve"](engine=engine, write_inp=tmp_path / engine)
    assert (tmp_path / "native").read_bytes() == (tmp_path / "epanet").read_bytes()


@pytest.mark.parametrize(
    ("store_format", "engine"), [(1, "auto"), (1, "native"), (2, "native"), (3, "native")]
)
def test_a_golden_store_serves_the_command_that_made_it(tmp_path, store_format, engine):
    """`hydrorel sweep base.inp --repair-rate 1,2 --tolerance 0.02`, from format 2 with `--engine native`."""
    store = shutil.copytree(ROOT / f"tests/data/store_format_{store_format}", tmp_path / "store")
    options = {"repair_rate": [1, 2], "tolerance": 0.02, "workers": 1}
    reused = hydrorel.sweep(TOWN, engine=engine, store=store, **options)
    assert reused.states_solved == 0
    assert reused.table["mean"].tolist() == pytest.approx(
        hydrorel.sweep(TOWN, **options).table["mean"], abs=1e-4
    )


def test_a_store_of_format_1_takes_native_states_and_keeps_its_own(tmp_path):
    store = shutil.copytree(ROOT / "tests/data/store_format_1", tmp_path / "store")
    before = stored_rows(store)
    result = hydrorel.msr(TOWN, repair_rate=1, method="full", engine="native", store=store, workers=1)
    after = stored_rows(store)
    assert (result.states_reused, result.states_by_epanet, len(after)) == (len(before), len(before), 3**8)
    assert all(np.array_equal(row, after[key]) for key, row in before.items())


def test_a_damaged_native_row_is_noticed(tmp_path):
    options = {"repair_rate": 1, "tolerance": 0.05, "engine": "native", "store": tmp_path, "workers": 1}
    hydrorel.msr(ELEVEN, **options)
    with contextlib.closing(sqlite3.connect(tmp_path / "states.sqlite")) as database, database:
        database.execute("UPDATE native_states SET row = substr(row, 2)")
    with pytest.raises(hydrorel.InputError, match="is damaged"):
        hydrorel.msr(ELEVEN, **options)


@pytest.mark.skipif(sys.platform == "win32", reason="needs HOME and TMPDIR")
def test_compiled_code_is_kept_where_neither_package_nor_home_can_be_written(tmp_path):
    """A file in the place of each folder stops even the superuser."""
    (tmp_path / "loop.py").write_text(
        "import sys\nfrom hydrorel.compiled import announcing, compiled_from\n"
        "@compiled_from(sys.argv[1])\ndef double(x):\n    return 2 * x\n"
        "with announcing('Compiling'):\n    print(double(2))\n"
    )
    for name in ("__pycache__", "home", "helper.py"):
        (tmp_path / name).touch()
    environment = os.environ | {"TMPDIR": str(tmp_path)}
    environment |= dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(tmp_path / "home"))

    def said():
        command = [sys.executable, "loop.py", "helper.py"]
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert done.stdout == "4\n", done.stderr
        return done.stderr

    assert [said(), said()] == ["Compiling\n", ""]
    (tmp_path / "helper.py").write_text("edited")
    assert said() == "Compiling\n"
