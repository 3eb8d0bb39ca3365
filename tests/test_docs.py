"""The manual's commands and scripts run, and it names every key."""

import importlib
import re
import runpy
import shutil
import subprocess
import sys
import warnings
import zipfile

import pandas as pd
import pytest
from models import ROOT, TWENTY, run, without_compiling

import hydrorel


@pytest.mark.parametrize(
    ("page", "printed", "written"),
    [
        ("README.md", "0.96", "results/report.html"),
        ("docs/hazard.md", "models/twenty", "models/twenty_pipe.inp"),
        ("docs/decisions.md", "magnitude fragility", "sweep.png"),
        ("docs/recovery.md", "crews", "schedule.png"),
        ("docs/sensitivity.md", "option", "tornado.png"),
    ],
)
def test_a_page_word_for_word(cli, capsys, monkeypatch, tmp_path, page, printed, written):
    monkeypatch.chdir(tmp_path)
    text = (ROOT / page).read_text("utf-8")
    for language, block in re.findall(r"```(console|python)\n(.*?)```", text, re.DOTALL):
        if language == "python":
            exec(block, {})
            assert capsys.readouterr().out.lstrip().startswith(printed)
        for step in block.split("$ hydrorel ")[1:]:
            arguments, _, shown = step.partition("\n")
            code, output, errors = cli(*arguments.split())
            assert code == 0, errors
            # A sample's last digits may move with SciPy's random numbers.
            assert re.sub(r"\d", "0", output).startswith(re.sub(r"\d", "0", shown))
    assert (tmp_path / written).stat().st_size


def test_the_tutorial(cli, monkeypatch, tmp_path):
    """With few states, so what is sampled is held to its first words, and the rest to the letter."""
    monkeypatch.chdir(shutil.copytree(ROOT / "examples/register", tmp_path / "town"))
    text = (ROOT / "docs/tutorial.md").read_text("utf-8")
    few = {"msr": 256, "sensitivity": 64, "rank": 7000, "retrofit": 12_000, "recover": 16}
    for language, block in re.findall(r"```(console|text|toml)\n(.*?)```", text, re.DOTALL):
        if language == "toml":
            with (tmp_path / "town/study.toml").open("a") as file:
                file.write(block)
            continue
        shown = block.splitlines()
        if language == "console":
            command, *words = shown.pop(0).removeprefix("$ hydrorel ").split()
            quick = ["--max-states", few[command], "--workers", 1] if command in few else []
            code, output, errors = cli(command, *words, *quick)
            assert code == (2 if "Error: " in block else 0), errors
        for line in shown:
            if not quick:
                assert line in output + errors
            elif label := re.search("[A-Za-z]+( [A-Za-z]+)*", line):
                assert label[0] in output + errors
    assert "WM-0008" in (tmp_path / "town/plan/pipes.geojson").read_text()


@pytest.mark.parametrize("script", sorted((ROOT / "examples").glob("*.py")), ids=lambda path: path.stem)
def test_examples(script, tmp_path, monkeypatch, capfd, caplog):
    """In this process, warnings and log records are caught before they can reach standard error."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", [str(script)])
    with warnings.catch_warnings(record=True, action="always") as warned:
        for hidden in (DeprecationWarning, PendingDeprecationWarning, ImportWarning, ResourceWarning):
            warnings.filterwarnings("ignore", category=hidden, module="(?!__main__|hydrorel)")
        runpy.run_path(str(script), run_name="__main__")
    output, errors = capfd.readouterr()
    assert (without_compiling(errors), [str(each) for each in warned], caplog.messages) == ("", [], [])
    assert output.count("%") >= 9
    if script.stem == "wang_and_au":
        service, _, node, _ = map(float, re.findall(r"([\d.]+)%", output.split("giraffe")[1])[:4])
        assert (service, node) == (pytest.approx(91.5, abs=0.5), pytest.approx(93.4, abs=1))


@pytest.mark.parametrize("name", ["sweep", "retrofit", "hazard", "roads"])
def test_an_examples_study_can_be_the_first_import(name, monkeypatch):
    """A circular import shows only in some orders, and not once the modules are loaded."""

    def ours():
        return [module for module in sys.modules if module.partition(".")[0] == "hydrorel"]

    for module in ours():
        monkeypatch.delitem(sys.modules, module)
    try:
        assert getattr(importlib.import_module("hydrorel"), name)
    finally:
        for module in ours():
            del sys.modules[module]


def test_every_link_leads_somewhere():
    def anchors(page):
        headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
        return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}

    for page in [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]:
        for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            target = page.parent / name if name else page
            assert target.exists(), (page.name, name)
            assert not anchor or anchor in anchors(target), (page.name, name, anchor)


def test_the_reference_names_every_key():
    reference = (ROOT / "docs/reference.md").read_text("utf-8")
    pgv = {"pgv": 9}
    one_pipe = {"pipes": pd.DataFrame({"pipe": ["P1"], "p_break": [0.1]}), "workers": 1}
    for study, options in (
        (hydrorel.msr, one_pipe),
        (hydrorel.sweep, {**one_pipe, "theta": [0.1, 0.2]}),
        (hydrorel.rank, one_pipe),
        (hydrorel.retrofit, {**one_pipe, "budget": 5}),
        (hydrorel.recover, {"hours": 1}),
        (hydrorel.hazard, pgv),
        (hydrorel.solve, {}),
        (hydrorel.check, {}),
    ):
        assert [key for key in study(TWENTY, **options).to_dict() if f"`{key}`" not in reference] == []


def test_a_wheel_holds_the_example_models_and_the_reports_template(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True
    )
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    (tmp_path / "site/hydrorel/inp_models/marker.inp").touch()  # shows that this copy runs, not the checkout
    assert run("examples", "models", cwd=tmp_path / "site").stdout.count("\n") == 4
    study = "msr", "models/eleven_pipe.inp", "--magnitude", 7, "--workers", 1, "--out", tmp_path / "out"
    assert "Expected" in run(*study, cwd=tmp_path / "site").stdout
    assert (tmp_path / "out/report.html").exists()
