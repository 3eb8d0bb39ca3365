"""People and regions in msr and recover, against each state solved by itself."""

import itertools
import json
import math
import re
import shutil

import numpy as np
import pandas as pd
import pytest
import shapely
from gis import FORMATS, save_layer
from models import ROOT, TOWN, town

import hydrorel

HOMES = pd.DataFrame(
    {
        "node": ["J1", "J2", "J3", "J4", "J5", "J6"],
        "region": ["West", "West", "West", "West", "East", "East"],
        "population": [400, 600, 800, 500, 700, 900],
    }
)
PEOPLE = HOMES.set_index("node").population
CHANCES = {"P1": 0.1, "P4": 0.3, "P6": 0.2, "P7": 0.25}
WEAK = pd.DataFrame({"pipe": list(CHANCES), "p_break": list(CHANCES.values())})
EXACT = {"pipes": WEAK, "method": "full", "workers": 1}
# The town's east draws nothing from 12:00 to midnight, and its west twice as much.
HALF_DAY = town(
    "[PATTERNS]\nE 1 0\nW 1 2\n[TIMES]\nPattern Timestep 12:00",
    **{"J5 21 7": "J5 21 7 E", "J6 15 9": "J6 15 9 E", "J3 18 8": "J3 18 8 W"},
)
BOXES = [shapely.box(500, -100, 1600, 600), shapely.box(1600, -100, 2300, 600)]


def states(chances=CHANCES):
    for broken in itertools.product([False, True], repeat=len(chances)):
        chance = math.prod(p if fails else 1 - p for p, fails in zip(chances.values(), broken, strict=True))
        yield chance, list(itertools.compress(chances, broken))


def by_hand(model, chances=CHANCES, time=0):
    """The means of the whole town and of each region."""
    total = 0
    for chance, broken in states(chances):
        nodes = hydrorel.solve(model, break_=broken, time=time).nodes
        tap = np.sqrt(nodes.pressure_m.fillna(0).clip(0, 20) / 20)
        met = (nodes.delivered_m3s / nodes.demand_m3s).where(nodes.demand_m3s > 0, tap)
        nodes = nodes.assign(dry=PEOPLE * (met <= 0.5), short=PEOPLE * (met < 0.95))
        sums = nodes.groupby(HOMES.set_index("node").region).sum()
        sums.loc["all"] = sums.sum()
        share = sums.delivered_m3s / sums.demand_m3s
        total += chance * sums[["dry", "short"]].assign(share=share, under_half=1.0 * (share < 0.5))
    return total


def figures(result):
    """As `by_hand` lays them out."""
    table = result.regions[["people_without_water", "people_short", "mean", "under_half_probability"]].copy()
    people = result.people
    table.loc["all"] = (
        people.without_water,
        people.short,
        result.serviceability.mean,
        result.under_half_probability,
    )
    return table.to_numpy()


@pytest.fixture(scope="module")
def expected():
    table = by_hand(TOWN)
    assert table.dry["all"] < table.short["all"]
    assert table.under_half.nunique() == 3
    return table.to_numpy()


@pytest.mark.parametrize("engine", ["epanet", "native"])
def test_every_state_gives_the_answer_by_hand(expected, engine):
    result = hydrorel.msr(TOWN, nodes=HOMES, engine=engine, **EXACT)
    assert figures(result) == pytest.approx(expected, rel=1e-3)
    assert result.regions.population.to_dict() == {"East": 1600, "West": 2300}
    assert not result.regions.filter(like="standard_error").any(axis=None)
    assert hydrorel.msr(TOWN, **EXACT).under_half_probability == pytest.approx(expected[-1, -1])


def test_the_error_bars_are_those_of_the_sums(expected):
    """Junctions fail together, so adding their errors as if they did not would miss far more often."""
    options = {
        "pipes": WEAK,
        "nodes": HOMES,
        "method": "mc",
        "max_states": 400,
        "engine": "native",
        "workers": 1,
    }
    runs = [hydrorel.msr(TOWN, seed=seed, **options) for seed in range(40)]
    found = np.array(
        [[r.people.without_water, r.regions["mean"]["East"], r.under_half_probability] for r in runs]
    )
    errors = np.array(
        [
            [
                r.people.without_water_standard_error,
                r.regions.standard_error["East"],
                r.under_half_standard_error,
            ]
            for r in runs
        ]
    )
    scores = (found - [expected[2, 0], expected[0, 2], expected[2, 3]]) / errors
    assert np.sqrt((scores**2).mean(axis=0)) == pytest.approx([1, 1, 1], abs=0.3)


