"""What --options reads. A stand-in for each study shows the values that reach it."""

import os
import tomllib
from collections.abc import Mapping
from pathlib import Path
from types import SimpleNamespace
from typing import Annotated

import pytest

import hydrorel
from hydrorel.options.command import Command
from hydrorel.options.kinds import File, Option
from hydrorel.options.output import Output
from hydrorel.options.toml_text import as_toml
from hydrorel.report.options_file import as_options_file
from hydrorel.studies.commands import COMMANDS

BY_NAME = {command.name: command for command in COMMANDS}
FILE = os.path.normpath("study/a.toml")


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("study").mkdir()


def stand_in(command):
    def study(model, **options):
        return SimpleNamespace(warnings=[], to_dict=lambda: {"model": model, **options})

    return command(study)


def read(name, text, **beside):
    Path(FILE).write_bytes(text if isinstance(text, bytes) else f'model = "m.inp"\n{text}'.encode())
    return stand_in(BY_NAME[name] if isinstance(name, str) else name)(options=FILE, **beside).to_dict()


@pytest.mark.parametrize(
    ("name", "line", "expected"),
    [
        ("msr", "leak-ratio = '10%'", {"leak_ratio": 0.1, "model": "study/m.inp"}),
        ("msr", "pgv = '0.4m/s'\nscatter = true", {"pgv": 40, "scatter": True, "seed": 0}),
        ("msr", "time = 07:30:00\ncrs = 32610", {"time": "07:30:00", "crs": "32610"}),
        ("msr", "epicenter = [-1.5, 2]", {"epicenter": [-1.5, 2]}),
        ("msr", "pipes = '../p.csv'\nout = 'o'", {"pipes": "p.csv", "out": "study/o"}),
        ("msr", "store = 2030\nshakemap = '/g.xml'", {"store": "study/2030", "shakemap": "/g.xml"}),
        ("solve", "break = ['007', 12]\nleak = '1.10'", {"break_": ["007", "12"], "leak": "1.10"}),
        ("solve", "write-inp = 'state.inp'", {"write_inp": "study/state.inp"}),
        ("retrofit", "budget = 5\nseed = '12'", {"budget": 5, "seed": 12}),
        ("sweep", "magnitude = '6:7:0.5'", {"magnitude": [6, 6.5, 7]}),
        ("sweep", "fragility = 'ala,hazus'", {"fragility": ["ala", "hazus"]}),
        ("sweep", "pipes = ['none', 'a,b.csv']", {"pipes": [None, "study/a,b.csv"]}),
        ("sweep", "[pipes]\nold = 'none'\nnew = 'n.csv'", {"pipes": {"old": None, "new": "study/n.csv"}}),
        ("sweep", "epicenter = [[1, 2], '3,4']", {"epicenter": [[1, 2], "3,4"]}),
        ("sweep", "crs = '+towgs84=1,2,3'", {"crs": "+towgs84=1,2,3"}),
        ("recover", "valves = ['n', 'n-1', 'v.csv']", {"valves": ["n", "n-1", "study/v.csv"]}),
    ],
)
@pytest.mark.skipif(os.name == "nt", reason="the paths are spelt for POSIX")
def test_a_value_reaches_the_study(name, line, expected):
    values = read(name, line)
    assert {key: values[key] for key in expected} == expected


