"""A real Dask cluster of two worker processes, on loopback."""

import functools
import os
import signal
import socket
import sys
import threading
import time

import dask
import numpy as np
import pytest
from chain import Chain
from common import shipped
from distributed import Client, LocalCluster, get_task_stream
from models import ROOT, TOWN, TWENTY
from road_models import VALLEY, VALLEY_FILES
from toy_systems import study

import hydrorel
from hydrorel.reliability.workers import cluster


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    # One death is enough to give a task up, so that the tests wait for few restarts.
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),
        LocalCluster(
            n_workers=2,
            threads_per_worker=2,
            host="127.0.0.1",
            scheduler_port=0,
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            local_directory=tmp_path_factory.mktemp("dask"),
            silence_logs=50,
        ) as local,
        Client(local, set_as_default=False) as client,
    ):
        yield client


def test_the_native_engine_gives_a_plain_runs_result(client):
    options = {"magnitude": 7.5, "tank_type": "steel-unanchored", "engine": "native"}
    plain = hydrorel.msr(TWENTY, workers=1, **options)
    assert plain.audit.states == 32
    assert hydrorel.msr(TWENTY, scheduler=client, **options).to_dict() == plain.to_dict()


def test_a_sensitivity_study_and_a_sweep_of_models_give_a_plain_runs_result(client):
    options = {"tolerance": 0.02, "engine": "native"}
    for twin, model, own in (
        (hydrorel.sensitivity, TWENTY, {"magnitude": [7, 8], "time": [0, "any"], "hold": "all"}),
        (hydrorel.sweep, [TWENTY, TOWN], {"magnitude": 7}),
    ):
        plain = twin(model, workers=1, **options, **own)
        assert twin(model, scheduler=client, **options, **own).to_dict() == plain.to_dict()


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL")
def test_a_recovery_and_the_other_damage_models_give_a_plain_runs_result(client):
    options = {"magnitude": 8, "max_states": 64, "engine": "native", "damage_model": "poisson"}
    options |= {"leak_model": "giraffe", "negative_pressure": "remove"}
    options["nodes"] = ROOT / "examples/districts/nodes.csv"
    for twin, own in ((hydrorel.msr, {}), (hydrorel.recover, {"hours": 6})):
        plain = twin(TWENTY, workers=1, **options, **own)
        assert twin(TWENTY, scheduler=client, **options, **own).to_dict() == plain.to_dict()


def test_a_plan_from_a_shortlist_at_any_hour_gives_a_plain_runs_result(client, monkeypatch):
    monkeypatch.setattr("hydrorel.studies.pipe_benefits.setting.LARGE_NETWORK", 1)
    options = {"magnitude": 7, "time": "any", "budget": "15%", "max_states": 3000, "engine": "native"}
    plain = hydrorel.retrofit(shipped("Net3"), workers=1, **options)
    assert hydrorel.retrofit(shipped("Net3"), scheduler=client, **options).to_dict() == plain.to_dict()


def test_a_worker_killed_mid_run_changes_nothing(client, write):
    def kill_one():
        while not any("run_on_worker" in task for task in client.processing()[victim]):
            time.sleep(0.01)
        # The workers get the model from memory.
        model.unlink()
        os.kill(process, signal.SIGKILL)

    model, options = write(shipped("Net3").read_bytes()), {"magnitude": 7, "tolerance": 0, "max_states": 2000}
    plain = hydrorel.msr(model, workers=1, **options)
    victim, process = next(iter(client.run(os.getpid).items()))
    killer = threading.Thread(target=kill_one, daemon=True)
    killer.start()
    assert hydrorel.msr(model, scheduler=client, **options).to_dict() == plain.to_dict()
    assert not killer.is_alive()
    assert process not in client.run(os.getpid).values()


def test_an_address_from_the_command_line_with_a_store(client, cli, tmp_path):
    arguments = "rank", TWENTY, "--magnitude", 6, "--max-states", 1500, "--json"
    remote = cli(*arguments, "--scheduler", client.scheduler.address, "--store", tmp_path)
    assert remote[:2] == cli(*arguments, "--workers", 1)[:2]
    assert client.status == "running"


def test_the_screens_and_the_roads_give_a_plain_runs_result(client):
    for analysis in (
        functools.partial(hydrorel.srm, TWENTY, magnitude=7, tolerance=0.01),
        functools.partial(hydrorel.maxflow, TWENTY, broken=[1, 4], samples=50),
        functools.partial(hydrorel.roads.reliability, *VALLEY_FILES, closures=VALLEY / "structures.csv"),
    ):
        with get_task_stream(client) as tasks:
            assert analysis(scheduler=client).to_dict() == analysis(workers=1).to_dict()
        assert tasks.data


def test_a_state_that_kills_its_worker_is_named(client):
    with cluster.connect(client) as workers:
        crashed = study([[0.5, 0.5]] * 2, Chain(2, 2, fatal_if=(0, 1)), workers=workers, method="full")
    assert np.array_equal(list(crashed.notable.crashed.values()), [[1, 1]])
    assert crashed.statistics.states_solved == 3


def test_a_scheduler_that_is_not_there(monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_S", 0.3)
    with socket.socket() as own:
        own.bind(("127.0.0.1", 0))  # held, but never listening
        with pytest.raises(hydrorel.InputError, match="No Dask scheduler answers"):
            hydrorel.msr(TWENTY, magnitude=7, scheduler=f"tcp://127.0.0.1:{own.getsockname()[1]}")
    with pytest.raises(hydrorel.InputError, match="Leave --workers out"):
        hydrorel.msr(TWENTY, magnitude=7, scheduler=object(), workers=2)