def test_any_hour_counts_a_region_only_while_it_draws_water(write):
    model, chances = write(HALF_DAY), {"P1": 0.3, "P7": 0.25}
    hours = [by_hand(model, chances, hour) for hour in range(24)]
    mean = pd.concat(hours).groupby(level=0, sort=False).mean()
    mean.loc["East", "under_half"] = np.mean([each.under_half["East"] for each in hours[:12]])
    pipes = pd.DataFrame({"pipe": list(chances), "p_break": list(chances.values())})
    result = hydrorel.msr(model, nodes=HOMES, time="any", **EXACT | {"pipes": pipes})
    assert figures(result) == pytest.approx(mean.to_numpy(), rel=1e-3)
    idle = hydrorel.msr(model, nodes=HOMES, time=13, **EXACT | {"pipes": pipes})
    assert idle.to_dict()["regions"]["East"]["mean"] is None
    assert idle.regions.people_without_water["East"] == pytest.approx(hours[13].dry["East"])
    assert re.search(r"East +- +1,600", str(idle))


@pytest.mark.parametrize("time", [0, "any"])
def test_workers_and_a_store_from_a_run_with_no_people_give_one_answer(write, tmp_path, time):
    model, options = write(HALF_DAY), {"magnitude": 8, "max_states": 200, "time": time, "engine": "native"}
    plain = hydrorel.msr(model, nodes=HOMES, workers=1, **options)
    without = hydrorel.msr(model, store=tmp_path / "store", workers=1, **options)
    stored = hydrorel.msr(model, nodes=HOMES, store=tmp_path / "store", workers=1, **options)
    assert (stored.states_reused, stored.serviceability) == (stored.states_solved, without.serviceability)
    for other in (stored, hydrorel.msr(model, nodes=HOMES, workers=2, **options)):
        assert (other.people, other.to_dict()["regions"]) == (plain.people, plain.to_dict()["regions"])


def test_reweighed_states_give_the_people_too(tmp_path):
    options = {"nodes": HOMES, "engine": "native", "workers": 1, "tolerance": 0.01}
    hydrorel.msr(TOWN, repair_rate=0.5, store=tmp_path, **options)
    found = hydrorel.msr(TOWN, repair_rate=0.6, store=tmp_path, **options)
    exact = hydrorel.msr(TOWN, repair_rate=0.6, method="full", **options).people.without_water
    assert found.states_reused > 0
    assert (
        abs(found.people.without_water - exact) < 3 * found.people.without_water_standard_error < 0.1 * exact
    )


@pytest.mark.parametrize("suffix", FORMATS)
def test_polygons_share_their_people_by_demand(tmp_path, expected, suffix):
    columns = {"NAME": ["West", "East"], "POP2020": np.array([2300, 1600])}
    layer = save_layer(tmp_path / f"zones{suffix}", columns, BOXES)
    result = hydrorel.msr(TOWN, nodes=layer, columns="region=NAME,population=POP2020", **EXACT)
    assert result.nodes.population.to_dict() == pytest.approx(PEOPLE.to_dict())
    assert figures(result) == pytest.approx(expected, rel=1e-3)


def test_what_polygons_leave_uncounted_is_said(tmp_path, write):
    shapes = [BOXES[0], shapely.box(5000, 0, 6000, 100)]
    layer = save_layer(tmp_path / "a.gpkg", {"region": ["West", "Far"], "population": ["2300", "70"]}, shapes)
    result = hydrorel.msr(write(HALF_DAY), nodes=layer, **EXACT)
    assert result.regions.population.to_dict() == pytest.approx({"West": 2300, "(no region)": 0})
    # By the day's mean demand, of 4, 6, 12 and 5 L/s.
    assert result.nodes.population["J3"] == pytest.approx(2300 * 12 / 27)
    for words in (
        "70 people are not counted",
        "no population for 22.9% of the demand, at J5, J6",
        "in no region",
    ):
        assert words in " ".join(result.warnings)
    layer = save_layer(tmp_path / "b.gpkg", {"region": ["West", "East"], "POP": ["1", "2"]}, BOXES)
    result = hydrorel.msr(TOWN, nodes=layer, **EXACT)
    assert result.people is None
    assert "add population=POP to --columns" in " ".join(result.warnings)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("node,population\nT1,50", "population to a tank or a reservoir: T1"),
        ("node,population\nJ1,-5", "must be a number"),
        ("node,population\nJ1,0", "no population above 0"),
        ("node,population\nJ1,1e300", "more people than the earth"),
        ('node,population\nJ1,"1,200"', "two ways"),
        ("node;population\nJ1;1.200", "two ways"),
        ("node,residents\nJ1,5", "population=residents"),
        ("node,region\nJ9,West", "has no node 'J9'"),
        ("node,region\nR1,West", "no junction with demand a region or a population"),
    ],
)
def test_a_bad_table_is_refused(write, table, message):
    with pytest.raises(hydrorel.InputError, match=message):
        hydrorel.msr(TOWN, nodes=write(table, ".csv"), **EXACT)


