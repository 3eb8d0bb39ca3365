"""The options.toml of --out repeats its run, and `save` writes what --out does."""

import json
import pickle
import shutil
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from gis import save_layer
from models import ROOT, town

import hydrorel

FEW = {"pipes": "data/pipes.csv", "workers": 1}


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    monkeypatch.setattr("hydrorel.report.page.pictures._picture", lambda inches, draw: "")
    monkeypatch.setattr("hydrorel.report.page.bokeh_script", lambda: "")
    shutil.copytree(ROOT / "examples/valley", tmp_path / "project/data")
    monkeypatch.chdir(tmp_path / "project")
    Path("town.inp").write_text(town(P1="007", P2="1.10"))
    Path("data/pipes.csv").write_text("pipe,repair_rate_per_km\n007,0.5\nP4,0.2\n")


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


@pytest.mark.parametrize(
    "typed",
    [
        "solve town.inp --leak 007,1.10 --break P7 --required-pressure 35psi --time 1:30",
        "hazard town.inp --magnitude uncertain --epicenter -4000,200.5 --scatter",
        "retrofit town.inp --pipes data/pipes.csv --budget 30% --seed 3",
        "recover town.inp --break 007 --hours 3 --crews 1,2 --valves n",
        "maxflow town.inp --fractions 25% --supply unlimited",
        "roads assign data/roads.csv data/trips.csv --closures data/quake.csv --beta 0",
    ],
    ids=lambda typed: typed.split()[0],
)
def test_the_file_repeats_the_run_after_the_project_has_moved(cli, monkeypatch, typed):
    name = typed.split()[: 1 + typed.startswith("roads")]
    alone = ["--workers", 1] if name[0] in ("retrofit", "recover", "maxflow") else []
    code, first, errors = cli(*typed.split(), *alone, "--out", "runs/first", "--json")
    assert code == 0, errors
    project = Path.cwd()
    monkeypatch.chdir(project.parent)
    monkeypatch.chdir(project.rename(project.with_name("moved")))
    assert cli(*name, "--options", "runs/first/options.toml", *alone, "--json")[1] == first


def test_a_plans_tables_and_ids_are_repeated_from_another_folder(cli, monkeypatch):
    Path("data/quakes.csv").write_text("weight,pipes\n1,pipes.csv\n3,more.csv\n")
    Path("data/more.csv").write_text("pipe,repair_rate_per_km\n1.10,0.5\nP7,1\n")
    Path("data/plan.csv").write_text("pipe\nP4\n")
    Path("data/nodes.csv").write_text("node,weight\nJ6,5\n")
    typed = "--earthquakes data/quakes.csv --plan data/plan.csv --nodes data/nodes.csv --budget 1.5"
    fixed = "--include", "007", "--exclude", "1.10,P4", "--workers", 1, "--json"
    code, first, errors = cli("retrofit", "town.inp", *typed.split(), *fixed, "--out", "out")
    assert code == 0, errors
    monkeypatch.chdir("out")
    again = cli("retrofit", "--options", "options.toml", *fixed[4:])[1]
    assert again.replace("../", "") == first


def test_a_sweep_from_python_keeps_its_names_units_and_order():
    varied = {
        "fragility": {"a b": "ala", "2": "hazus"},
        "pgv": np.array([20, 30.5]),
        "distance": None,
        "required_pressure": "30psi",
    }
    first = hydrorel.sweep("town.inp", **varied, method="bnb", max_states=4, workers=1, out="out")
    assert first.parameters == ["fragility", "pgv"]
    assert hydrorel.sweep(options="out/options.toml", workers=1).to_dict() == first.to_dict()
    first.cases[3].save("case")
    text = Path("case/options.toml").read_text()
    assert "one case of a larger run" in text
    assert tomllib.loads(text).items() >= {"fragility": "hazus", "pgv": 30.5, "model": "../town.inp"}.items()


@pytest.mark.parametrize(
    ("name", "value", "kind"),
    [
        ("pipes", pd.DataFrame({"pipe": ["007"], "material": ["PVC"]}), "DataFrame"),
        ("ground_motion", lambda distance_km: 300 / distance_km, "function"),
    ],
)
def test_a_python_object_is_never_left_out_in_silence(name, value, kind):
    first = hydrorel.hazard("town.inp", magnitude=7, out="out", **{name: value})
    assert "# This file cannot repeat the run by itself" in Path("out/options.toml").read_text()
    with pytest.raises(hydrorel.InputError, match=rf"{name} was a Python object \({kind}\)"):
        hydrorel.hazard(options="out/options.toml")
    assert hydrorel.hazard(options="out/options.toml", **{name: value}).to_dict() == first.to_dict()


def test_an_options_file_is_never_changed_by_the_run_that_reads_it(cli):
    again = "hazard", "--options", "out/options.toml", "--out", "out"
    cli("hazard", "town.inp", "--pgv", 30, "--out", "out")
    before = contents("out")
    assert (cli(*again)[0], contents("out")) == (0, before)
    assert "options.toml is an input" in cli(*again, "--pgv", 40)[2]
    Path("out/options.toml").write_bytes(before["options.toml"] + b"# mine\n")
    assert "options.toml is an input" in cli(*again)[2]
    assert "options.toml would be overwritten" in cli("hazard", "town.inp", "--pgv", 30, "--out", "out")[2]
    assert contents("out") == before | {"options.toml": before["options.toml"] + b"# mine\n"}


def test_save_writes_what_out_does_whatever_has_changed_since(monkeypatch):
    leaks = ["007"]
    hydrorel.solve("town.inp", leak=leaks, out="out")
    result = hydrorel.solve("town.inp", leak=leaks)
    leaks.append("P4")
    Path("town.inp").write_text("edited")
    monkeypatch.chdir("data")
    pickle.loads(pickle.dumps(result)).save("../saved")
    assert contents("../saved") == contents("../out")
    assert json.loads(Path("../saved/summary.json").read_text()) == result.to_dict()


def test_save_guards_the_users_files_and_names_what_is_left(monkeypatch):
    result = hydrorel.msr("town.inp", **FEW)
    hydrorel.hazard("town.inp", pgv=30, out="out")
    with pytest.warns(hydrorel.HydrorelWarning, match="also holds facilities.csv"):
        result.save("out")
    monkeypatch.chdir("data")
    before = contents(".")
    with pytest.raises(hydrorel.InputError, match=r"pipes\.csv is an input"):
        result.save(".")
    assert contents(".") == before


def test_a_layer_and_ones_own_headings_and_codes_are_repeated(cli, monkeypatch):
    columns = {"ID": ["007", "P4", "gone"], "MAT": ["PL, old", "SPUN", "SPUN"]}
    for layer in ("mains", "other"):
        save_layer(Path("data/city.gpkg"), columns, crs="EPSG:27700", layer=layer)
    typed = "--pipes data/city.gpkg:mains --columns pipe=ID --columns material=MAT --skip-unmatched --pgv 30"
    codes = "--materials", "PL, old=PE,SPUN=cast-iron"
    code, first, errors = cli("hazard", "town.inp", *typed.split(), *codes, "--out", "runs/first", "--json")
    assert code == 0, errors
    monkeypatch.chdir("data")
    again = json.loads(cli("hazard", "--options", "../runs/first/options.toml", "--json")[1])
    assert again["pipes"] == json.loads(first)["pipes"]
    assert again["pipes"]["007"]["repair_rate_per_km"] < again["pipes"]["P4"]["repair_rate_per_km"]
