"""--columns reaches every table of a study, and a result names the files behind a layer."""

import importlib
import json

import pandas as pd
import pytest
from gis import save_layer
from models import TOWN, TWENTY, town

import hydrorel
from hydrorel import InputError
from hydrorel.options.headings import OURS
from hydrorel.report.repeat import input_hashes


@pytest.mark.parametrize(
    ("option", "module"),
    [
        ("--pipes", "earthquake.pipe_table"),
        ("--unit-costs", "earthquake.unit_costs"),
        ("--nodes", "network.node_table"),
        ("--facilities", "earthquake.facilities"),
        ("--observed", "studies.recover.known_damage"),
        ("--valves", "recovery.segments"),
    ],
)
def test_every_column_can_be_named(option, module):
    assert set(importlib.import_module(f"hydrorel.{module}")._LAYOUT.names) <= set(OURS[option].split())


def test_the_node_table():
    nodes = pd.DataFrame({"ID": ["J1", "J2"], "Zone": ["East", "West"], "supply_m3s_well": [1, None]})
    options = {"repair_rate": 0, "workers": 1}
    result = hydrorel.maxflow(TOWN, nodes=nodes, columns="node=ID,region=Zone", **options).to_dict()
    assert {"East", "West"} <= set(result["regions"])
    assert "well" in result["supply_cases"]
    with pytest.raises(InputError, match=r"no column 'Zona', which --columns gives for region"):
        hydrorel.maxflow(TOWN, nodes=nodes, columns="node=ID,region=Zona", **options)


def test_the_facility_table_beside_a_pipe_table_with_a_column_that_both_may_have(write):
    model = write(town("[TANKS]\nT9 40 3 0 6 10\n[PIPES]\nP99 T9 J1 100 200 120"))
    result = hydrorel.hazard(
        model,
        magnitude=7,
        pipes=pd.DataFrame({"pipe": ["P1"], "R": [3]}),
        facilities=pd.DataFrame({"Site": ["T9"], "Chance": [0.25]}),
        columns="facility=Site,p_fail=Chance,distance_km=R",
    )
    assert (result.facilities.p_fail["T9"], result.pipes.distance_km["P1"]) == (0.25, 3)
    with pytest.raises(InputError, match="no column 'RR'"):
        hydrorel.hazard(
            model, magnitude=7, pipes=pd.DataFrame({"pipe": ["P1"], "R": [3]}), columns="distance_km=RR"
        )


def test_a_recoverys_tables_with_the_users_headings_or_ours():
    observed = pd.DataFrame({"Asset": ["P3", "P9"], "Fault": "leak"})
    options = {"observed": observed, "columns": "pipe=Asset,kind=Fault", "crews": 1, "hours": 30}
    for heading, first in (("Asset", "P3"), ("pipe", "P9")):
        result = hydrorel.recover(TWENTY, plan=pd.DataFrame({heading: [first]}), **options)
        assert result.to_dict()["jobs"][0]["pipe"] == first


def test_unit_costs(write):
    costs = write("Size,Rate\nDN 1000,$2\n", ".csv")
    result = hydrorel.check(TOWN, unit_costs=costs, columns={"diameter_mm": "Size", "cost_per_m": "Rate"})
    assert any("by length and diameter" in line for line in result.assumptions)


def test_a_layers_own_files_are_hashed(tmp_path):
    columns = {"pipe": ["P1"], "material": ["DI"]}
    shapefile, package = (save_layer(tmp_path / name, columns, layer="a") for name in ("a.shp", "b.gpkg"))
    hashed = input_hashes({"pipes": shapefile, "nodes": f"{package}:a"})
    assert {str(shapefile.with_suffix(".dbf")), str(package)} <= set(hashed)


def test_names_from_a_register_stay_text(cli, tmp_path, write):
    hostile = '=HYPERLINK("x")<script>alert(1)</script>'
    table = pd.DataFrame({"pipe": ["P1", hostile], '<b>"MAT"': "<i>"}).to_csv(index=False)
    options = "--pipes", write(table, ".csv"), "--columns", 'material=<b>"MAT"', "--materials", "<i>=DI"
    assert cli("check", TOWN, *options, "--out", tmp_path / "out")[0] == 0
    report = (tmp_path / "out/report.html").read_text("utf-8")
    assert "alert(1)" in report
    assert not any(markup in report for markup in ("<script>alert", '<b>"MAT', "<i>=DI"))
    again = json.loads(cli("check", "--options", tmp_path / "out/options.toml", "--json")[1])
    assert (again["unmatched_rows"], again["materials"][0]["material"]) == ([hostile], "ductile iron")
