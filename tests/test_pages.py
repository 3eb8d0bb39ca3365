"""What the page and the plots of each further command say."""

import html
import re

import pytest
from models import ROOT, TWENTY

import hydrorel
import hydrorel.roads
from hydrorel.report.content import content_of

VALLEY = ROOT / "examples/valley"
ROADS = VALLEY / "roads.csv", VALLEY / "trips.csv"


def content(result):
    return content_of(result._subject())


def first_row(result, title):
    (table,) = (table for table in content(result).tables if table.title == title)
    return {column.title: column.texts[table.order[0]] for column in table.columns}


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
    assert [chart.kind for chart in content(result).charts] == ["coverage", "supply"]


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
