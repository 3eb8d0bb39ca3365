"""What the page and the plots of each further command say."""

import dataclasses
import html
import json
import re
import shlex

import pandas as pd
import pytest
from models import ROOT, TOWN, TWENTY, town

import hydrorel
import hydrorel.roads
from hydrorel.report.repeat import command_line

MANUAL = (ROOT / "docs/report.md").read_text("utf-8")
VALLEY = ROOT / "examples/valley"
ROADS = VALLEY / "roads.csv", VALLEY / "trips.csv"


def content(result):
    return result._subject().content


def plots(result):
    """Each plot by its name, which the manual must have."""
    shown = content(result)
    figures = {layer.name: result.plot("map", of=layer.name) for layer in shown.layers}
    figures |= {chart.kind: result.plot(chart.kind) for chart in shown.charts}
    assert [name for name in figures if f"`{name}`" not in MANUAL] == []
    return {name: figure.axes[0] for name, figure in figures.items()}


def first_row(result, title):
    (table,) = (table for table in content(result).tables if table.title == title)
    return {column.title: column.texts[table.order[0]] for column in table.columns}


def test_a_tiny_demand_is_not_shown_as_none(tmp_path):
    model = tmp_path / "town.inp"
    model.write_text(town("[JUNCTIONS]", "House 20 0.0008", "[PIPES]", "Spur J1 House 100 25 100"))
    result = hydrorel.msr(model, pipes=pd.DataFrame({"pipe": ["Spur"], "p_break": [0.25]}), workers=1)
    row = first_row(result, "Least reliable nodes")
    assert (row["Demand, L/s"], row["Mean delivered, L/s"]) == ("0.000800", "0.000600")
    assert re.search(r"House +0.000800 +0.000600", str(result))
    regions = pd.DataFrame({"node": ["House"], "region": ["Lane"]})
    screened = hydrorel.srm(model, pipes=pd.DataFrame({"pipe": ["Spur"], "p_break": [0.25]}), nodes=regions)
    assert first_row(screened, "Regions")["Demand, L/s"] == "0.000800"


def test_the_coverage_curve(tmp_path):
    result = hydrorel.maxflow(TWENTY, broken="1,2,5", samples=40, lose="Hill", workers=1, out=tmp_path)
    answer = re.search('id="answer">(.*?)<', (tmp_path / "report.html").read_text("utf-8"))[1]
    assert (
        f"1 of the 20 pipes out at random, the maximum flow covers {result.curve['mean'][0]:.1%} "
        in html.unescape(answer)
    )
    assert (
        result.plot().axes[0].lines[0].get_xydata().tolist()
        == result.curve[["fraction", "mean"]].values.tolist()
    )
    assert first_row(result, "Weak points")["Pipe"] == result.pipes.cut_probability.idxmax()
    assert list(plots(result)) == ["reliability", "cut", "coverage", "cdf", "supply"]


@pytest.mark.parametrize("screen", ["maxflow", "srm"])
def test_a_screen_says_that_it_is_one(screen):
    result = getattr(hydrorel, screen)(TWENTY, magnitude=7, max_states=64, workers=1)
    shown = content(result)
    assert f"deliver {result.serviceability.mean:.2%} of its demand" in shown.answer
    assert "not a hydraulic solution" in shown.cautions[0]


def test_road_assignment():
    result = hydrorel.roads.assign(*ROADS, closures=VALLEY / "quake.csv")
    assert f"{result.cancelled_trips:,.0f} of {result.total_trips:,.0f} trips" in content(result).answer
    change = result.links.flow - result.links.normal_flow
    assert result.plot().axes[0].patches[-1].get_width() == change[change.abs().idxmax()]


def test_road_reliability():
    result = hydrorel.roads.reliability(*ROADS, closures=VALLEY / "structures.csv", workers=1)
    row, worst = first_row(result, "Least reliable pairs"), result.worst_pairs.reliability
    assert (row["Pair"], row["Reliability"]) == (" to ".join(worst.index[0]), f"{worst.iloc[0]:.1%}")


