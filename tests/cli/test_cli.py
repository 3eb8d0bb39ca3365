"""The commands, as a user types them."""

import json
import os
import pickle
import shutil
import subprocess
import sys

import pandas as pd
import pytest
from common import shipped
from models import ELEVEN, ELEVEN_TABLE, TOWN, TWENTY, command, run, town

import hydrorel


def test_help_imports_nothing_heavy():
    imports = run("--help", env={**os.environ, "PYTHONPROFILEIMPORTTIME": "1"})
    modules = {line.split("|")[-1].strip() for line in imports.stderr.splitlines()}
    assert "msr" in imports.stdout
    assert modules & {"wntr", "numpy", "pandas", "typer"} == {"typer"}


def test_json_is_the_twins_result_and_all_that_is_printed(cli):
    code, output, errors = cli(
        "msr", ELEVEN, "--magnitude", 8.5, "--pipes", ELEVEN_TABLE, "--json", "--cdf", "flow:5,pressure:4"
    )
    document = json.loads(output, parse_constant=pytest.fail)
    twin = hydrorel.msr(ELEVEN, magnitude=8.5, pipes=ELEVEN_TABLE, cdf=["flow:5", "pressure:4"], workers=1)
    assert (code, document) == (0, twin.to_dict())
    assert errors == f"Warning: {document['warnings'][0]}\n"
    assert (document["format"], document["method"]) == (1, "hybrid")
    assert document.keys() >= {
        "states_solved",
        "enumerated_probability",
        "unsolved_probability",
        "assumptions",
    }
    assert document["serviceability"].keys() >= {
        "intact",
        "mean",
        "std",
        "standard_error",
        "lower_bound",
        "upper_bound",
    }
    assert document["pipes"]["1"].keys() >= {"p_leak", "p_break", "flow_mean_m3s", "flow_std_m3s"}
    assert document["nodes"]["4"].keys() >= {"demand_m3s", "delivered_mean_m3s", "reliability"}
    assert list(document["cdfs"]) == ["serviceability", "flow:5", "pressure:4"]
    assert document["cdfs"]["flow:5"]["probability"][-1] == 1


def test_the_summary_fits_one_screen_in_the_models_units(cli):
    _, output, _ = cli("msr", shipped("Net3"), "--magnitude", 7, "--workers", 1)
    result = hydrorel.msr(shipped("Net3"), magnitude=7, workers=1)
    lines = output.splitlines()
    assert len(lines) <= 40
    assert max(map(len, lines[2:])) <= 100
    assert f"{result.serviceability.mean:.2%}, 95% interval" in output
    assert f"demand of {result.nodes.demand_m3s.sum() * 15_850.3:,.0f} gpm" in " ".join(output.split())
    assert f"\n  {result.nodes.reliability.idxmin()} " in output


def test_hazard_lists_pipes_and_facilities(cli, tmp_path):
    options = "--magnitude", 7, "--epicenter", "-4000,2000", "--power-cut", 0.3, "--out", tmp_path
    _, output, _ = cli("hazard", TWENTY, *options)
    pipes, facilities = (
        pd.read_csv(tmp_path / f"{name}.csv", index_col=0) for name in ("pipes", "facilities")
    )
    assert f"on average {pipes.p_leak.sum():.2f} leaks" in output
    assert f"\n  {pipes.p_leak.idxmax()} " in output
    assert facilities.loc["power cut", ["pumps", "p_fail"]].tolist() == ["Lift", 0.3]


def test_a_misspelt_option_in_a_script():
    with pytest.raises(TypeError, match="Did you mean 'epicenter'"):
        hydrorel.msr(TOWN, magnitude=7, epicentre=(0, 0))