def test_a_population_in_thousands_is_warned_of():
    assert "for each person" not in " ".join(hydrorel.msr(TOWN, nodes=HOMES, **EXACT).warnings)
    result = hydrorel.msr(TOWN, nodes=HOMES.assign(population=HOMES.population / 1000), **EXACT)
    assert "draws 864,000 litres a day for each person" in " ".join(result.warnings)


def test_bad_polygons_and_headings_are_refused(tmp_path):
    layer = save_layer(tmp_path / "a.gpkg", {"NAME": ["West", "East"], "population": ["2,300", "5"]}, BOXES)
    for options, message in (
        ({"nodes": layer}, "--columns region=HEADING"),
        ({"nodes": layer, "columns": "region=NAME"}, "row 1: the population must be a number"),
    ):
        with pytest.raises(hydrorel.InputError, match=message):
            hydrorel.msr(TOWN, **options, **EXACT)


def test_a_recovery_by_hand():
    """J6 hangs on P7 alone. Once that is shut in, nobody else lacks anything."""
    options = {"start_hours": 0, "valve_hours": 0, "replace_hours": (5, 0), "valves": "n", "find_hours": 0}
    result = hydrorel.recover(TOWN, break_="P7", hours=10, nodes=HOMES, **options)
    assert (result.people.without_water, result.people.person_hours) == pytest.approx((900, 4500))
    assert result.regions["mean"].to_dict() == pytest.approx({"East": 1 - 0.5 * 9 / 16, "West": 1}, abs=1e-4)
    assert result.regions.person_hours.to_dict() == pytest.approx({"East": 4500, "West": 0})
    assert result.curve.people_without_water.drop(5).tolist() == [900] * 5 + [0] * 5
    assert result.under_half_probability == 0
    assert "about 900 of its 3,900 people are without water" in result._subject().content.brief.answer


def test_a_recovery_after_an_earthquake_is_the_mean_of_its_scenarios():
    options, total = {"hours": 6, "time": 0, "nodes": HOMES, "damage_model": "midpoint", "workers": 1}, 0
    chances = {"P1": 0.3, "P6": 0.2}

    def found(result):
        people, regions = result.people, result.regions
        by_region = regions[["mean", "people_without_water", "person_hours"]].to_numpy().ravel()
        return np.r_[people.without_water, people.person_hours, result.under_half_probability, by_region]

    for chance, broken in states(chances):
        one = hydrorel.recover(TOWN, break_=broken or None, **options)
        assert one.people.person_hours == pytest.approx(PEOPLE @ one.nodes.outage_hours_mean)
        assert one.under_half_probability == (one.curve["mean"].min() < 0.5)
        total += chance * found(one)
    pipes = pd.DataFrame({"pipe": list(chances), "p_break": list(chances.values())})
    assert 0 < total[2] < 1
    assert found(hydrorel.recover(TOWN, pipes=pipes, method="full", **options)) == pytest.approx(
        total, rel=2e-3
    )
    sampled = hydrorel.recover(TOWN, pipes=pipes, method="mc", max_states=200, **options).people
    assert abs(sampled.person_hours - total[1]) < 3 * sampled.person_hours_standard_error < total[1]


@pytest.mark.parametrize("study", ["msr", "recover"])
def test_names_stay_text_in_every_file(tmp_path, study):
    names = ["=1+1", "</td><script>alert(1)</script>{{7*7}}"]
    layer = save_layer(tmp_path / "a.gpkg", {"region": names, "population": ["9", "8"]}, BOXES)
    own = {"hours": 2, "damage_model": "midpoint", "time": 0} if study == "recover" else {}
    getattr(hydrorel, study)(TOWN, nodes=layer, out=tmp_path / "out", **EXACT, **own)
    for file in ("regions.csv", "nodes.csv"):
        assert set(pd.read_csv(tmp_path / "out" / file).region) == {"'=1+1", names[1]}
    assert set(json.loads((tmp_path / "out/summary.json").read_text())["regions"]) == set(names)
    page = (tmp_path / "out/report.html").read_text("utf-8")
    assert "<script>alert" not in page
    assert "&lt;script&gt;alert(1)&lt;/script&gt;{{7*7}}" in page


def test_a_users_own_regions_file_is_no_obstacle_without_nodes(tmp_path):
    (tmp_path / "regions.csv").write_text("mine")
    hydrorel.msr(TOWN, out=tmp_path, **EXACT)
    assert (tmp_path / "regions.csv").read_text() == "mine"


def test_the_example(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for folder in ("inp_models", "examples/districts"):
        shutil.copytree(ROOT / folder, folder)
    found = []
    for line in re.findall(r"\$ hydrorel (.*) --out", (ROOT / "examples/districts/README.md").read_text()):
        code, output, errors = cli(*line.split(), "--json", "--max-states", 32, "--workers", 1)
        assert code == 0, errors
        found.append({name: round(row["population"]) for name, row in json.loads(output)["regions"].items()})
    assert found[0] == found[1] != {}
