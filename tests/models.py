"""The models and helpers that several test files use."""

import json
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
FORMS, REFUSED = ROOT / "tests/data/inp_forms", ROOT / "tests/data/inp_refused"
ELEVEN, ELEVEN_TABLE = ROOT / "inp_models/eleven_pipe.inp", ROOT / "inp_models/eleven_pipe.csv"
TWENTY = ROOT / "inp_models/twenty_pipe.inp"
TOWN = FORMS / "base.inp"
# From an independent script on EPANET 2.3.5.
EXPECTED = json.loads((ROOT / "tests/data/expected.json").read_text())


def town(*sections, **replacements):
    """The text of the six-junction town, with more sections and with words replaced."""
    text = TOWN.read_text()
    for old, new in replacements.items():
        text = text.replace(old, new)
    return text.replace("[END]", "\n".join([*sections, "[END]"]))


def command(*arguments):
    return [sys.executable, "-m", "hydrorel", *map(str, arguments)]


def run(*arguments, **options):
    return subprocess.run(command(*arguments), capture_output=True, encoding="utf-8", timeout=120, **options)
