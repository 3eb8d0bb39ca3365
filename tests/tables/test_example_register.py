"""The made-up town of examples/register is what its script writes, and its study runs."""

import runpy

import pandas as pd
from models import ROOT

import hydrorel

FOLDER = ROOT / "examples/register"


def test_the_script_writes_these_files(tmp_path):
    runpy.run_path(str(FOLDER / "make.py"))["main"](tmp_path)
    written = {path.name: path.read_text("utf-8") for path in tmp_path.iterdir()}
    assert len(written) == 8
    assert [name for name, text in written.items() if text != (FOLDER / name).read_text("utf-8")] == []


def test_the_study_reads_the_register_and_the_layer():
    pipes = hydrorel.hazard(options=FOLDER / "study.toml").pipes
    register = pd.read_csv(FOLDER / "register.csv")
    assert set(pipes.index[pipes.material == "cast iron"]) == set(
        register.query("MATL in ('CI', 'SPUN') and STATUS == 'In service'").ASSET_ID
    )
    # From the works by the river, and from the tank on the hill.
    assert pipes.p_ground_failure["WM-0001"] > pipes.p_ground_failure["WM-0002"] == 0
