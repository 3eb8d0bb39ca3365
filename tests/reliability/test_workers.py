"""Processes: one result for any number, and what happens when one dies or the user stops the run."""

import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from chain import Chain
from common import shipped
from crashing import CrashesOnOneBreak
from models import ELEVEN, TWENTY, command, without_compiling
from toy_systems import study

import hydrorel

METHODS = ["hybrid", "mc", "bnb"]


def net3(method, **options):
    return hydrorel.msr(shipped("Net3"), magnitude=7, method=method, max_states=700, **options).to_dict()


@pytest.fixture(scope="module")
def by_workers():
    """One number of workers after the other, since a change of it starts a new pool."""
    return {workers: {method: net3(method, workers=workers) for method in METHODS} for workers in (1, 2, 3)}


@pytest.mark.parametrize("method", METHODS)
def test_one_seed_gives_one_result_for_any_workers(by_workers, method):
    alone = by_workers[1][method]
    assert by_workers[2][method] == alone == by_workers[3][method]
    assert (net3(method, workers=1, seed=1)["serviceability"] == alone["serviceability"]) == (method == "bnb")


def test_a_state_that_kills_its_worker_is_named_and_the_run_goes_on():
    probabilities = [[0.6, 0.4]] * 10
    everything = tuple(range(10))
    crashed = study(probabilities, Chain(10, 2, fatal_if=everything), workers=2, method="full")
    unsolved = study(probabilities, Chain(10, 2, unsolved_if=everything), method="full")
    assert [state.tolist() for state in crashed.notable.crashed.values()] == [[1] * 10]
    assert crashed.statistics.states_solved == 2**10 - 1
    assert crashed.statistics.unsolved_probability == pytest.approx(0.4**10)
    assert np.array_equal(crashed.statistics.mean, unsolved.statistics.mean)


def test_workers_that_always_die_end_the_run():
    with pytest.raises(hydrorel.SolveError, match="die on every state"):
        study([[0, 1]] + [[0.5, 0.5]] * 5, Chain(6, 2, fatal_if=(0,)), workers=2, method="full")


def test_msr_names_the_state_that_crashed(monkeypatch):
    monkeypatch.setattr("hydrorel.studies.common.exposed_network.HydraulicEvaluator", CrashesOnOneBreak)
    result = hydrorel.msr(ELEVEN, repair_rate=0.1, method="bnb", max_states=23, workers=2)
    assert result.to_dict()["unsolved_states"] == [
        {"leaks": [], "breaks": ["5"], "failures": [], "reason": "crashed"}
    ]
    assert any("crashed on the state with break in 5" in warning for warning in result.warnings)
    assert "1 UNSOLVED" in str(result)


def test_a_script_needs_no_main_guard(write):
    script = f"""
import multiprocessing
import hydrorel
multiprocessing.set_start_method("spawn")
print("started")
print(hydrorel.msr({str(TWENTY)!r}, magnitude=7, workers=2).serviceability.mean)
"""
    output = subprocess.check_output([sys.executable, write(script, ".py")], text=True, timeout=120)
    assert output.split() == [
        "started",
        str(hydrorel.msr(TWENTY, magnitude=7, workers=1).serviceability.mean),
    ]


@pytest.mark.skipif(sys.platform == "win32", reason="needs process groups")
@pytest.mark.parametrize("delay_s", [0.1, 3], ids=["as workers start", "as they solve"])
def test_ctrl_c_stops_every_worker_and_leaves_nothing(tmp_path, delay_s):
    options = "--repair-rate", 0.5, "--tolerance", 0, "--workers", 2, "--out", "results"
    process = subprocess.Popen(
        command("msr", shipped("ky4"), *options),
        cwd=tmp_path,
        env={**os.environ, "TMPDIR": str(tmp_path)},
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    while process.poll() is None and not list(tmp_path.glob("hydrorel-workers-*")):
        time.sleep(0.02)
    time.sleep(delay_s)
    os.killpg(process.pid, signal.SIGINT)
    # Workers share the pipe, so it closes only when the last is gone.
    _, errors = process.communicate(timeout=60)
    said = without_compiling(errors.decode()).strip()
    assert (process.returncode, said, list(tmp_path.iterdir())) == (130, "", [])


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork")
def test_a_sweep_in_the_callers_own_pool_after_a_first_study(write):
    script = f"""
import multiprocessing
from concurrent.futures import ProcessPoolExecutor
import hydrorel
def mean(workers):
    return hydrorel.msr({str(TWENTY)!r}, magnitude=7, workers=workers).serviceability.mean
first = mean(2)
with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
    print(list(pool.map(mean, [None, 2])) == [first, first])
"""
    assert subprocess.check_output([sys.executable, write(script, ".py")], text=True, timeout=100) == "True\n"


def test_calls_from_threads():
    def solved(number):
        engine = "epanet" if number % 40 else "wntr"
        return hydrorel.solve(shipped("Net3"), time=5, break_="120", engine=engine).serviceability

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(solved, range(160))) == pytest.approx([solved(1)] * 160, abs=1e-3)