def test_solve_takes_repeated_and_listed_pipes(cli):
    _, output, _ = cli("solve", TOWN, "--leak", "P2,P3", "--leak", "P5", "--break", "P7", "--json")
    document = json.loads(output)
    assert (document["leaks"], document["breaks"]) == (["P2", "P3", "P5"], ["P7"])
    assert document["nodes"]["J6"]["pressure_m"] is None
    assert "Cut off      1 node: J6" in cli("solve", TOWN, "--break", "P7")[1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("msr missing.inp --magnitude 7", "missing.inp: no such file"),
        ("msr . --magnitude 7", "this is a folder"),
        ("msr town.inp", "No earthquake is given"),
        ("msr town.inp --magnitude 70", "--magnitude must be a number above 0 and at most 10"),
        ("msr town.inp --magnitude nan", "--magnitude must be"),
        ("msr town.inp --magnitude 7 --pgv 30", "Give one of them"),
        ("msr town.inp --pgv 30 --distance 5", "no effect without --magnitude"),
        ("msr town.inp --repair-rate -1", "--repair-rate"),
        ("msr town.inp --pgv 30 --method best", "one of hybrid, full, bnb, mc"),
        ("msr town.inp --pgv 30 --target-probability 0.9", "--method bnb"),
        ("msr town.inp --pgv 30 --method full --max-states 100", "6,561 states"),
        ("msr town.inp --pgv 30 --theta 5", "--theta"),
        ("msr town.inp --pgv 30 --workers 0", "--workers"),
        ("msr town.inp --pgv 30 --cdf head:J1", "--cdf takes"),
        ("msr town.inp --pgv 30 --cdf flow:J1", "no pipe 'J1'"),
        ("msr town.inp --pgv 30 --pipes none.csv", "none.csv: no such file"),
        ("msr town.inp --pgv 30 --out town.inp", "is a file, not a folder"),
        ("msr town.inp --magnitude 7 --scatter --method full", "can only be sampled"),
        ("hazard town.inp --magnitude big", "a number or 'uncertain'"),
        ("hazard town.inp --magnitude 7 --magnitude-slope 1", "without --magnitude uncertain"),
        ("hazard town.inp --magnitude uncertain --magnitude-range 8,6", "must rise"),
        ("hazard town.inp --magnitude 7 --epicenter 1,2 --distance 5", "each set the distance"),
        ("hazard town.inp --magnitude 7 --epicenter -5", "two numbers"),
        ("hazard town.inp --magnitude 7 --shakemap grid.xml", "each set the damage"),
        ("hazard town.inp --magnitude 7 --vs30 300", "campbell1997 takes no --vs30"),
        ("hazard town.inp --magnitude 7 --fault normal", "one of strike-slip, reverse"),
        ("hazard town.inp --magnitude 7 --ground-motion bssa2014 --site soft-rock", "takes no --site"),
        ("hazard town.inp --magnitude 7 --crs EPSG:4326", "cannot be in WGS 84"),
        ("hazard town.inp --pgv 30 --scatter", "without --magnitude or --shakemap"),
        ("hazard town.inp --repair-rate 1 --fragility ala", "takes the place of --fragility"),
        ("hazard town.inp --pgv 30 --tank-type steel-anchored", "Nothing gives the PGA of tank T1"),
        ("solve town.inp --fail-tank R1", "no tank 'R1'"),
        ("solve town.inp --leak p2", "no pipe 'p2'. Did you mean 'P2'?"),
        ("solve town.inp --leak P2 --break P2", "both a leak and a break"),
        ("solve town.inp --write-inp ./town.inp", "is an input"),
        ("solve town.inp --required-pressure 0", "--required-pressure"),
        ("solve town.inp --leak-ratio 2", "--leak-ratio"),
        ("check town.inp --time noon", "--time must be"),
        ("check town.inp --tanks full", "one of model, empty"),
        ("check town.inp --encoding klingon", "is unknown"),
    ],
)
def test_bad_input_gets_one_message_and_exit_2(cli, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    shutil.copy(TOWN, "town.inp")
    code, output, errors = cli(*arguments.split())
    assert (code, output, errors.count("\n")) == (2, "", 1)
    assert message in errors
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [TOWN.read_bytes()]


def test_out_writes_the_result_and_never_over_an_input(write, tmp_path):
    out = tmp_path / "new" / "results"
    result = hydrorel.msr(write(town(P1="007", J1="Château")), magnitude=7, workers=1, out=out)
    names = " ".join(sorted(path.name for path in out.iterdir()))
    assert names == "nodes.csv nodes.geojson options.toml pipes.csv pipes.geojson report.html summary.json"
    assert json.loads((out / "summary.json").read_text()) == result.to_dict()
    for name, table in (("pipe", result.pipes), ("node", result.nodes)):
        pd.testing.assert_frame_equal(
            pd.read_csv(out / f"{name}s.csv", dtype={name: str}).set_index(name), table
        )
    with pytest.raises(hydrorel.InputError, match="is an input"):
        hydrorel.msr(TOWN, pipes=out / "pipes.csv", out=out)


def test_a_result_pickles_and_replays_a_cdf_that_was_not_kept():
    options = {"magnitude": 7, "max_states": 100, "workers": 1}
    result = pickle.loads(pickle.dumps(hydrorel.msr(shipped("Net3"), **options)))
    kept = hydrorel.msr(shipped("Net3"), cdf="flow:123", **options)
    pd.testing.assert_series_equal(result.cdf("flow:123"), kept.cdf("flow:123"))
    assert any("above --tolerance" in warning for warning in result.warnings)


def test_examples_never_overwrites_an_edit(tmp_path):
    copies = hydrorel.examples(tmp_path / "models")
    assert [path.name for path in copies] == [ELEVEN_TABLE.name, ELEVEN.name, TWENTY.name]
    assert hydrorel.examples(tmp_path / "models") == copies
    copies[1].write_text("mine")
    with pytest.raises(hydrorel.InputError, match="differs from the example"):
        hydrorel.examples(tmp_path / "models")
    assert copies[1].read_text() == "mine"


def test_two_runs_at_once_in_an_odd_folder(tmp_path):
    folder = tmp_path / "Wasser & Søn 水道 [1]"
    folder.mkdir()
    shutil.copy(TWENTY, folder / "mein Netz ü.inp")
    arguments = command("msr", "mein Netz ü.inp", "--magnitude", 7, "--json", "--workers", 2)
    environment = {**os.environ, "TMPDIR": str(folder)}
    runs = [
        subprocess.Popen(arguments, cwd=folder, env=environment, stdout=subprocess.PIPE) for _ in range(2)
    ]
    means = [json.loads(process.communicate()[0])["serviceability"]["mean"] for process in runs]
    assert means == [hydrorel.msr(TWENTY, magnitude=7, workers=1).serviceability.mean] * 2
    assert [path.name for path in folder.iterdir()] == ["mein Netz ü.inp"]


@pytest.mark.skipif(sys.platform != "linux", reason="needs a folder that not even root can write to")
@pytest.mark.parametrize("engine", ["epanet", "wntr"])
def test_a_read_only_working_folder(cli, monkeypatch, engine):
    expected = hydrorel.solve(TWENTY, break_="P1", time=3).serviceability
    monkeypatch.chdir("/proc")
    code, output, errors = cli("solve", TWENTY, "--break", "P1", "--time", 3, "--engine", engine, "--json")
    assert code == 0, errors
    assert json.loads(output)["serviceability"] == pytest.approx(expected, abs=1e-3)


def test_an_id_cannot_steer_or_break_the_terminal(write):
    path = write(town(J6="水\x1b[2J"))
    # This process also shows that the imports need no working folder to write in.
    folder = "/proc" if sys.platform == "linux" else None
    finished = run(
        "solve", path, "--break", "P7", cwd=folder, env={**os.environ, "PYTHONIOENCODING": "ascii"}
    )
    assert finished.returncode == 0, finished.stderr
    assert r"1 node: \u6c34\x1b[2J" in finished.stdout


def test_a_terminal_gets_a_progress_bar(cli, monkeypatch):
    for name, value in {"TTY_COMPATIBLE": "1", "FORCE_COLOR": "1", "TERM": "xterm"}.items():
        monkeypatch.setenv(name, value)
    arguments = "msr", TWENTY, "--magnitude", 7, "--workers", 1
    assert "Solving states" in cli(*arguments)[2]
    assert cli(*arguments, "--no-progress")[2] == ""
