"""The order of a pipe's nodes, the order of lines, the IDs and the locale, on networks with everything."""

import os
import random
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from common import both_engines
from hypothesis import assume, given
from hypothesis import strategies as st
from models import TOWN
from random_networks import equipped, network_of, with_a_well

import hydrorel

seeds = st.integers(0, 10**6)
NAMES = r"\b(J\d+|P\d+|V\d|In\d|Out\d|R|T|U|Zone|Well|Pumped|Pump|Bore|Riser)\b"


def by_section(text, change, *sections):
    parts = re.split(r"(?m)^(\[\w+\])\n", text)
    return "".join(
        "\n".join([name, *(change(body.splitlines()) if name[1:-1] in sections else body.splitlines()), ""])
        for name, body in zip(parts[1::2], parts[2::2], strict=True)
    )


def turned_round(text, rng):
    def turn(row):
        name, start, end, *rest = row.split()
        return row if "CV" in rest or rng.random() < 0.3 else " ".join([name, end, start, *rest])

    return by_section(text, lambda rows: map(turn, rows), "PIPES"), str


def shuffled(text, rng):
    sections = "JUNCTIONS", "RESERVOIRS", "TANKS", "PIPES", "VALVES", "LEAKAGE"
    return by_section(text, lambda rows: rng.sample(rows, len(rows)), *sections), str


def renamed(text, rng):
    """Also to the very names that fictitious elements would get."""
    pool = [*(f"added~{n}" for n in range(1, 20)), *(f"~0~{k}0" for k in "JROS"), *map(str, range(100, 140))]
    old = sorted(set(re.findall(NAMES, text)))
    new = dict(zip(old, rng.sample(pool, len(old)), strict=True))
    return re.sub(NAMES, lambda found: new[found[0]], text), new.get


def service(text, rename, seed, **options):
    """By engine and state. A pipe has the same damage whatever its place, and a facility likewise."""
    engines = both_engines(network_of(text), facilities=True, **options)
    assume(engines)
    ours, rng = engines[0], np.random.default_rng(seed)
    states = np.zeros((12, len(ours.damage.sections) + len(ours.outages)), np.uint8)
    for pipe in ["Riser", *(f"P{n}" for n in range(len(ours.network.pipe_ids) - 1))]:
        middle = ours.damage.sections.middles[ours.network.pipe_index(rename(pipe))]
        states[:, middle] = rng.choice(3, len(states), p=[0.8, 0.14, 0.06])
    for name in (rename("T"), rename("U"), f"pump {rename('Pump')}"):
        states[:, len(ours.damage.sections) + list(ours.outages).index(name)] = rng.random(len(states)) < 0.15
    evaluations = [engine.evaluate(states) for engine in engines]
    return np.array([np.where(each.solved, each.values[:, 0], np.nan) for each in evaluations])


@pytest.mark.parametrize("change", [turned_round, shuffled, renamed])
@given(seed=seeds)
def test_the_same_network_written_otherwise(change, seed):
    text = with_a_well(equipped(seed), seed)
    plain, other = service(text, str, seed), service(*change(text, random.Random(seed)), seed)
    assert np.isfinite(plain - other).mean() > 0.9
    assert np.nanmax(np.abs(plain - other)) < 1e-3


@given(seeds)
def test_the_engines_agree_on_wells(seed):
    native, epanet = service(with_a_well(equipped(seed), seed), str, seed)
    assert np.nanmax(np.abs(native - epanet)) < 1e-3


@pytest.mark.skipif(not Path("/usr/share/i18n/locales/de_DE").exists(), reason="needs the locale's source")
def test_a_locale_with_a_decimal_comma(tmp_path):
    subprocess.run(["localedef", "-i", "de_DE", "-f", "UTF-8", tmp_path / "de_DE.UTF-8"], check=True)
    script = (
        "import locale, sys, hydrorel\nlocale.setlocale(locale.LC_ALL, '')\n"
        "print(hydrorel.solve(sys.argv[1], break_='P1', time=2.5).serviceability, locale.str(0.5))"
    )
    german = os.environ | {"LOCPATH": str(tmp_path), "LC_ALL": "de_DE.UTF-8"}
    done = subprocess.run([sys.executable, "-c", script, TOWN], env=german, capture_output=True, text=True)
    assert done.stdout.split() == [str(hydrorel.solve(TOWN, break_="P1", time=2.5).serviceability), "0,5"]


@pytest.mark.parametrize(
    ("folder", "encoding"), [("Łukasz", "ascii"), ("long" * 62, None)], ids=["name", "length"]
)
def test_a_temporary_folder_that_epanet_cannot_name(tmp_path, monkeypatch, folder, encoding):
    """An encoding stands for the code page of Windows."""
    expected = hydrorel.solve(TOWN, leak="P1").serviceability
    (tmp_path / folder).mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / folder))
    monkeypatch.setattr("hydrorel.epanet.parsing._FOPEN_ENCODING", encoding)
    before = Path.cwd()
    assert (hydrorel.solve(TOWN, leak="P1").serviceability, Path.cwd()) == (expected, before)
