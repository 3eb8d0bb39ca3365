"""The models and helpers that several test files use."""

import contextlib
import json
import re
import sqlite3
import subprocess
import sys
import zlib
from pathlib import Path

import numpy as np

ROOT = Path(__file__).parents[1]
FORMS, REFUSED = ROOT / "tests/data/inp_forms", ROOT / "tests/data/inp_refused"
FAULTS = ROOT / "tests/data/faults"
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


def stored_rows(folder):
    """A store's solved states, read as the manual says that they are kept."""
    with contextlib.closing(sqlite3.connect(folder / "states.sqlite")) as store:
        origin = np.frombuffer(store.execute("SELECT origin FROM about").fetchone()[0], "<u8")
        records = store.execute("SELECT * FROM states WHERE row IS NOT NULL")
        bits = {key: np.frombuffer(zlib.decompress(row), "<u8") for key, _, row in records}
        if store.execute("PRAGMA user_version").fetchone()[0] > 1:
            for key, width, row in store.execute("SELECT * FROM native_states"):
                flags, bits[key] = -(-width // 8), np.zeros(width, "<u8")
                present = np.unpackbits(np.frombuffer(row[:flags], np.uint8))[:width] == 1
                bits[key][present] = np.frombuffer(row[flags:-4], "<u8")
    return {
        tuple(np.frombuffer(key, "<i4").tolist()): (row ^ origin[: len(row)]).view("<f8")
        for key, row in bits.items()
    }


def without_compiling(errors):
    """Whether anything is still to be compiled depends on the tests that ran before."""
    return re.sub(r"Compiling .* done once\.\n", "", errors)


def command(*arguments):
    return [sys.executable, "-m", "hydrorel", *map(str, arguments)]


def run(*arguments, **options):
    done = subprocess.run(command(*arguments), capture_output=True, encoding="utf-8", timeout=240, **options)
    done.stderr = without_compiling(done.stderr)
    return done