@pytest.mark.parametrize(
    ("name", "line", "message"),
    [
        ("msr", "magnitud = 7", "msr has no option 'magnitud'. Did you mean 'magnitude'?"),
        ("hazard", "seed = 1", "hazard has no option 'seed'"),
        ("msr", "[earthquake]\nmagnitude = 7", "Delete the heading [earthquake]"),
        ("msr", "json = true", "Give --json on the command line"),
        ("msr", "options = 'b.toml'", "cannot hold options"),
        ("msr", "leak_ratio = 0.1\nleak-ratio = 0.2", "--leak-ratio twice"),
        ("msr", "pgv = 1\npgv = 2", "Give each option once"),
        ("msr", "magnitude = 7,5", "A decimal takes a point"),
        ("msr", "\n\npgv = 0.4m/s\nseed = 1", "line 4"),
        ("msr", "time = 7:30am", "in quotes"),
        ("msr", "scatter = True", "small letters"),
        ("msr", "fault = \u201creverse\u201d", "straight quotes"),
        ("msr", r'pipes = "data\pipes.csv"', "with / between"),
        ("msr", r'pipes = "data\new.csv"', "starts an escape"),
        ("msr", "out = ''", "out is empty"),
        ("msr", "scatter = 'false'", "must be true or false"),
        ("msr", "magnitude = true", "cannot be true"),
        ("msr", "magnitude = [6, 7]", "takes one value. sweep compares several"),
        ("msr", "[magnitude]\na = 7", "not a [table]"),
        ("msr", "magnitude = 70", f"at most 10, not 70. ({FILE} sets magnitude.)"),
        ("solve", "leak = 1.10", "reads as the number 1.1. Put it in quotes"),
        ("solve", "leak = ['a', 1_0]", "reads as the number 10"),
        ("solve", "leak = 2024-01-05", "put it in quotes"),
        ("sweep", "[pgv]\nlow = 10\nhigh = 50\nseed = 3", "Move that line above [pgv]"),
        ("msr", b"pgv = 1", "msr needs MODEL"),
        ("msr", b"model = 'Ch\xe2teau.inp'", "Save the file as UTF-8"),
        ("msr", b"a = " + b"[" * 5000, "is not TOML"),
    ],
    ids=lambda value: repr(value)[:40],
)
def test_a_fault_is_named(name, line, message):
    with pytest.raises(hydrorel.InputError) as refusal:
        read(name, line)
    assert message in str(refusal.value)
    assert FILE in str(refusal.value)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_as_windows_saves_it(encoding):
    assert read("msr", "# Château\r\nmodel = 'm.inp'\r\npgv = 30\r\n".encode(encoding))["pgv"] == 30


def test_the_command_line_overrides_the_file_and_takes_an_option_back(cli, monkeypatch):
    calls = []
    study = stand_in(BY_NAME["retrofit"])
    monkeypatch.setattr(hydrorel, "retrofit", lambda **given: calls.append(study(**given)) or calls[-1])
    read("retrofit", "budget = 3\nmagnitude = 7\ndistance = 5\nscatter = true\nseed = 4\nnode = 'J1'")
    beside = "own.inp --pipes p.csv --seed 0 --no-scatter --distance none --node none"
    assert cli("retrofit", "--options", FILE, *beside.split())[0] == 0
    expected = {"model": "own.inp", "pipes": "p.csv", "seed": 0, "scatter": False, "distance": None}
    assert calls[0].to_dict().items() >= (expected | {"node": "none", "budget": 3, "magnitude": 7}).items()


def test_without_a_file_an_argument_is_still_required(cli):
    code, _, errors = cli("roads", "assign", "roads.csv")
    assert (code, "Missing argument 'TRIPS'" in errors) == (2, True)
    with pytest.raises(TypeError, match="model"):
        hydrorel.msr(magnitude=7)


def test_a_sweep_keeps_the_files_order_under_an_override():
    values = read("sweep", "pgv = [1, 2]\nfragility = ['ala', 'hazus']", pgv=[3, 4])
    assert [name for name in values if name in ("pgv", "fragility")] == ["pgv", "fragility"]
    assert values["pgv"] == [3, 4]


def test_a_new_declaration_needs_no_change_to_the_reader_or_the_writer():
    class Options(Output, total=False):
        names: Annotated[str | Mapping[str, str] | None, Option("A=B", "A mapping.")]
        zones: Annotated[str | None, File("LAYER", "A file.")]

    command = Command("new", "New.", {"model": File("MODEL", "Some.", several=True)}, Options, sweeps=True)
    asked = {"model": ["a.inp", "b.inp"], "names": {"01": "x, y", "a.b": "1e3"}, "zones": "z.gpkg"}
    text = as_options_file(command, asked, ran_in=Path.cwd(), folder=Path("study"))
    assert tomllib.loads(text.decode())["model"] == ["../a.inp", "../b.inp"]
    assert read(command, text).items() >= asked.items()


@pytest.mark.skipif(os.name == "nt", reason="a link needs privileges")
def test_a_path_leads_out_of_a_linked_folder():
    Path("deep/er").mkdir(parents=True)
    Path("study").rmdir()
    Path("study").symlink_to("deep/er")
    Path("m.inp").write_text("the model")
    text = as_options_file(BY_NAME["msr"], {"model": "m.inp"}, ran_in=Path.cwd(), folder=Path("study"))
    assert Path(read("msr", text)["model"]).read_text() == "the model"


def test_any_name_stays_text_on_one_line():
    names = ['"\nseed = 1', "007", "a.b", "", "true", "水\u202e\u2028\U000e0001", *map(chr, range(256))]
    value = {name: [name, 1e-7, 1e22, 0.1 + 0.2, 2**70, True] for name in names}
    assert tomllib.loads(f"key = {as_toml(value)}") == {"key": value}
    assert as_toml(value).isprintable()
