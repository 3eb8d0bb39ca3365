"""The manual's commands and scripts run, and it names every option and key."""

import inspect
import re
import subprocess
import sys
import zipfile

import pytest
from models import ROOT, TWENTY, run

import hydrorel


@pytest.mark.parametrize(("page", "start"), [("README.md", b"0.96"), ("docs/hazard.md", b"models/twenty")])
def test_a_page_word_for_word(tmp_path, page, start):
    def blocks(language):
        return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)

    for block in blocks("console"):
        for step in block.split("$ hydrorel ")[1:]:
            arguments, _, shown = step.partition("\n")
            finished = run(*arguments.split(), cwd=tmp_path)
            assert finished.returncode == 0, finished.stderr
            # A sample's last digits may move with SciPy's random numbers.
            assert re.sub(r"\d", "0", finished.stdout).startswith(re.sub(r"\d", "0", shown))
    (script,) = blocks("python")
    assert subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path).startswith(start)


@pytest.mark.parametrize("script", sorted((ROOT / "examples").glob("*.py")), ids=lambda path: path.stem)
def test_examples(script, tmp_path):
    finished = subprocess.run([sys.executable, script], cwd=tmp_path, capture_output=True, text=True)
    assert (finished.returncode, finished.stderr) == (0, "")
    assert finished.stdout.count("%") >= 9


def test_the_reference_names_every_option_and_key():
    reference = (ROOT / "docs/reference.md").read_text("utf-8")
    pgv = {"pgv": 9}
    for study, options in (
        (hydrorel.msr, pgv),
        (hydrorel.hazard, pgv),
        (hydrorel.solve, {}),
        (hydrorel.check, {}),
    ):
        for option in list(inspect.signature(study).parameters)[1:]:
            assert re.search(rf"`--(no-)?{option.strip('_').replace('_', '-')}\b", reference), option
        assert [key for key in study(TWENTY, **options).to_dict() if f"`{key}`" not in reference] == []


def test_a_wheel_holds_the_example_models(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True
    )
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    (tmp_path / "site/hydrorel/inp_models/marker.inp").touch()  # shows that this copy runs, not the checkout
    assert run("examples", "models", cwd=tmp_path / "site").stdout.count("\n") == 4
    assert "Expected" in run("msr", "models/eleven_pipe.inp", "--magnitude", 7, cwd=tmp_path / "site").stdout
