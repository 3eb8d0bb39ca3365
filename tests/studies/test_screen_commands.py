"""The screens as commands: their options, tables, refusals, warnings and manual."""

import inspect
import json
import pickle
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from models import ROOT, TOWN, TWENTY
from screens_speed import screen_of

import hydrorel
from hydrorel.network.node_table import read_node_table
from hydrorel.network.reading.reader import read_network

NAMES = ["maxflow", "pfm", "srm"]
MANUAL = ROOT / "docs/screens.md"
QUAKE = "--repair-rate 0.1"


@pytest.mark.parametrize("name", NAMES)
def test_a_command_prints_its_twins_result(name, cli, write):
    nodes = write(
        "node,region,supply_m3s,supply_m3s_drought\nJ1,west\nJ6,east\nR1,,0.03,0.01\nT1,,0.02\n", ".csv"
    )
    arguments = name, TOWN, *QUAKE.split(), "--nodes", nodes, "--lose", "T1", "--workers", 1
    code, output, _ = cli(*arguments, "--json", "--cdf", "delivered:J6")
    result = getattr(hydrorel, name)(
        TOWN, repair_rate=0.1, nodes=nodes, lose="T1", cdf="delivered:J6", workers=1
    )
    assert (code, json.loads(output, parse_constant=pytest.fail)) == (0, result.to_dict())
    assert result.supply_cases.intact.to_dict() == pytest.approx({"drought": 30 / 39, "without T1": 30 / 39})
    assert result.regions["mean"]["east"] == pytest.approx(result.nodes.delivered_mean_m3s["J6"] / 0.009)
    assert re.search(r"\n  drought +30\.0 +76\.9% .*\n  without T1 ", str(result))


def test_the_default_curve_runs_from_5_to_90_percent(cli):
    code, output, _ = cli("maxflow", TWENTY, "--samples", 20, "--workers", 1, "--json")
    curve = json.loads(output, parse_constant=pytest.fail)["curve"]
    assert (code, [point["broken"] for point in curve]) == (0, list(range(1, 19)))
    assert [point["exact"] for point in curve] == [True] + [False] * 17
    # The samples of one point hold those of the last.
    assert all(np.diff([point["mean"] for point in curve[1:]]) < 1e-12)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("maxflow --broken 9", "from 0 to the model's 8 pipes"),
        ("maxflow --broken 0.5", "use --fractions"),
        ("maxflow --broken 1,x", "--broken takes whole numbers"),
        ("maxflow --fractions 5,10", "as 0.05 or 5%"),
        ("maxflow --broken 1 --fractions 0.1", "Give one of them"),
        ("maxflow --broken 1 --magnitude 7", "--broken takes pipes out at random, and --magnitude"),
        ("maxflow --tolerance 0", "--tolerance has no effect on the coverage curve"),
        ("maxflow --breaks-only", "--breaks-only has no effect"),
        ("maxflow --elements valves", "one of pipes, junctions"),
        ("maxflow --samples 0", "--samples must be"),
        (f"maxflow {QUAKE} --samples 9 --max-states 9", "Give one of them"),
        ("maxflow --capacity 0", "'unlimited' or a factor above 0"),
        ("maxflow --supply ample", "'unlimited' or a factor above 0"),
        ("maxflow --lose R2", "has no node 'R2'"),
        ("maxflow --lose J1", "supplies nothing. Give it a supply_m3s in --nodes, or name one of R1"),
        ("pfm", "No earthquake is given"),
        (f"pfm {QUAKE} --strategy big", "one of large-first, small-first"),
        (f"pfm {QUAKE} --priority J9", "has no node 'J9'"),
        (f"srm {QUAKE} --cdf flow:P1", "--cdf takes serviceability or delivered:NODE"),
    ],
)
def test_bad_options(arguments, message, cli):
    name, *options = arguments.split()
    code, output, errors = cli(name, TOWN, *options, "--workers", 1)
    assert (code, output, errors.count("\n")) == (2, "", 1)
    assert message in errors


def test_scores_are_not_taken_for_an_order():
    with pytest.raises(hydrorel.InputError, match="must be a list of node IDs"):
        hydrorel.pfm(TOWN, repair_rate=0.1, priority={"J1": 1, "J2": 9})