def test_a_sweep_is_drawn_along_its_numbers_and_can_be_repeated(cli):
    grid = {"magnitude": [8, 6, 7], "fragility": ["hazus", "ala"]}
    result = hydrorel.sweep(TOWN, **grid, max_states=40, workers=1)
    ax, ala = plots(result)["sweep"], result.table.query("fragility == 'ala'").sort_values("magnitude")
    assert [entry.get_text() for entry in ax.get_legend().get_texts()] == ["fragility hazus", "fragility ala"]
    assert ax.lines[1].get_xydata().tolist() == ala[["magnitude", "mean"]].values.tolist()
    assert f"runs from {result.table['mean'].min():.2%} ±" in content(result).answer
    _, *words = shlex.split(command_line("sweep", result._request.arguments))
    assert json.loads(cli(*words, "--json", "--workers", 1)[1])["table"] == result.to_dict()["table"]


def test_a_sweeps_lists_as_options():
    given = {
        "model": "a.inp",
        "epicenter": [(0, 1.5), (2, 3)],
        "scatter": [True, False],
        "vs30": [None, 300.0],
    }
    expected = "hydrorel sweep a.inp --epicenter 0,1.5 --epicenter 2,3 --scatter --no-scatter --vs30 none,300"
    assert command_line("sweep", given) == expected


# Few pipes can fail, so that every figure is exact and quick.
WEAK = pd.DataFrame({"pipe": ["P1", "P3", "P7"], "p_break": [0.1, 0.2, 0.3]})


def test_a_ranking():
    result = hydrorel.rank(TOWN, pipes=WEAK, by="per-km", workers=1)
    best, row = result.pipes.iloc[0], first_row(result, "Ranking")
    assert f"Pipe {best.name} ranks first in benefit per km" in content(result).answer
    assert (row["Pipe"], row["Benefit, points"]) == (best.name, f"{100 * best.benefit:.3g}")
    assert plots(result)["ranking"].patches[-1].get_width() == pytest.approx(100 * best.benefit_per_km)
    unclear = content(result).layers[0].shades[-1]
    assert (unclear.label, len(unclear.members)) == ("no clear benefit", (result.pipes.benefit <= 0).sum())
    assert repr(result).startswith(f"<RankResult of {TOWN}: {best.name}, ")


def test_a_retrofit_plan(tmp_path):
    result = hydrorel.retrofit(TOWN, pipes=WEAK, budget=1.3, workers=1, out=tmp_path)
    assert pd.read_csv(tmp_path / "pipes.csv").query("chosen")["pipe"].tolist() == result.pipes
    features = json.loads((tmp_path / "pipes.geojson").read_text())["features"]
    assert [f["properties"]["pipe"] for f in features if f["properties"]["chosen"]] == result.pipes != []
    assert "under negative pressure" in (tmp_path / "report.html").read_text("utf-8")
    (chosen,) = content(result).layers[0].shades
    assert {result._network.pipe_ids[pipe] for pipe in chosen.members} == set(result.pipes)
    assert f"from {result.before.mean:.2%} to {result.after.mean:.2%}" in content(result).answer
    assert plots(result)["budget"].lines[0].get_xydata()[-1] == pytest.approx(
        [result.cost, 100 * result.gain.mean]
    )


def test_the_manuals_script_and_a_state_that_was_not_solved(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    hydrorel.examples("models")
    names = {}
    exec(re.search("```python\n(.*?)```", MANUAL, re.DOTALL)[1].replace("=7)", "=7, workers=1)"), names)
    assert {path.name for path in tmp_path.glob("*.*")} == {"reliability.pdf", "failure.png", "flow.svg"}

    unsolved = pd.DataFrame([{"leaks": [], "breaks": ["P1"], "failures": [], "reason": "crashed"}])
    result = dataclasses.replace(names["result"], states_unsolved=1, unsolved_states=unsolved)
    assert first_row(result, "Unsolved states") == {"Damage": "break in P1", "Why": "crashed"}
    assert "1 UNSOLVED" in content(result).method