@pytest.mark.parametrize(
    ("arguments", "table", "message"),
    [
        ("maxflow --broken 1 --pipes", "pipe,p_break\nP1,0.1", "not used: p_break"),
        ("maxflow --broken 1 --nodes", "node,p_fail,weight\nJ1,0.1,2", "not used: p_fail, weight"),
        ("maxflow --broken 1 --nodes", "node,region\nJ1,a\nR1,b", "no demand is left out: b"),
        ("maxflow --broken 1 --nodes", "node,region\nJ1,a b\nJ2,A\xa0b", "regions: 'a b' and 'A b'"),
        ("maxflow --broken 1 --nodes", "node,supply_m3s_x,region\nJ1,,a", "x changes no supply"),
        ("maxflow --broken 1 --supply 2 --nodes", "node,supply_m3s\nR1,1\nT1,1", "--supply has no effect"),
        (f"srm {QUAKE} --pipes", "pipe,capacity_m3s\nP1,0.1", "SRM has no capacities"),
        (f"pfm {QUAKE} --priority T1 --nodes", "node,weight\nJ1,2", "nodes with no demand: T1"),
    ],
)
def test_what_has_no_effect_is_warned_of(arguments, table, message, cli, write):
    name, *options = arguments.split()
    code, _, errors = cli(name, TOWN, *options, write(table, ".csv"), "--workers", 1)
    assert code == 0
    assert message in errors


def test_a_node_table_as_a_spreadsheet_saves_it(write):
    text = "Sources\n\nNode;Supply (m3/s);Supply (m3/s) River lost;P fail\nR1;0,05;0;5%\n"
    table = read_node_table(write(text.encode("utf-16"), ".csv"), read_network(TOWN))
    assert table.filled_columns == ["supply_m3s", "p_fail", "supply_m3s_river_lost"]
    assert (table.numbers["p_fail"][6], table.supply_cases["river_lost"][6]) == (0.05, 0)


@pytest.mark.parametrize("name", NAMES)
def test_an_evaluator_can_be_sent_to_a_worker(name):
    evaluator, states = screen_of(read_network(TOWN), name), np.eye(8, dtype=np.uint8)
    copy = pickle.loads(pickle.dumps(evaluator))
    assert np.array_equal(copy.evaluate(states).values, evaluator.evaluate(states).values)


def test_msr_does_not_import_numba():
    script = "import sys, hydrorel.cli.app; hydrorel.msr; print('numba' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], cwd=ROOT).strip() == b"False"


def test_the_manual_runs_word_for_word(cli, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("hydrorel.studies.common.computing.default_workers", lambda: 1)
    hydrorel.examples("models")
    (session,), (script,) = (
        re.findall(rf"```{language}\n(.*?)```", MANUAL.read_text("utf-8"), re.DOTALL)
        for language in ("console", "python")
    )
    for step in session.split("$ hydrorel ")[1:]:
        arguments, _, shown = step.partition("\n")
        code, output, _ = cli(*arguments.split())
        assert (code, output[: len(shown)]) == (0, shown)
    exec(script, {})
    assert capsys.readouterr().out.split() == re.findall(r"# ([\d.]+)$", script, re.MULTILINE)


def test_the_manual_names_every_option_and_key_that_msr_lacks():
    def keys(document):
        tables = [
            document[name]
            for name in ("pipes", "nodes", "sources", "regions", "supply_cases")
            if name in document
        ]
        rows = [row for table in tables for row in table.values()] + document.get("curve", [])
        return {key for row in (document, *rows) for key in row}

    manual, of_msr = MANUAL.read_text("utf-8"), inspect.signature(hydrorel.msr).parameters
    options = {option for name in NAMES for option in inspect.signature(getattr(hydrorel, name)).parameters}
    assert [o for o in options - set(of_msr) if f"`--{o.replace('_', '-')}" not in manual] == []
    common = {"lose": "R1", "nodes": pd.DataFrame({"node": ["J1"], "region": ["a"]}), "workers": 1}
    found = [keys(hydrorel.maxflow(TOWN, **mode, **common).to_dict()) for mode in ({"broken": 1}, {"pgv": 9})]
    known = keys(hydrorel.msr(TOWN, repair_rate=0, workers=1).to_dict())
    assert [key for key in set.union(*found) - known if f"`{key}`" not in manual] == []
